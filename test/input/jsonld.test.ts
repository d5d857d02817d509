// Random JSON-LD documents, against Oxigraph's parser.
import { expect, test } from 'vitest';
import { parseQuads } from '../../conformance/graph.js';
import { assertSame } from '../../conformance/isomorphism.js';
import { seededRandom } from '../support/random.js';
import { read } from './reading.js';

const EFFORT = Number(process.env.SPARQLP_TEST_EFFORT ?? 1);
const BASE = 'http://example.org/folder/file';
const CONTEXT = {
  '@vocab': 'e:',
  id: '@id',
  type: '@type',
  nested: '@nest',
  list: { '@container': '@list' },
  byIndex: { '@container': '@index' },
  byId: { '@container': '@id' },
  byLanguage: { '@container': '@language' },
  graph: { '@container': '@graph' },
  link: { '@type': '@id' },
  json: { '@type': '@json' },
  back: { '@reverse': 'e:forth' },
  scoped: { '@context': { q: 'f:q' } },
  Scoped: { '@context': { p: 'f:p' } },
};

function randomDocument({ pick, chance, int }) {
  const some = (make) => Array.from({ length: int(3) }, make);
  const scalar = () =>
    pick([int(9), 0.25, 'text', true, { '@value': 'v', '@language': 'en' }, { '@value': 'v', '@type': 'D' }]);
  // Processors differ on how far the context of a type reaches into an id map, or past that of a property.
  const hasScopedTypes = chance(0.3);
  function node(depth, least = 0) {
    const one = () => (depth > 0 && chance(0.6) ? node(depth - 1) : scalar());
    const value = () =>
      pick([one, one, () => some(one), () => ({ [pick(['@list', '@set'])]: some(one) }), () => null])();
    // A node in a graph of its own needs a property, since processors differ on whether the graph is kept.
    const inner = () => ({ ...node(0), r: 1 });
    const members = {
      p: value,
      q: value,
      [pick(['@id', 'id'])]: () => pick(['n1', 'n2', '_:b', '../n#3']),
      [pick(['@type', 'type'])]: () => pick(['A', hasScopedTypes ? 'Scoped' : 'B', ['A', 'B']]),
      list: () => some(one),
      byIndex: () => ({ x: one(), y: some(one) }),
      byLanguage: () => ({ en: 'a', de: ['b'] }),
      link: () => some(() => `n${int(3)}`),
      json: () => ({ b: [1, null], a: 'x' }),
      nested: () => ({ r: one() }),
      ...(!hasScopedTypes && { scoped: one, byId: () => ({ 'e:k': { p: one() } }) }),
      back: inner,
      graph: inner,
      '@graph': () => some(inner),
      '@included': () => [inner()],
    };
    const keys = Array.from({ length: least + int(4) }, () => pick(Object.keys(members)));
    return Object.fromEntries(keys.map((key) => [key, members[key]()]));
  }
  return JSON.stringify({ ...node(2, 2), r: 0, '@context': CONTEXT });
}

test('JSON-LD gives the quads that Oxigraph reads in it', { timeout: 60_000 * EFFORT }, async () => {
  const random = seededRandom(1);
  let quads = 0;
  for (let round = 0; round < 300 * EFFORT; round++) {
    const text = randomDocument(random);
    const lines = await read(text, { format: 'jsonld', baseIri: BASE });
    const actual = parseQuads(lines.map((line) => `${line} .\n`).join(''), 'nq');
    expect(() => assertSame(parseQuads(text, 'jsonld', BASE), actual), text).not.toThrow();
    quads += actual.length;
  }
  expect(quads).toBeGreaterThan(2000);
});
