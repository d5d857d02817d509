import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { TestStore, temporaryFolder } from '../support/store.js';

test('copies one snapshot while another connection writes at every step', async () => {
  const source = await TestStore.with(':a :p 1 . :g { :a :p 2 }');
  const { database } = new TestStore(source.folder).store;
  database.set('ballast', Buffer.alloc(20 << 20));
  const folder = join(temporaryFolder(), 'backups', 'monday');
  let writes = 0;
  const progress = () => {
    writes = database.increase('writes');
  };
  expect(await source.run('backup', { folder }, { progress })).toMatchObject({ quads: 2 });
  expect(writes).toBeGreaterThan(2);
  expect(readdirSync(folder)).toEqual(['store.sqlite']);

  const copy = new TestStore(folder);
  expect(copy.store.database.counter('writes')).toBe(0);
  expect(copy.store.database.sqlite.pragma('journal_mode', { simple: true })).toBe('wal');
  expect(await copy.text('dump')).toBe(await source.text('dump'));
  expect((await copy.run('check')).problems).toEqual([]);
});

test('takes an empty folder, and refuses one that holds anything', async () => {
  const source = await TestStore.with(':a :p 1 .');
  const folder = temporaryFolder();
  await source.run('backup', { folder });
  for (const taken of [folder, source.folder, join(folder, 'store.sqlite')]) {
    await expect(source.run('backup', { folder: taken })).rejects.toMatchObject({ code: 'conflict' });
  }
});
