import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { TestStore } from '../support/store.js';
import { expectSameAnswer, expectSameIndex, fileWith, OUTSIDE_DATA, warehouseAt } from './warehouses.js';

const PUBLISHED_ROWS = [4, 0, 6, 34, 719, 7790, 67, 7790, 208, 4, 224, 15, 1, 5916];

describe.runIf(OUTSIDE_DATA)('the closure of LUBM(1), loaded by Spark', () => {
  const [warehouse, embedded] = [warehouseAt(), new TestStore()];
  const lubm = (...path) => join(OUTSIDE_DATA, 'lubm', ...path);
  const queryText = (number) => readFileSync(lubm('queries', readdirSync(lubm('queries')).sort()[number - 1]), 'utf8');
  let prefix;
  beforeAll(async () => {
    const source = new TestStore();
    await source.run('load', { paths: [lubm('lubm1.nt.gz'), lubm('univ-bench.owl')] });
    await source.run('infer', { rules: 'owl-horst' });
    const paths = [fileWith('closure.nq', await source.text('dump', { format: 'nquads' }))];
    expect(await warehouse.run('load', { paths })).toMatchObject(await embedded.run('load', { paths }));
    [prefix] = /PREFIX ub: *<[^>]+>/.exec(queryText(1));
  });

  it.each(PUBLISHED_ROWS.map((rows, at) => [at + 1, rows]))('answers query %i with %i rows', async (number, rows) => {
    expect(await expectSameAnswer(warehouse, embedded, queryText(number))).toBe(rows + 1);
  });

  it('reads fewer rows when it selects partitions', async () => {
    const call = { text: `${prefix} SELECT * { ?x a ub:FullProfessor; ub:name ?name }` };
    const everywhere = warehouseAt(warehouse.settings.warehouse.folder, { sourceSelection: false });
    const [[narrow], [wide]] = [
      (await warehouse.run('explain', call)).spark,
      (await everywhere.run('explain', call)).spark,
    ];
    expect(narrow.rows).toBe(wide.rows);
    expect(narrow.scans[1].partitions).toHaveLength(1);
    expect(narrow.rowsRead).toBeGreaterThanOrEqual(narrow.rows);
    expect(narrow.rowsRead).toBeLessThan(wide.rowsRead / 2);
  });

  it('builds indexes in stages, and recycles their joins', async () => {
    const first = await expectSameIndex(
      warehouse,
      embedded,
      `${prefix} DEFINE members(?d) AS SELECT ?x { ?x a ub:Student; ub:memberOf ?d }`,
      `${prefix} SELECT DISTINCT ?d { [] ub:memberOf ?d }`,
    );
    expect(first.stages.map(({ name }) => name)).toEqual([
      'selectivity',
      'joining',
      'sharding',
      'loading',
      'switching',
    ]);
    expect(first.stages[0].notes[0]).toMatch(/#Student>: 7790$/);
    // With this little memory, each shard is loaded in several batches.
    const second = await expectSameIndex(
      new TestStore(warehouse.folder, { ...warehouse.settings, queryMemoryBytes: 4 << 20 }),
      embedded,
      `${prefix} DEFINE mail(?s) AS SELECT ?in ?mail { ?s ub:emailAddress ?mail; ub:memberOf ?in; a ub:Student }`,
      `${prefix} SELECT ?s { ?s a ub:Person }`,
    );
    expect(second.stages[1].notes[0]).toMatch(/^recycled the join of 2 triple patterns/);
  });
});

describe.runIf(OUTSIDE_DATA)('SWDF, loaded by Spark', () => {
  const settings = { unionDefaultGraph: true };
  const [warehouse, embedded] = [warehouseAt(undefined, settings), new TestStore(undefined, settings)];
  const prefixes = `PREFIX foaf: <http://xmlns.com/foaf/0.1/> PREFIX swrc: <http://swrc.ontoware.org/ontology#>
    PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>`;
  beforeAll(async () => {
    const paths = [join(OUTSIDE_DATA, 'real', 'swdf.nq.gz')];
    expect(await warehouse.run('load', { paths })).toMatchObject(await embedded.run('load', { paths }));
  });

  it.each([
    'SELECT * { GRAPH ?g { ?s ?p ?o } }',
    'SELECT ?type (COUNT(DISTINCT ?s) AS ?n) { ?s a ?type } GROUP BY ?type HAVING (COUNT(*) > 5)',
    'SELECT * { ?p a foaf:Person; foaf:name ?name OPTIONAL { ?p foaf:homepage ?page } FILTER(REGEX(?name, "^Mar")) }',
    'SELECT DISTINCT ?a ?b { ?paper swrc:author ?a, ?b FILTER(?a != ?b) } ORDER BY ?a ?b LIMIT 50',
  ])('answers %s', async (text) => {
    expect(await expectSameAnswer(warehouse, embedded, `${prefixes} ${text}`)).toBeGreaterThan(10);
  });

  it('builds an index with literals for keys', async () => {
    await expectSameIndex(
      warehouse,
      embedded,
      `${prefixes} DEFINE named(?name) AS SELECT ?who ?page { ?who foaf:name ?name OPTIONAL { ?who foaf:homepage ?page } }`,
      `${prefixes} SELECT DISTINCT ?name { [] foaf:name ?name }`,
    );
  });
});
