import { beforeAll, describe, expect, it } from 'vitest';
import { parseRequest } from '../../dist/grammar/parse.js';
import { asNQuads, randomQuads, randomQuery } from '../execute/generate.js';
import { seededRandom } from '../support/random.js';
import { PREFIXES, TestStore } from '../support/store.js';
import { expectSameAnswer, expectSameIndex, exported, warehouseAt } from './warehouses.js';

const EFFORT = Number(process.env.SPARQLP_TEST_EFFORT ?? 1);
const RANDOM_QUERIES = 30;

describe('an exported store, served as a warehouse', () => {
  const embedded = new TestStore();
  let warehouse;
  beforeAll(async () => {
    await embedded.load(asNQuads(randomQuads(seededRandom(7), 70)));
    const text = 'CREATE GRAPH :empty; INSERT DATA { :e :q [ :r [ :r 5, 5.5 ] ]; :says <<( :a :p 1 )>> }';
    await embedded.run('update', { text: PREFIXES + text });
    warehouse = await exported(embedded);
  });

  it('answers random queries as the embedded engine does', async () => {
    const random = seededRandom(EFFORT);
    let answered = 0;
    for (let asked = 0; asked < RANDOM_QUERIES * EFFORT; ) {
      const text = randomQuery(random);
      try {
        parseRequest(text);
      } catch (error) {
        // The generator does not track which variables BIND may still take.
        expect(error.message).toMatch(/in scope|already|twice/);
        continue;
      }
      asked++;
      if ((await expectSameAnswer(warehouse, embedded, text)) > 1) answered++;
    }
    expect(answered).toBeGreaterThan((RANDOM_QUERIES * EFFORT) / 3);
  });

  it.each([
    'ASK { ?s :p ?o }',
    'CONSTRUCT { ?o :from ?s } { ?s :q ?o }',
    'DESCRIBE ?s :nowhere { ?s :says ?o }',
    'SELECT * { GRAPH ?g {} }',
    'SELECT * { GRAPH ?g { :a :p* ?o } }',
    'SELECT * { ?s :says <<( :a ?p ?o )>> }',
    'SELECT * { ?s :r ?n FILTER(?n > 2 && STRLEN(STR(?n)) > 0) }',
    'SELECT * { ?s :p ?o MINUS { ?o :q :a } FILTER NOT EXISTS { ?o :r ?s } OPTIONAL { ?s :q ?z FILTER(?z != :a) } }',
  ])('answers %s', async (text) => {
    expect(await expectSameAnswer(warehouse, embedded, text)).toBeGreaterThan(1);
  });

  it('merges the graphs for --union-default-graph', async () => {
    const settings = { unionDefaultGraph: true };
    const union = warehouseAt(warehouse.settings.warehouse.folder, settings);
    await expectSameAnswer(union, new TestStore(embedded.folder, settings), 'SELECT * { ?s :p ?o }');
  });

  it.each([
    ['DEFINE counted(?s) AS SELECT (COUNT(*) AS ?n) { ?s :p ?o }', '?s'],
    ['DEFINE few(?s) AS SELECT (COUNT(*) AS ?n) { ?s ?p ?o } HAVING (COUNT(*) < 4)', '?s'],
    ['DEFINE top(?s, ?p) AS SELECT ?o { ?s ?p ?o FILTER(STRLEN(STR(?o)) > 0) } ORDER BY DESC(?o) LIMIT 2', '?s ?p'],
    ['DEFINE reach(?s) AS SELECT ?o { ?s :p+ ?o }', '?s'],
  ])('builds %s', async (definition, keys) => {
    await expectSameIndex(warehouse, embedded, definition, `SELECT DISTINCT ${keys} { ?s ?p ?o }`);
  });

  it('gives a GET within a query its arguments', async () => {
    expect(await expectSameAnswer(warehouse, embedded, 'SELECT * { ?s :q ?z { GET counted(?s) } }')).toBeGreaterThan(1);
  });
});
