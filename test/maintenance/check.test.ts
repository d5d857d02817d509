import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { deflateSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { encodeBlock } from '../../dist/src/storage/block-codec.js';
import { TableKind } from '../../dist/src/storage/schema.js';
import { PREFIXES, TestStore } from '../support/store.js';

const DATA = ':a a :C ; :p :b, :c, "one" . :b a :D ; :p :c . :c :p :a . :g { :a :q :b . :b :q "two" } :h { :a :q :c }';
const BLOCK = 'SELECT min(block) FROM fences WHERE kind = 0';

/** Through a new connection, which has nothing cached. */
async function problemsOf({ folder }) {
  const { problems } = await new TestStore(folder).run('check');
  return problems.map(({ where, what }) => `${where}: ${what}`).join('\n');
}

const id = ({ dictionary }, name) => dictionary.idOf(`<http://example.org/${name}>`);
const sql = (text) => (store) => store.database.run(text);

function loseRow(kind, owner) {
  return (store) => {
    const table = store.tables.get(kind, owner && id(store, owner));
    const first = table.readAll().map((column) => column.slice(0, 1));
    store.tables.remove(kind, table.owner, first);
  };
}

/** With a valid checksum. */
function rewriteBlock(change) {
  return (store) => {
    const table = store.tables.get(TableKind.subjectObject, id(store, 'p'));
    const columns = table.readAll();
    change(columns, table.rows - 1);
    const data = encodeBlock(columns, 0, table.rows);
    store.database.run('UPDATE blocks SET data = ? WHERE id = ?', data, table.fences[0].blockId);
  };
}

function repeatRow([subjects, objects]) {
  const row = subjects.findIndex((subject, at) => subject === subjects[at + 1]);
  objects[row + 1] = objects[row];
}

function respell(list, from, to) {
  return ({ dictionary, database }) => {
    const records = dictionary[list].recordsOf(0).toString('latin1').replace(from, to);
    database.run(`UPDATE ${list} SET data = ?`, deflateSync(Buffer.from(records, 'latin1')));
  };
}

test.each([
  ['a changed block', sql(`UPDATE blocks SET data = unhex(hex(data) || '01') WHERE id = (${BLOCK})`), /is damaged/],
  ['a lost block', sql(`DELETE FROM blocks WHERE id = (${BLOCK})`), /subjectObject table of <.*is damaged/],
  ['a lost fence', sql(`DELETE FROM fences WHERE block = (${BLOCK})`), /belongs to no table.*fences count 0/s],
  ['a wrong fence', sql(`UPDATE fences SET last = last + 1 WHERE block = (${BLOCK})`), /differs from its fence/],
  ['a wrong key count', sql(`UPDATE fences SET keys = 9 WHERE block = (${BLOCK})`), /differs from its fence/],
  ['a wrong row count', sql('UPDATE tables SET rows = 77 WHERE kind = 1'), /listed with 77 rows/],
  ['an unlisted table', sql('DELETE FROM tables WHERE kind = 2'), /listed with 0 rows/],
  ['a repeated row', rewriteBlock(repeatRow), /out of order/],
  ['an id out of range', rewriteBlock(([, b], last) => b.fill(9999, last)), /holds 9999, out of range/],
  ['one order changed', rewriteBlock(([, b], last) => b.fill(b[last] + 1, last)), /org\/p>: their sort orders/],
  ['one order short', loseRow(TableKind.graphSubjectObject, 'q'), /org\/q>: their sort orders/],
  ["a subject's predicate lost", loseRow(TableKind.subjectPredicate), /subjectPredicate table misses </],
  ["an object's predicate lost", loseRow(TableKind.objectPredicate), /objectPredicate table misses/],
  ["a graph's predicate lost", loseRow(TableKind.graphPredicate), /graphPredicate table misses/],
  ["a class's group lost", loseRow(TableKind.instanceGroups), /instanceGroups table misses/],
  ["a subject's group lost", loseRow(TableKind.subjectGroups), /subjectGroups table misses/],
  ["an object's group lost", loseRow(TableKind.objectGroups), /objectGroups table misses/],
  ['a lost graph', loseRow(TableKind.graphs), /graphs table misses/],
  ['a lost hash', loseRow(TableKind.termHashes), /in their hash table.*cannot be found by its text/s],
  ['a lost hash of a part', loseRow(TableKind.partHashes), /parts: number \d+ cannot be found/],
  ['a broken page of terms', sql("UPDATE terms SET data = x'00'"), /block 0 of the terms is damaged/],
  ['a changed literal', respell('terms', 'one', 'ten'), /terms: number \d+ cannot be found by its text/],
  ['a repeated literal', respell('terms', 'one', 'two'), /have the same text/],
  ['a changed part', respell('parts', 'example', 'exemple'), /parts: number \d+ cannot be found/],
  ['a lost table', sql('DROP TABLE fences'), /no such table/],
])('reports %s', async (_, damage, expected) => {
  const made = await TestStore.with(DATA);
  await made.store.write(() => damage(made.store));
  expect(await problemsOf(made)).toMatch(expected);
});

test('reports an overwritten page of the file', async () => {
  const made = await TestStore.with(DATA);
  const page = made.store.database.value("SELECT rootpage FROM sqlite_schema WHERE name = 'tables_by_version'");
  made.store.close();
  const file = join(made.folder, 'store.sqlite');
  writeFileSync(file, readFileSync(file).fill(0x55, (page - 1) * 4096, page * 4096));
  expect(await problemsOf(made)).toContain('the SQLite file');
});

test('finds nothing in an empty store, nor after loads, updates and inference', async () => {
  const made = new TestStore();
  expect(await problemsOf(made)).toBe('');
  await made.load(PREFIXES + DATA);
  await made.load(PREFIXES + Array.from({ length: 9000 }, (_, i) => `:s${i >> 2} a :C ; :p "${i}"@en .`).join('\n'));
  const text = `${PREFIXES} DELETE WHERE { :a ?p ?o }; MOVE :g TO :i; INSERT DATA { :C <http://www.w3.org/2000/01/rdf-schema#subClassOf> :E }`;
  await made.run('update', { text });
  await made.run('infer', { rules: 'owl-horst' });
  expect(await problemsOf(made)).toBe('');
});

describe('pattern indexes', () => {
  async function indexed(select) {
    const many = Array.from({ length: 3000 }, (_, i) => `:many :p :o${i} .`).join('\n');
    const made = await TestStore.with(`${DATA} ${many}`);
    await made.run('define', { text: `${PREFIXES} DEFINE f(?s) AS ${select}` });
    return made;
  }

  /** Behind the back of the index. */
  function change(store, method, triple) {
    const [subjects, predicates, objects] = triple.split(' ').map((name) => Int32Array.of(id(store, name)));
    store.quads[method]({ subjects, predicates, objects, graphs: Int32Array.of(0) });
  }

  const lose = (triple) => (store) => change(store, 'remove', triple);
  const swap = (store) => {
    change(store, 'remove', 'b p c');
    change(store, 'insert', 'b p b');
  };
  const ALL = 'SELECT ?o { ?s :p ?o }';

  test.each([
    ALL,
    'SELECT (COUNT(*) AS ?n) { ?s :p ?o } HAVING (COUNT(*) < 2)',
    'SELECT ?o { ?s :p ?o } ORDER BY ?o LIMIT 2',
  ])('%s is verified after an update', async (select) => {
    const made = await indexed(select);
    await made.run('update', { text: `${PREFIXES} DELETE DATA { :c :p :a }; INSERT DATA { :b :p 1 . :new :p 2 }` });
    expect(await new TestStore(made.folder).run('check')).toEqual({ problems: [], problemCount: 0, unverified: [] });
    expect((await made.run('stats')).bytes.patternIndexes).toBeGreaterThan(0);
  });

  test.each([
    ['a stale row', ALL, lose('many p o77'), /index f: its rows for \(<.*many>\) differ/],
    ['another row', ALL, swap, /its rows for \(<.*b>\) differ/],
    ['a stale key', ALL, lose('c p a'), /it has 4 keys, and its query 3/],
    ['a stale row under LIMIT', `${ALL} LIMIT 5`, lose('a p b'), /its rows for/],
    ['lost pages', ALL, sql('DELETE FROM index_pages'), /its rows for/],
    ['lost chunks', ALL, sql('DELETE FROM index_chunks'), /the index f: /],
  ])('reports %s', async (_, select, damage, expected) => {
    const made = await indexed(select);
    await made.store.write(() => damage(made.store));
    expect(await problemsOf(made)).toMatch(expected);
  });

  test('a difference that the query allows is no damage, and is not passed over', async () => {
    const made = await indexed('SELECT (SAMPLE(?o) AS ?any) { ?s :p ?o }');
    await made.store.write(() => swap(made.store));
    const { problems, unverified } = await new TestStore(made.folder).run('check');
    expect([problems, unverified[0].what]).toEqual([[], expect.stringContaining('which SAMPLE allows')]);
  });
});
