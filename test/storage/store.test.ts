import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { describe, expect, it } from 'vitest';
import { Store } from '../../dist/src/store/store.js';
import { PREFIXES, TestStore, temporaryFolder } from '../support/store.js';

const contentOf = (folder) =>
  readdirSync(folder).map((name) => [name, readFileSync(join(folder, name)).toString('hex')]);

describe('opening a store', () => {
  it('refuses a newer format, and leaves it untouched', () => {
    const folder = temporaryFolder();
    const store = new Store(folder, { create: true });
    store.database.sqlite.pragma('user_version = 1000');
    store.close();
    const before = contentOf(folder);
    expect(() => new Store(folder, { create: true })).toThrow(/format version 1000.*upgrade/);
    expect(contentOf(folder)).toEqual(before);
  });

  it('refuses a missing store, another database, and a file that is no database', () => {
    const folder = temporaryFolder();
    expect(() => new Store(folder)).toThrow(/no store in/);
    new Sqlite(join(folder, 'store.sqlite')).exec('CREATE TABLE other (x)').close();
    expect(() => new Store(folder)).toThrow(/not a sparqlp store/);
    writeFileSync(join(folder, 'store.sqlite'), 'text '.repeat(100));
    expect(() => new Store(folder)).toThrow(/not a database/);
  });
});

describe('transactions', () => {
  it('give a reader one snapshot, and the next reader the write', async () => {
    const writer = await TestStore.with(':a :p 1 .');
    const reader = new TestStore(writer.folder);
    await reader.store.read(async () => {
      await writer.load(`${PREFIXES} :a :p 2 .`);
      expect(reader.store.quads.count).toBe(1);
    });
    expect(await reader.rows('SELECT ?o { :a :p ?o }')).toEqual(['1', '2']);
  });

  it('forget the terms of a write that was rolled back, whose ids are given out again', async () => {
    const { store } = await TestStore.with(':a :p 1 .');
    const failing = () => {
      expect(store.dictionary.addTerms(['"lost"'])).toEqual([store.dictionary.idOf('"lost"')]);
      throw new Error('undone');
    };
    await expect(store.write(failing)).rejects.toThrow('undone');
    await store.write(async () => {
      await expect(store.attempt(failing)).rejects.toThrow('undone');
      const [id] = store.dictionary.addTerms(['"kept"']);
      expect([store.dictionary.termOf(id), store.dictionary.idOf('"lost"')]).toEqual(['"kept"', 0]);
    });
  });

  it('make a second writer wait its turn', async () => {
    const first = await TestStore.with(':a :p 1 .');
    const second = new TestStore(first.folder);
    let waiting;
    await first.store.write(async () => {
      waiting = second.load(`${PREFIXES} :a :p 2 .`);
      await new Promise((resolve) => setTimeout(resolve, 50));
      first.store.dictionary.addTerms(['"first"']);
    });
    await waiting;
    expect(await first.rows('SELECT ?o { :a :p ?o }')).toEqual(['1', '2']);
  });
});

it('reports a damaged block in place of wrong rows', async () => {
  const { store, folder } = await TestStore.with(':a :p :b, :c .');
  store.database.run("UPDATE blocks SET data = CAST(substr(data, 1, length(data) - 1) || x'7e' AS BLOB)");
  await expect(new TestStore(folder).rows('SELECT * { ?s ?p ?o }')).rejects.toThrow(/damaged/);
});
