import { isDeepStrictEqual } from 'node:util';
import { expect, test } from 'vitest';
import { parseRequest } from '../../grammar/parse.js';
import { ShapeCache } from '../../grammar/shape-cache.js';
import { seededRandom } from '../support/random.js';
import { EXTENDED, fill, mangle, outcome, PROLOGUE, SPARQL_11 } from './samples.js';

test('texts that differ in constants or prefixes share a shape and the nodes without constants', () => {
  const cache = new ShapeCache();
  const query = (who: string, age: string) => `SELECT * { { ?a ?b ?c } UNION { ?x :knows ${who}; :age ${age} } }`;
  const texts = [query(':a', '1'), query('ex:b', '"x"@en'), query('<urn:c>', '2.5')];
  const [first, second, third] = texts.map((text, index) => cache.parse(`${PROLOGUE}PREFIX : <urn:${index}> ${text}`));
  expect(first.shape).toBeTypeOf('string');
  expect([second.shape, third.shape]).toEqual([first.shape, first.shape]);
  expect(third.request).toStrictEqual(parseRequest(`PREFIX : <urn:2> ${texts[2]}`));
  expect(third.request).toHaveProperty('pattern.input.inputs.0.type', 'bgp');
  expect(third.request.pattern.input.inputs[0]).toBe(second.request.pattern.input.inputs[0]);
});

test.each([
  ['ASK { FILTER(:f(1)) }', 'ASK { FILTER(:g(1)) }'],
  ['ASK {} LIMIT 1', 'ASK {} LIMIT 2'],
  ['ASK { ?s ?p :a }', 'ASK { ?s ?p "a" }'],
  ['ASK { FILTER(?a -1) }', 'ASK { FILTER(?a +1) }'],
])('%s and %s have different shapes', (...texts) => {
  const cache = new ShapeCache();
  const shapes = texts.map((text) => cache.parse(PROLOGUE + text).shape);
  expect(shapes).not.toContain(undefined);
  expect(shapes[0]).not.toBe(shapes[1]);
});

test('a star over a GET follows the present columns of the index', () => {
  const cache = new ShapeCache();
  for (const column of ['?a', '?b']) {
    const { request } = cache.parse('SELECT * { GET f(1) }', { columnsOf: () => [column] });
    expect(request).toHaveProperty('variables', [column]);
  }
});

test('the cache is bounded', () => {
  const cache = new ShapeCache(5);
  for (let index = 0; index < 20; index++) cache.parse(`ASK { ?s${index} ?p 1 }`);
  expect(cache.size).toBe(5);
});

test('it always agrees with the parser, errors included', { timeout: 120_000 }, () => {
  const random = seededRandom(1);
  const cache = new ShapeCache();
  const seen = new Set<string | undefined>([]);
  let hits = 0;
  for (let round = 0; round < 500; round++) {
    const sample = random.pick([...SPARQL_11, ...EXTENDED]);
    const template = random.chance(0.7) ? mangle(sample, random) : sample;
    for (let repeat = 0; repeat < 8; repeat++) {
      const text = fill(template, random, repeat > 5);
      const options = { baseIri: random.chance(0.8) ? undefined : `http://base/${random.int(2)}` };
      const cached = outcome(() => {
        const { request, shape } = cache.parse(text, options);
        if (shape !== undefined && seen.has(shape)) hits++;
        seen.add(shape);
        return request;
      });
      const parsed = outcome(() => parseRequest(text, options));
      if (!isDeepStrictEqual(cached, parsed)) expect(cached, text).toStrictEqual(parsed);
    }
  }
  expect(hits).toBeGreaterThan(200);
});
