import { statSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { TestStore } from '../support/store.js';

test('counts, and divides the file into parts', async () => {
  const store = await TestStore.with(':a :p "é𝄞", _:b . :g { :a :q 1 } :h { :a :p :a }');
  const stats = await store.run('stats', { compression: true });
  expect(stats).toMatchObject({ quads: 4, defaultGraphTriples: 2, namedGraphs: 2, predicates: 2 });
  expect(stats.compression.originalBytes).toBe(Buffer.byteLength(await store.text('dump')));
  store.store.compact();
  expect((await store.run('stats')).bytes.total).toBe(statSync(join(store.folder, 'store.sqlite')).size);
  for (const part of ['quads', 'dictionary', 'lookupTables', 'other']) expect(stats.bytes[part]).toBeGreaterThan(0);
});

test('the rate is the original size over the gzipped triple table and dictionary', async () => {
  const store = await TestStore.with('<http://www.w3.org/2000/01/rdf-schema#Class> a "x" .');
  const original = await store.text('dump');
  // These two IRIs are one part each, with the fixed ids 26 and 1.
  const table = `${26 * 8 + 1}\t9\t\t"x"\n`;
  const parts = '1\twww.w3.org/1999/02/22-rdf-syntax-ns#type\n26\twww.w3.org/2000/01/rdf-schema#Class\n';
  expect((await store.run('stats', { compression: true })).compression).toMatchObject({
    encodedBytes: table.length,
    dictionaryBytes: parts.length,
    rate: original.length / (gzipSync(table).length + gzipSync(parts).length),
  });
});

test('an empty store has no rates', async () => {
  const stats = await new TestStore().run('stats', { compression: true });
  expect(stats).toMatchObject({ quads: 0, bytesPerQuad: undefined, compression: undefined });
});
