import { Store } from 'oxigraph';
import { expect, test } from 'vitest';
import { compareForOrder } from '../../src/expression/order.js';
import { toValue } from '../../src/expression/value.js';
import { iri, languageLiteral, literal } from '../../src/rdf/term.js';
import { AWKWARD_TERMS, evaluate, functionName, randomSource, term } from './notation.js';

const UNARY =
  `! abs round ceil floor str lang langdir datatype haslang haslangdir isnumeric isliteral strlen ucase lcase
  encode_for_uri sha256 year month day hours minutes seconds timezone tz xsd:string xsd:boolean xsd:integer xsd:decimal
  xsd:float xsd:double xsd:dateTime xsd:date xsd:time xsd:gYear xsd:duration xsd:dayTimeDuration
  xsd:yearMonthDuration`.split(/\s+/);
const BINARY = '= < <= + - * / || sameterm contains strafter concat substr langmatches strlang regex adjust'.split(' ');
const PAIRS = 2000;

/** Calls, in prefix notation, that are left out because Oxigraph departs from the specifications or they are silent. */
const DEPARTURES: [call: RegExp, reason: string][] = [
  [/byte:200|^datatype int/, 'it reads derived integers as xsd:integer, whatever their range'],
  [/^(str|sameterm) (.* )?(-?\d|boolean|dateTime|\w+Duration)/, 'it forgets the lexical form of a value'],
  [/gMonthDay:--02-29/, 'it refuses the leap day as a gMonthDay'],
  [/^round -2.5e0/, 'it rounds negative halves of doubles down; fn:round goes up'],
  [/^xsd:string (9007199254740992e0|float:16777216)/, 'XPath uses an exponent from a million up'],
  [/^xsd:decimal float:0.1/, 'the precision is left to the implementation'],
  [/^xsd:gYear gYearMonth|^adjust g/, 'XPath does not define these'],
  [/^xsd:\w+Duration \w*uration/, 'it fails where XPath drops the other part of the duration'],
  [/^[=<].*--ltr/, 'it panics when it compares strings with a direction'],
  [/^[+-] (?=.*(date\w*:2000-01|time:))(?=.*(duration:P1|yearMonthDuration))/, 'it miscounts months over a new year'],
  [/^[+-] .*(duration:P1Y|duration:P1M)/, 'XPath does not define arithmetic on xsd:duration itself'],
  [/^[*/] .*Duration/, 'it does not scale durations'],
  [/^[*/] (0|0.0) |^\* .* (0|0.0)$/, 'it fails on some decimal products and quotients of zero'],
  [/^\* (?=.*9007)\d{8,} \d{8,}$/, 'its integers have 64 bits'],
  [/^(-|=|<|<=) (?=.*dateTime:2000-01-01T00:00:00( |$))|^- .*date:2000-01-01( |$)/, 'it has no implicit time zone'],
  [/^substr '\S* (0|-|int|\S*[.e]|float|9007)/, 'it takes only small positive integers; fn:substring takes any number'],
  [/^strlang \S+ '(a|A)'/, 'it refuses one-letter tags, which the LANGTAG rule allows'],
  [/^= (?=.*date:2000-01-01Z)(?=.*date:2000-01-01( |$))/, 'the W3C tests make a date without a zone indeterminate'],
  [/^<=? .*(NaN|true|false|boolean)/, 'it orders neither NaN nor booleans, though the operator table does'],
  [/^<=? (\S+) \1$|^<=? \S+@\w+ \S+@\w+$/, 'it extends the order to identical terms and to tagged strings'],
  [/^\+ (date|time)\S+ \w*uration/, 'it fails to add durations to dates in this operand order'],
  [/^adjust .* ''/, 'it cannot remove a time zone'],
];

function oxigraphResults(name: string, cases: string[][]): (string | undefined)[] {
  const variables = ['?a', '?b'].slice(0, cases[0].length);
  const call = /^[\w!]/.test(name) ? `${functionName(name)}(${variables})` : variables.join(` ${name} `);
  const rows = cases.map((operands, i) => `(${i} ${operands.map(term).join(' ')})`).join(' ');
  const query = `SELECT ?r { VALUES (?i ${variables.join(' ')}) { ${rows} } BIND(${call} AS ?r) } ORDER BY ?i`;
  return JSON.parse(new Store().query(query, { results_format: 'json' }) as string).results.bindings.map(({ r }) => {
    if (!r || r.type === 'uri') return r && iri(r.value);
    return r['xml:lang'] ? languageLiteral(r.value, r['xml:lang'], r['its:dir']) : literal(r.value, r.datatype);
  });
}

/** The same type and value. Oxigraph spells numbers its own way and keeps 18 decimal places. */
function agree(name: string, ours?: string, theirs?: string): boolean {
  if (ours === undefined || theirs === undefined) return ours === theirs;
  const [a, b] = [toValue(ours), toValue(theirs)];
  const close =
    name === '/' && ours.endsWith('decimal>') && Math.abs(a.number - b.number) <= 2e-18 + Math.abs(a.number) * 3e-16;
  return a.kind === b.kind && (close || compareForOrder(a, b) === 0);
}

test.each([...UNARY, ...BINARY])('%s agrees with Oxigraph', (name) => {
  const random = randomSource(2024);
  // The pool is grouped by type, so every other pair is made of neighbours.
  const pair = (_, i: number) => {
    const first = random(AWKWARD_TERMS.length);
    return [first, first + random(i % 2 ? 8 : AWKWARD_TERMS.length)].map(
      (at) => AWKWARD_TERMS[at % AWKWARD_TERMS.length],
    );
  };
  const all = UNARY.includes(name) ? AWKWARD_TERMS.map((text) => [text]) : Array.from({ length: PAIRS }, pair);
  const cases = all.filter((operands) => !DEPARTURES.some(([call]) => call.test(`${name} ${operands.join(' ')}`)));
  const theirs = oxigraphResults(name, cases);
  const differences = cases.flatMap((operands, i) => {
    const call = `${name} ${operands.join(' ')}`;
    const ours = evaluate(call, false);
    return agree(name, ours, theirs[i]) ? [] : [`${call}: ${ours} against ${theirs[i]}`];
  });
  expect(cases.length).toBeGreaterThan(all.length / 4);
  expect([...new Set(differences)]).toEqual([]);
});
