// Stores that earlier builds wrote. A failure here means that users' stores would break: give the change a new
// format version and a migration, and keep a store of that version too, with stores/make.js.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { beforeAll, describe, expect, it } from 'vitest';
import { FORMAT_VERSION } from '../../dist/src/storage/schema.js';
import { PREFIXES, TestStore, temporaryFolder } from '../support/store.js';
import { AWKWARD_TERMS, BOOKS, ex, QUADS, titleOf } from './stores/content.js';

const CLEAN = { problems: [], problemCount: 0, unverified: [] };
const TITLES = Array.from({ length: BOOKS }, (_, n) => titleOf(n));

describe.each(Array.from({ length: FORMAT_VERSION }, (_, n) => n + 1))('a store of format %i', (version) => {
  let store;
  const get = async (call) =>
    (await store.text('get', { text: `${PREFIXES}GET ${call}`, format: 'tsv' })).split('\n').slice(1, -1);

  beforeAll(() => {
    const folder = temporaryFolder();
    const packed = readFileSync(new URL(`stores/format-${version}.sqlite.br`, import.meta.url));
    writeFileSync(join(folder, 'store.sqlite'), brotliDecompressSync(packed));
    store = new TestStore(folder, { indexRewrite: false, indexUpkeepMs: 600_000 });
  });

  it('holds its quads, graphs and layout', async () => {
    const lines = (await store.text('dump', { format: 'nquads' })).split('\n').slice(0, -1);
    expect(lines.map((line) => line.replace(/^(_:\S+) (\S+) \1 /, '_:ring $2 _:ring ')).sort()).toEqual(
      [...QUADS, `${ex('late')} ${ex('has')} "late" .`, `_:ring ${ex('next')} _:ring .`].sort(),
    );
    expect(await store.rows('SELECT ?g { GRAPH ?g {} }')).toEqual([':empty', ':g1', ':g2']);
    expect(await store.rows('SELECT ?g ?t { ?b a :Atlas GRAPH ?g { ?a :cites ?b } ?a :title ?t }')).toEqual([
      `:g1 ${TITLES[0]}`,
      `:g2 ${TITLES[0]}`,
    ]);
    for (const term of AWKWARD_TERMS) expect(await store.rows(`SELECT ?s { ?s :has ${term} }`)).toEqual([':odd']);
    expect((await store.run('partitions')).partitions).toHaveLength(2);
    expect(await store.run('check')).toEqual(CLEAN);
  });

  it('answers GET from its stored values, small and chunked', async () => {
    const { database } = store.store;
    expect(database.rows('SELECT name, state FROM indexes ORDER BY name').join()).toBe('has,current,titles,current');
    expect(database.value('SELECT count(*) FROM index_chunks WHERE first > 0')).toBeGreaterThan(0);
    expect(await get('has(:odd)')).toHaveLength(AWKWARD_TERMS.length);
    expect(await get('has(:late)')).toEqual(['"late"']);
    expect(await get('titles(:desk)')).toEqual(TITLES.slice(0, 2));
    expect(await get('titles(:shelf)')).toEqual(TITLES.slice(2));
    expect(await get('titles(:shelf) OFFSET 4000 LIMIT 1')).toEqual([TITLES[4002]]);
  });

  it('takes writes', async () => {
    const text = `${PREFIXES} DELETE DATA { <http://example.org/book/2> :on :shelf } ;
      INSERT DATA { <http://example.org/book/2> :on :desk . _:ring :next _:ring }`;
    expect(await store.run('update', { text })).toEqual({ inserted: 2, deleted: 1 });
    await store.load(`${PREFIXES} :new :on :shelf ; :title "Last" .`);
    expect(await get('titles(:desk)')).toEqual(TITLES.slice(0, 3));
    expect(await get('titles(:shelf)')).toEqual([...TITLES.slice(3), '"Last"']);
    expect(await store.run('check')).toEqual(CLEAN);
  });
});
