import oxigraph from 'oxigraph';
import { describe, expect, it } from 'vitest';
import { parseRequest } from '../../dist/grammar/parse.js';
import { seededRandom } from '../support/random.js';
import { TestStore } from '../support/store.js';
import { ALL_FEATURES, asNQuads, randomQuads, randomQuery } from './generate.js';
import { naiveSolutions } from './naive.js';

/** A larger factor runs more seeds than CI has time for. */
const EFFORT = Number(process.env.SPARQLP_TEST_EFFORT ?? 1);
const QUERIES_PER_STORE = 100;
const BY_COMUNICA = { settings: { executor: 'comunica' } };
/** Its operators never finish some paths. */
const IMPATIENTLY = { ...BY_COMUNICA, timeoutMs: 4000 };

/** Yields the queries that parse, since the generator does not track which variables BIND may still take. */
async function* cases(seed, stores, features, settings) {
  for (let round = 0; round < stores * EFFORT; round++) {
    const random = seededRandom(seed * 100_000 + round);
    const quads = randomQuads(random);
    const store = new TestStore(undefined, settings);
    await store.load(asNQuads(quads));
    for (let made = 0; made < QUERIES_PER_STORE; made++) {
      const text = randomQuery(random, features);
      let query;
      try {
        query = parseRequest(text);
      } catch (error) {
        expect(error.message).toMatch(/in scope|already|twice/);
        continue;
      }
      yield { store, quads, text, query, context: `${text.replaceAll('http://example.org/', '')} (round ${round})` };
    }
  }
}

async function answer(store, text, variables, options) {
  const json = await store.text('query', { text }, options);
  return rowsOfJson(json, variables);
}

function rowsOfJson(json, variables) {
  const termOf = ({ type, value, datatype, 'xml:lang': language }) => {
    if (type === 'uri') return `<${value}>`;
    return `"${value}"${language ? `@${language}` : datatype ? `^^<${datatype}>` : ''}`;
  };
  const { bindings } = JSON.parse(json).results;
  return bindings.map((row) => variables.map((it) => (row[it.slice(1)] ? termOf(row[it.slice(1)]) : '-')).join(' '));
}

describe('the executor', () => {
  it.each([
    { stores: 30, settings: {} },
    { stores: 6, settings: { unionDefaultGraph: true } },
  ])('agrees with the algebra as specified, with $settings', async ({ stores, settings }) => {
    let answered = 0;
    for await (const { store, quads, text, query, context } of cases(1, stores, ALL_FEATURES, settings)) {
      const expected = naiveSolutions(query, quads, settings).map((row) =>
        query.variables.map((it) => row[it] ?? '-').join(' '),
      );
      const actual = await answer(store, text, query.variables);
      if (query.pattern.type === 'slice') expect(actual, context).toEqual(expected);
      else expect(actual.sort(), context).toEqual(expected.sort());
      if (actual.length > 0) answered++;
    }
    expect(answered).toBeGreaterThan((stores * QUERIES_PER_STORE) / 3);
  });

  // Comunica goes wrong on empty groups, filters over subqueries and aggregates over no rows. Where the specification leaves a choice, it
  // makes `=` an error between literals of different types, and sorts tagged strings its own way.
  it("agrees with Comunica's stock operators over the same store", async () => {
    const features = ['optional', 'union', 'filter', 'values', 'minus', 'nested', 'exists', 'path'];
    for await (const { store, text, query, context } of cases(2, 3, features)) {
      const expected = await answer(store, text, query.variables, BY_COMUNICA);
      expect((await answer(store, text, query.variables)).sort(), context).toEqual(expected.sort());
    }
  });

  // FROM is left out: both count a triple once for each graph that holds it, where section 13.2.1 asks for a merge.
  it('gives the answer that Comunica and Oxigraph agree on, with every other operator', async () => {
    let asked = 0;
    let agreed = 0;
    for await (const { store, quads, text, query, context } of cases(
      3,
      3,
      ALL_FEATURES.filter((feature) => feature !== 'from'),
    )) {
      const peer = new oxigraph.Store();
      peer.load(asNQuads(quads), { format: 'nq' });
      const byOxigraph = rowsOfJson(peer.query(text, { results_format: 'json' }), query.variables).sort();
      const byComunica = await answer(store, text, query.variables, IMPATIENTLY).catch(() => ['failed']);
      asked++;
      if (String(byOxigraph) !== String(byComunica.sort())) continue;
      agreed++;
      expect.soft((await answer(store, text, query.variables)).sort(), context).toEqual(byOxigraph);
    }
    expect(agreed).toBeGreaterThan(asked * 0.8);
  });
});
