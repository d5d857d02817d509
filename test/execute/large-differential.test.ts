// The shortcuts that only large inputs and repeated queries switch on, nested at random in one another.
import { expect, it } from 'vitest';
import { parseRequest } from '../../dist/grammar/parse.js';
import { seededRandom } from '../support/random.js';
import { PREFIXES, TestStore } from '../support/store.js';
import { randomItems, randomLargeQuery } from './generate-large.js';
import { naiveSolutions } from './naive.js';

const EFFORT = Number(process.env.SPARQLP_TEST_EFFORT ?? 1);
const ITEMS = 1200;
const QUERIES = 16 * EFFORT;
/** A predicate's values are sorted on the fifth scan. */
const RUNS = 6;

async function rowsOf(store, query) {
  const tsv = await store.text('query', { text: PREFIXES + query, format: 'tsv' });
  return tsv.split('\n').slice(1, -1);
}

async function quadsOf(store) {
  const rows = await rowsOf(store, 'SELECT ?s ?p ?o ?g { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }');
  return rows.map((row) => row.split('\t').filter(Boolean));
}

it.each([
  { seed: 1, settings: {} },
  { seed: 2, settings: { unionDefaultGraph: true, cacheBytes: 4 << 20 } },
])('agrees with the algebra on large data, between writes, with $settings', async ({ seed, settings }) => {
  const random = seededRandom(seed);
  const store = await TestStore.with(randomItems(random, ITEMS), settings);
  const writers = [store, new TestStore(store.folder, settings)];
  let quads = await quadsOf(store);
  let answered = 0;
  for (let made = 1; made <= QUERIES; made++) {
    const { text, variables } = randomLargeQuery(random, ITEMS);
    const query = parseRequest(PREFIXES + text);
    const comparable = (rows) => (query.pattern.type === 'slice' ? rows : rows.toSorted()).join('\n');
    const expected = naiveSolutions(query, quads, settings).map((row) => variables.map((it) => row[it]).join('\t'));
    for (let run = 0; run < RUNS; run++) expect(comparable(await rowsOf(store, text)), text).toBe(comparable(expected));
    if (expected.length > 0) answered++;
    if (made % 4 > 0) continue;
    await writers[(made / 4) % 2].run('update', {
      text: `${PREFIXES} INSERT DATA { ${randomItems(random, ITEMS, 20)} }`,
    });
    quads = await quadsOf(store);
  }
  expect(answered).toBeGreaterThan(QUERIES / 3);
});
