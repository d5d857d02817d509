import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { DuckDBInstance } from '@duckdb/node-api';
import { expect, test } from 'vitest';
import { readLayout } from '../../dist/src/partition/layout.js';
import { PREFIXES, TestStore, temporaryFolder } from '../support/store.js';

const DECODING = /```sql\n(.*?)```/s.exec(readFileSync(new URL('../../docs/export.md', import.meta.url), 'utf8'))[1];
const range = (length) => Array.from({ length }, (_, i) => i);

const IRIS = `http://example.org http://example.org/ https://example.org/a/ https://example.org/a//b// http:// http:///
  http://example.org/a#b/c http://example.org/a# http://_:x/y http://example.org/_:b1_a HTTP://EXAMPLE.ORG/a httpx://a/b
  urn:isbn:0451450523 urn: mailto:a@example.org file:///a/b/ http://example.org/%20?q=1&r=/ http://example.org/é/𝄞
  http://example.org/\\u007F http://example.org/\\uFEFFa http://www.w3.org/2000/01/rdf-schema#label`
  .split(/\s+/)
  .map((iri) => `<${iri}>`);
const LITERALS = [
  ...['""', '"a\\u0000b\\t\\n\\"\\\\"', '"𝄞 é"', '"01"^^xsd:integer', '1', '"x"@en-GB', '"x"@ar--rtl', '"_:a"'],
  ...[`"${'é𝄞'.repeat(300_000)}"`, '<<( _:a :p <<( :a :b "c"@en )>> )>>'],
];
const AWKWARD = `${IRIS.map((iri) => `${iri} ${iri} ${iri} . ${iri} { _:a :p ${iri} }`).join('\n')}
  _:a :p ${LITERALS.join(', ')}, _:b . _:g { _:b a 1 }`;

/** Exports, and decodes the files with the manual's SQL. */
async function exported(store) {
  const folder = join(temporaryFolder(), 'warehouse');
  await store.run('export', { folder });
  const duckdb = await DuckDBInstance.create(':memory:', { autoinstall_known_extensions: 'false', threads: '1' });
  const connection = await duckdb.connect();
  const sql = async (text) => (await connection.runAndReadAll(text.replaceAll("'warehouse", `'${folder}`))).getRows();
  const quads = (await sql(DECODING)).map((terms) => `${terms.filter(Boolean).join(' ')} .`).sort();
  return { folder, sql, quads, manifest: JSON.parse(readFileSync(join(folder, 'manifest.json'), 'utf8')) };
}

const dumped = async (store) => (await store.text('dump')).split('\n').slice(0, -1).sort();

test.each(['last-slash', 'host', 'first-segment'])('DuckDB rebuilds every term, split at %s', async (split) => {
  const store = new TestStore();
  await store.load(PREFIXES + AWKWARD, { split });
  const { quads, manifest, sql } = await exported(store);
  expect(quads).toHaveLength(IRIS.length * 2 + LITERALS.length + 2);
  expect(quads).toEqual(await dumped(store));
  expect(manifest).toMatchObject({ format: 'sparqlp-parquet', formatVersion: 1, quads: quads.length });
  expect(await sql('SELECT count(*), max(id) FROM parts')).toEqual([[manifest.parts, manifest.lastPartId].map(BigInt)]);
  expect(await sql("SELECT code FROM terms WHERE term LIKE '%ns#type>'")).toEqual([[9n]]);
});

test('many row groups, and codes past 32 bits, decode too', async () => {
  const store = await TestStore.with(
    range(140_000)
      .map((i) => `:s${i} :p ${i % 3 ? `:s${i >> 1}` : i} .`)
      .join('\n'),
  );
  const { quads, sql } = await exported(store);
  expect(quads.join('\n') === (await dumped(store)).join('\n')).toBe(true);
  expect((await sql('SELECT max(subject) FROM triples'))[0][0]).toBeGreaterThan(2n ** 32n);
});

test('small predicates share a group', async () => {
  const store = await TestStore.with(
    `${range(600)
      .map((i) => `:s :p${i} ${i} .`)
      .join('\n')} :s :p599 0 .`,
  );
  const { quads, manifest, sql } = await exported(store);
  expect(quads).toEqual(await dumped(store));
  expect(manifest.predicateGroups[0]).toMatchObject({ term: '<http://example.org/p599>', quads: 2 });
  expect(await sql('SELECT count(*) FROM triples WHERE predicate_group = 0')).toEqual([[600n - 256n]]);
  expect(await sql('SELECT count(DISTINCT predicate) FROM triples WHERE predicate_group = predicate')).toEqual([
    [256n],
  ]);
});

test("a quad lies in its subject's partition", async () => {
  const store = await TestStore.with(
    range(200)
      .map((i) => `:s${i} a :C${i % 9} ; :p${i % 9} :s${i >> 1} .`)
      .join('\n'),
  );
  await store.run('update', { text: `${PREFIXES} INSERT DATA { :late :p0 1 }` });
  const { sql, manifest } = await exported(store);
  const placed = await sql('SELECT DISTINCT term, partition_id FROM triples JOIN terms ON code = subject');
  expect(placed).toHaveLength(201);
  expect(placed).toContainEqual(['<http://example.org/late>', BigInt(manifest.partitions)]);
  await store.store.read(() => {
    const layout = readLayout(store.store);
    for (const [term, partition] of placed) {
      expect(Number(partition)).toBe(layout?.partitionOf(store.store.dictionary.idOf(term)) ?? 0);
    }
  });
});

test('deleted terms stay out, and empty graphs are listed', async () => {
  const store = await TestStore.with(':g { :secret :p _:b }');
  await store.run('update', { text: 'CLEAR ALL' });
  const { quads, sql } = await exported(store);
  expect(quads).toEqual([]);
  expect(await sql('SELECT text FROM parts ORDER BY text')).toEqual([['example.org/'], ['g']]);
  expect(await sql("SELECT count(*) FROM 'warehouse/graphs/*.parquet'")).toEqual([[1n]]);
});

test('overwrites nothing, and leaves nothing when it fails', async () => {
  const store = await TestStore.with(':s :p :o .');
  const folder = join(temporaryFolder(), 'out');
  const progress = () => {
    throw new Error('stop');
  };
  await expect(store.run('export', { folder }, { progress })).rejects.toThrow('stop');
  expect(readdirSync(dirname(folder))).toEqual([]);
  mkdirSync(folder);
  writeFileSync(join(folder, 'notes'), '');
  await expect(store.run('export', { folder })).rejects.toMatchObject({ code: 'conflict' });
  expect(readdirSync(folder)).toEqual(['notes']);
});
