import type { Expression } from '../../src/algebra/algebra.js';
import { compileExpression, type Scope } from '../../src/expression/compile.js';
import { toValue } from '../../src/expression/value.js';
import { literal } from '../../src/rdf/term.js';
import { XSD } from '../../src/rdf/vocabulary.js';

const TOKEN = /<<\(.*?\)>>|'[^']*'[^\s()]*|[()]|[^\s()]+/gs;

/** A term from shorthand: `1`, `1.0`, `1e0`, `true`, `'raw text'@en`, `date:2000-01-01`, or N-Triples. */
export function term(text: string): string {
  const quoted = /^'([^']*)'(.*)$/s.exec(text);
  if (quoted) return literal(quoted[1]) + quoted[2];
  const typed = /^([a-zA-Z]+):(.*)$/.exec(text);
  if (typed) return literal(typed[2], XSD + typed[1]);
  if (/^[<_]/.test(text)) return text;
  if (/^(true|false)$/.test(text)) return literal(text, `${XSD}boolean`);
  return literal(text, XSD + (/e/i.test(text) ? 'double' : text.includes('.') ? 'decimal' : 'integer'));
}

export function functionName(name: string): string {
  return name
    .replace(/^xsd:(.*)/, `<${XSD}$1>`)
    .replace(/^fn:(.*)/, '<http://www.w3.org/2005/xpath-functions#$1>')
    .replace(/^math:(.*)/, '<http://www.w3.org/2005/xpath-functions/math#$1>');
}

/** Algebra from prefix notation, such as `+ 1 (abs ?x)`. `leaf` builds each constant. */
export function expression(text: string, leaf = (term: string): Expression => ({ type: 'term', term })): Expression {
  const tokens = [...(text.match(TOKEN) ?? [])];
  const call = (): Expression => {
    const name = functionName(tokens.shift() as string);
    const operands: Expression[] = [];
    for (let token = tokens.shift(); token && token !== ')'; token = tokens.shift()) {
      operands.push(
        token === '(' ? call() : token[0] === '?' ? { type: 'variable', variable: token } : leaf(term(token)),
      );
    }
    return { type: 'call', name, operands };
  };
  return call();
}

/** Each variable has a column of terms; any other is unbound. */
export function scopeOf(columns: Record<string, string[]> = {}): Scope {
  let blanks = 0;
  return {
    variable: (name) => (row) => columns[name] && toValue(columns[name][row]),
    exists: () => (row) => row === 1,
    now: new Date('2020-02-03T04:05:06.700Z'),
    freshBlank: () => `_:b${blanks++}`,
    solutionKey: (row) => row,
  };
}

/** The result with the constants left to be folded, or else passed in as variables. */
export function evaluate(text: string, fold = true): string | undefined {
  const columns: Record<string, string[]> = {};
  const asVariable = (term: string): Expression => {
    const variable = `?v${Object.keys(columns).length}`;
    columns[variable] = [term];
    return { type: 'variable', variable };
  };
  const value = compileExpression(expression(text, fold ? undefined : asVariable), scopeOf(columns))(0);
  return value?.term;
}

export const AWKWARD_TERMS = `
  0 1 01 -1 7 int:-7 byte:200 integer:x 16777217 9007199254740992 9007199254740993 0.0 1.0 0.1 2.5 -2.5 -0.5 1.10
  0e0 -0e0 1e0 0.1e0 2.5e0 -2.5e0 9007199254740992e0 double:NaN double:INF double:-INF float:0.1 float:1 float:16777216
  true false boolean:1 boolean:x '' 'a' 'A' 'ab' '1' '1.5' 'true' 'ltr' 'en' '*' 'é𝄞b' 'ａ' '𝄞' '2000-01-01'
  'a'@en 'ab'@en ''@en 'a'@fr 'a'@en--ltr 'ab'@en--ltr 'a'^^<urn:type> 'b'^^<urn:type> <urn:a> <urn:b>
  dateTime:2000-01-01T00:00:00Z dateTime:2000-01-01T01:00:00+01:00 dateTime:2000-01-01T00:00:00
  dateTime:1999-12-31T24:00:00Z dateTime:2004-02-29T23:59:59.25-05:30 dateTime:12345-01-31T00:00:00Z
  date:2000-01-01 date:2000-01-01Z date:2000-01-31+14:00 date:2001-02-29 time:12:00:00Z time:23:30:00-02:00
  gYear:2000 gYearMonth:2000-02 gMonthDay:--02-29 duration:P1M duration:P30D duration:P1Y2M3DT4H
  yearMonthDuration:P13M yearMonthDuration:-P1M dayTimeDuration:PT36H dayTimeDuration:-PT0.5S dayTimeDuration:PT0S`
  .trim()
  .split(/\s+/);

/** Seeded whole numbers below a bound. */
export function randomSource(seed: number): (bound: number) => number {
  let state = seed;
  return (bound) => {
    state = (state * 48271) % 2147483647;
    return state % bound;
  };
}
