import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { parseRequest } from '../../dist/grammar/parse.js';
import { asNQuads, randomQuads, randomQuery } from '../execute/generate.js';
import { seededRandom } from '../support/random.js';
import { PREFIXES, TestStore, temporaryFolder } from '../support/store.js';
import { expectSameAnswer, expectSameIndex, expectSameValues, exported, warehouseAt } from './warehouses.js';

const EFFORT = Number(process.env.SPARQLP_TEST_EFFORT ?? 1);
const RANDOM_QUERIES = 30;
const RANDOM_DEFINITIONS = 6;
const RDFS = 'PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#> ';
/** Where SQL's equality, order, NULL and casts are not SPARQL's. */
const VALUES = `1, 01, 1.0, 1e0, -0, 3, 12345678901234567890, "1", "NaN"^^xsd:double, "x"^^xsd:integer, "2"^^xsd:int, true,
  "x", "x ", "X", "x"@EN-gb, "x"^^:type, "9", :a, []`;

function* randomQueries(count) {
  const random = seededRandom(EFFORT);
  for (let made = 0; made < count; ) {
    const text = randomQuery(random);
    try {
      parseRequest(text);
    } catch (error) {
      // The generator does not track which variables BIND may still take.
      expect(error.message).toMatch(/in scope|already|twice/);
      continue;
    }
    made++;
    yield text;
  }
}

