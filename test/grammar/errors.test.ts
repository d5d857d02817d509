import { expect, test } from 'vitest';
import { MAX_OPERATOR_DEPTH, parseRequest } from '../../grammar/parse.js';
import { MAX_BRACKET_DEPTH } from '../../grammar/parser.js';
import { outcome } from './samples.js';

// The arrow marks the place that the error must name.
test.each([
  ['→SELCT * {}', "unexpected 'SELCT'"],
  ['ASK→\u00a0{}', 'unexpected U+00A0, an invisible character; write a plain space'],
  ['GET f(→Netherlands)', "unexpected 'Netherlands'"],
  ['ASK { ?s ?p ?o →', "expected '}' but found the end of the text"],
  ['ASK { ?s ?p →}', "expected an IRI, a literal or a variable but found '}'"],
  ['ASK { ?s →1 2 }', "expected a predicate but found '1'"],
  ['ASK { FILTER(1 + →) }', "expected an expression but found ')'"],
  ['ASK { ?s ?p →"a }', 'this string is not closed, or holds a bad escape'],
  ['ASK { ?s ?p →"\\uD800" }', 'an escape here names no Unicode character'],
  ['ASK { ?s ?p →"\\U00110000" }', 'an escape here names no Unicode character'],
  ['ASK { ?s ?p "→\udc00" }', 'a lone surrogate is no character'],
  ['ASK { ?s ?p →"a"@en--up }', "a base direction is ltr or rtl, not 'up'"],
  ['ASK { ?s →foaf:name ?o }', "unknown prefix 'foaf:'"],
  ['ASK { ?s →<p> ?o }', 'the relative IRI <p> needs a BASE, or write it in full'],
  ['ASK { ?s <a:p>* ?o ~ →?r }', 'a property path cannot have a reifier or an annotation'],
  ['→SELECT { ?s ?p ?o }', 'SELECT needs variables or *'],
  ['SELECT →?s (COUNT(*) AS ?n) { ?s ?p ?o }', '?s must be in GROUP BY or within an aggregate'],
  ['SELECT (SUM(?o) + →?s AS ?n) { ?s ?p ?o }', '?s must be in GROUP BY or within an aggregate'],
  ['DEFINE f(?s) AS →SELECT { ?s ?p ?o } GROUP BY ?s', 'with GROUP BY or aggregates, SELECT must list its variables'],
  ['SELECT (1 AS →?o) { ?s ?p ?o }', '?o is already in scope, so AS cannot assign it'],
  ['ASK { { ?s ?p ?o } UNION {} BIND(1 AS →?o) }', '?o is already in scope, so AS cannot assign it'],
  [
    'ASK { FILTER(1 < →COUNT(*)) }',
    'an aggregate may stand only in SELECT, HAVING or ORDER BY, and not within another',
  ],
  ['ASK { _:a ?p 1 OPTIONAL { →_:a ?p 2 } }', 'the blank node _:a is already used in another basic graph pattern'],
  ['ASK { VALUES (?a ?b) { (1 2) →(1) } }', 'expected 2 values in this row but found 1'],
  ['INSERT DATA { <a:a> <a:a> →?o }', 'INSERT DATA cannot hold a variable'],
  ['DELETE WHERE { ?s ?p →[ ?q ?o ] }', 'DELETE cannot hold a blank node'],
  ['DEFINE f(?a, →$a) AS SELECT * {}', '?a is listed twice'],
  ['GET f(→?x)', 'expected a constant but found ?x'],
  ['GET →(1)', "expected the name of an index but found '('"],
  ['ASK { →SERVICE <a:a> { GET f() } }', 'SERVICE cannot hold GET: other endpoints do not know it'],
])('%s', (marked, reason) => {
  const { error } = outcome(() => parseRequest(`# one\r\n\n${marked.replace('→', '')}`));
  expect(error).toBe(`syntax: line 3, column ${marked.indexOf('→') + 1}: ${reason}`);
});

test('* over a GET of unknown columns is refused rather than left short', () => {
  expect(outcome(() => parseRequest('SELECT * { GET f(1) }')).error).toMatch(/^bad-request: .*GET f/);
});

const times = (count: number, item: (index: number) => string, separator = ' ') =>
  Array.from({ length: count }, (_, index) => item(index)).join(separator);

test.each([
  ['ASK {', '{', '', '}', '}'],
  ['ASK { FILTER ', 'STR(', '1', ')', '}'],
  ['ASK { FILTER ', '<a:f>(1 || 1 && 1 = 1 + 1 * -', '1', ')', '}'],
  ['ASK {', 'FILTER EXISTS {', '', '}', '}'],
  ['ASK { ?s ?p ', '[ ?p ', '1', ']', '}'],
  ['ASK { ?s ', '(', 'a', ')', '1 }'],
])('%s%s… may nest, and meets a limit rather than the end of the stack', (start, open, middle, close, end) => {
  const nested = (depth: number) =>
    outcome(() => parseRequest(start + open.repeat(depth) + middle + close.repeat(depth) + end));
  expect(nested(40).error).toBeUndefined();
  expect(nested(MAX_BRACKET_DEPTH - 1).error ?? 'parsed').toMatch(/^(parsed|limit: the request nests too deeply)/);
  expect(nested(MAX_BRACKET_DEPTH).error).toMatch(/^limit: line 1, column \d+: brackets nest/);
});

test.each([
  ['OPTIONAL', (count: number) => `ASK { ${times(count, () => 'OPTIONAL {}')} }`],
  ['BIND', (count: number) => `ASK { ${times(count, (index) => `BIND(1 AS ?v${index})`)} }`],
  ['+', (count: number) => `ASK { FILTER(${times(count, () => '1', ' + ')}) }`],
])('a long run of %s meets a limit', (_, text) => {
  expect(parseRequest(text(MAX_OPERATOR_DEPTH - 5)).type).toBe('ask');
  for (const count of [MAX_OPERATOR_DEPTH, 20_000]) {
    expect(outcome(() => parseRequest(text(count))).error).toMatch(/^limit: the request nests too deeply/);
  }
});

test('wide requests stay flat', { timeout: 60_000 }, () => {
  const where = (body: string) => parseRequest(`ASK { ${body} }`).pattern;
  expect(where(`VALUES (?a) { ${times(10_000, (index) => `(${index})`)} }`).rows).toHaveLength(10_000);
  expect(where(times(2000, () => '{ ?s ?p ?o }', 'UNION')).inputs).toHaveLength(2000);
  expect(where(`FILTER(${times(10_000, () => '?a', '||')})`).condition.operands).toHaveLength(10_000);
  expect(where(`?s ?p "${'x'.repeat(10_000_000)}"`).triples[0].object).toHaveLength(10_000_002);
  const { operations } = parseRequest(`INSERT DATA { ${times(100_000, (index) => `<a:s> <a:p> ${index} .`)} }`);
  expect(operations[0].quads).toHaveLength(100_000);
  const objects = parseRequest(`INSERT DATA { <a:s> <a:p> ${times(150_000, () => '1', ',')} }`);
  expect(objects.operations[0].quads).toHaveLength(150_000);
  expect(parseRequest(`INSERT${' '.repeat(1000)}{} WHERE {}`).type).toBe('update');
});
