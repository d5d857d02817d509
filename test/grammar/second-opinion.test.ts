import { Parser } from 'sparqljs';
import { expect, test } from 'vitest';
import { parseRequest } from '../../grammar/parse.js';
import { seededRandom } from '../support/random.js';
import { fill, PROLOGUE, SPARQL_11 } from './samples.js';

test('plain SPARQL 1.1 that sparqljs accepts, we accept', { timeout: 60_000 }, () => {
  const random = seededRandom(5);
  for (let round = 0; round < 8; round++) {
    for (const text of SPARQL_11.map((sample) => fill(sample, random))) {
      const theirs = new Parser().parse(text);
      expect(parseRequest(text).type, text).toBe('queryType' in theirs ? theirs.queryType.toLowerCase() : 'update');
    }
  }
});

test.each([
  '{ ?s a <rel>; ex:a\\.b "x"@en, "1"^^xsd:int, """a\n} #b""" # not this }\n }',
  '{ ?s :p/:q* ?o FILTER(?o<ex:b) FILTER NOT EXISTS { [] :p (1 -2) } }',
  '{ SELECT (COUNT(*) AS ?n) { SERVICE :inner { ?s ?p ?o } } }',
])('the text of SERVICE %j needs no prologue', (body) => {
  const { pattern } = parseRequest(`BASE <http://b/> ${PROLOGUE} ASK { SERVICE :remote ${body} }`);
  expect(new Parser().parse(`ASK ${pattern.text}`).queryType).toBe('ASK');
  expect(parseRequest(`ASK ${pattern.text}`).pattern).toEqual(pattern.input);
});
