import { createRequire } from 'node:module';
import { SparqlEndpointFetcher } from 'fetch-sparql-endpoint';
import { describe, expect, test } from 'vitest';
import { PREFIXES } from '../support/store.js';
import { AWKWARD, DEFINITION, EX, GET, useServer } from './server.js';

// The stock engine loads undici 8, which does not run on Node 20, for a cache that is off. It gets version 7 here
// and not by an override, which would hide from the other tests that our own code came to load it.
const require = createRequire(import.meta.url);
require('undici-7');
const asComunica = createRequire(require.resolve('@comunica/actor-http-fetch'));
require.cache[asComunica.resolve('undici')] = require.cache[require.resolve('undici-7')];
const { QueryEngine } = require('@comunica/query-sparql');

const server = useServer();
const WHERE = 'WHERE { :ann :name ?name }';
const [SELECT, ASK, CONSTRUCT, INSERT] = ['SELECT ?name', 'ASK', 'CONSTRUCT', 'INSERT { :cy :note ?name }'].map(
  (head) => `${PREFIXES} ${head} ${WHERE}`,
);
const valuesOf = async (stream, term) => (await (await stream).toArray()).map((item) => term(item).value);

// Comunica parses every request itself, and so lets no GET statement through.
describe.each([
  ['told that it is an endpoint', () => ({ type: 'sparql', value: server.url })],
  ['finding that out from the service description', () => server.url],
])('Comunica, %s,', (_, source) => {
  test('reads', async () => {
    const engine = new QueryEngine();
    const context = () => ({ sources: [source()] });
    expect(await valuesOf(engine.queryBindings(SELECT, context()), (row) => row.get('name'))).toEqual([AWKWARD]);
    expect(await valuesOf(engine.queryQuads(CONSTRUCT, context()), (quad) => quad.object)).toEqual([AWKWARD]);
    expect(await engine.queryBoolean(ASK, context())).toBe(true);
  });

  test('writes', async () => {
    await new QueryEngine().queryVoid(INSERT, { sources: [source()] });
    expect(await server.rows('SELECT ?o { :cy :note ?o }')).toEqual([AWKWARD]);
  });
});

describe.each([{ method: 'GET' }, { method: 'POST' }, { directPost: true }])(
  'fetch-sparql-endpoint with %o',
  (options) => {
    const fetcher = new SparqlEndpointFetcher(options);

    test('reads', async () => {
      expect(await valuesOf(fetcher.fetchBindings(server.url, SELECT), (row) => row.name)).toEqual([AWKWARD]);
      expect(await valuesOf(fetcher.fetchTriples(server.url, CONSTRUCT), (quad) => quad.object)).toEqual([AWKWARD]);
      expect(await fetcher.fetchAsk(server.url, ASK)).toBe(true);
    });

    test('writes', async () => {
      await fetcher.fetchUpdate(server.url, INSERT);
      expect(await server.rows('SELECT ?o { :cy :note ?o }')).toEqual([AWKWARD]);
    });

    test('sends DEFINE and GET', async () => {
      await fetcher.fetchUpdate(server.url, DEFINITION);
      expect(await valuesOf(fetcher.fetchBindings(server.url, GET), (row) => row.friend)).toEqual([`${EX}bob`]);
    });
  },
);