describe('an exported store, served as a warehouse', () => {
  const embedded = new TestStore();
  let warehouse;
  beforeAll(async () => {
    await embedded.load(asNQuads(randomQuads(seededRandom(7), 70)));
    const text = `CREATE GRAPH :empty; INSERT DATA { :e :q [ :r [ :r 5, 5.5 ] ]; :says <<( :a :p 1 )>>; :v ${VALUES} }`;
    await embedded.run('update', { text: PREFIXES + text });
    warehouse = await exported(embedded);
  });

  it('answers random queries as the embedded engine does', async () => {
    let answered = 0;
    for (const text of randomQueries(RANDOM_QUERIES * EFFORT)) {
      if ((await expectSameAnswer(warehouse, embedded, text)) > 1) answered++;
    }
    expect(answered).toBeGreaterThan((RANDOM_QUERIES * EFFORT) / 3);
  });

  it('builds random definitions as the embedded engine does', async () => {
    const keys = 'SELECT DISTINCT ?o { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } FILTER(!isTRIPLE(?o)) }';
    let built = 0;
    for (const query of randomQueries(Number.POSITIVE_INFINITY)) {
      const text = `DEFINE OR REPLACE random(?a) AS ${query}`;
      const expected = await embedded.run('define', { text }).catch((error) => {
        expect(error.message).toMatch(/bind the parameter/);
      });
      if (!expected?.rows) continue;
      expect(await warehouse.run('define', { text }), text).toMatchObject({ keys: expected.keys, rows: expected.rows });
      await expectSameValues(warehouse, embedded, 'random', keys);
      if (++built === RANDOM_DEFINITIONS * EFFORT) break;
    }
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
    'SELECT * { :e :v ?v FILTER(?v = 1) }',
    'SELECT * { :e :v ?v FILTER(?v != 1) }',
    'SELECT * { :e :v ?v FILTER(?v >= 2 || !(?v < 0)) }',
    'SELECT * { :e :v ?v, ?w FILTER(?v = ?w) }',
    'SELECT * { :e :v ?v FILTER(?v = "x" || ?v IN ("9", :a) || ?nothing = :a) }',
    'SELECT * { :e :v ?v FILTER(!(?v = "x")) }',
    'SELECT * { :e :v ?v FILTER(?v NOT IN (:a, :nowhere) && !sameTerm(?v, 1)) }',
    'SELECT ?v { :e :v ?v } ORDER BY DESC(?v) STR(?v) LIMIT 15',
    'SELECT * { :e :v ?n { SELECT (COUNT(*) AS ?n) { :e :says ?o } } }',
    'SELECT (COUNT(?o) AS ?n) (SAMPLE(?o) AS ?one) (COUNT(DISTINCT *) AS ?all) { ?s :nowhere ?o }',
    'SELECT ?g ?n { GRAPH ?g { SELECT (COUNT(*) AS ?n) { ?s :p ?o } } }',
    'SELECT ?z (COUNT(DISTINCT *) AS ?n) { ?s :p ?o OPTIONAL { ?o :nowhere ?z } } GROUP BY ?z ?never',
    'SELECT * { ?s :p ?o OPTIONAL { ?o :q ?z } OPTIONAL { ?z :r ?y } MINUS { VALUES (?z ?y) { (:a UNDEF) (UNDEF UNDEF) } } }',
    'SELECT * FROM NAMED :nowhere FROM NAMED :empty { { GRAPH ?g {} } UNION { GRAPH :nowhere { BIND(1 AS ?one) } } }',
    'SELECT * FROM NAMED :nowhere FROM NAMED :g1 { GRAPH ?g { OPTIONAL { :a ?p ?o } MINUS { ?o :q :b } } }',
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
    ['DEFINE typed(?s) AS SELECT ?k ?v { ?s :p ?o BIND(rdfs:label AS ?k) VALUES ?v { rdfs:range :new 1 } }', '?s'],
    [
      'DEFINE each(?s) AS SELECT DISTINCT ?g ?z { GRAPH ?g { ?s :p ?o OPTIONAL { ?o :q ?z } } } VALUES ?z { :a :b }',
      '?s',
    ],
    ['DEFINE tagged(?o) AS SELECT ?s (SUM(1.5) AS ?n) { ?s ?p ?o FILTER(LANG(?o) = "en") } GROUP BY ?s', '?o'],
    ['DEFINE reach(?s) AS SELECT ?o { ?s :p+ ?o }', '?s'],
  ])('builds %s', async (definition, keys) => {
    await expectSameIndex(warehouse, embedded, RDFS + definition, `SELECT DISTINCT ${keys} { ?s ?p ?o }`);
  });

  it.each([
    ['{ ?a ?b ?c . ?d ?e ?f . ?g ?h ?i . ?j ?k ?l . ?m ?n ?o . ?p ?q ?r }', 'Spark finds more than 1149 rows'],
    ['{ ?a ?b ?c . ?d ?e ?f } LIMIT 3000', 'needs more than its 1 MB'],
  ])('ends %s at the memory limit', async (body, message) => {
    const small = warehouseAt(warehouse.settings.warehouse.folder, { queryMemoryBytes: 1 << 20 });
    const refusal = { code: 'limit', message: expect.stringContaining(message) };
    await expect(small.rows(`SELECT * ${body}`)).rejects.toMatchObject(refusal);
  });

  it('notices files that a copy has lost', async () => {
    const copyWithout = (pattern) => {
      const folder = join(temporaryFolder(), 'copy');
      cpSync(warehouse.settings.warehouse.folder, folder, { recursive: true, filter: (path) => !pattern.test(path) });
      return warehouseAt(folder);
    };
    const { predicateGroups } = JSON.parse(readFileSync(join(warehouse.settings.warehouse.folder, 'manifest.json')));
    const withoutQuads = copyWithout(new RegExp(`predicate_group=${predicateGroups[0].code}$`));
    await expect(withoutQuads.rows('SELECT * { ?s ?p ?o }')).rejects.toThrow(/Spark finds \d+ quads/);
    const withoutParts = copyWithout(/parts\/part-/);
    await expect(withoutParts.rows('SELECT * { ?s ?p ?o }')).rejects.toThrow(/damaged/);
    const text = 'DEFINE all(?s) AS SELECT ?o { ?s ?p ?o }';
    await expect(withoutParts.run('define', { text })).rejects.toMatchObject({
      code: 'store',
      message: expect.stringContaining('damaged'),
    });
  });

  it('gives a GET within a query its arguments', async () => {
    expect(await expectSameAnswer(warehouse, embedded, 'SELECT * { ?s :q ?z { GET counted(?s) } }')).toBeGreaterThan(1);
  });
});
