import { expect, it, vi } from 'vitest';
import { SchemaCache } from '../../dist/src/server/schema-cache.js';
import { poolWith, serve } from '../support/server.js';
import { PREFIXES, TestStore } from '../support/store.js';

const DATA = ':a :name "a" . :b :name "b" . :c :size 1 .';

it('discovers the schema once for all who ask, and again for other options', async () => {
  const pool = await poolWith(DATA);
  const server = await serve(pool);
  const discoveries = vi.spyOn(pool, 'document');
  const replies = await Promise.all(Array.from({ length: 5 }, () => server.send('GET', '/schema')));
  replies.push(await server.send('GET', '/schema?format=json'));
  expect(replies.map(({ json }) => json.types.length)).toEqual([2, 2, 2, 2, 2, 2]);
  expect(discoveries).toHaveBeenCalledTimes(1);
  expect((await server.send('GET', '/schema?min-points=2')).json.types).toHaveLength(1);
  expect((await server.send('GET', '/schema', { headers: { accept: 'text/plain' } })).text).toMatch(/^Entities: 3/);
  expect((await server.send('GET', '/schema?eps=x')).status).toBe(400);
  expect((await server.send('GET', '/schema?format=csv')).status).toBe(406);
});

it("reflects the server's writes, and those and the layouts of another connection", async () => {
  const pool = await poolWith(DATA);
  const server = await serve(pool);
  const other = new TestStore(pool.folder);
  const schema = async () => (await server.send('GET', '/schema')).json;
  expect((await schema()).entities).toBe(3);
  await server.update('INSERT DATA { :d :name "d" }');
  expect((await schema()).entities).toBe(4);
  await other.run('update', { text: `${PREFIXES}DELETE DATA { :c :size 1 }` });
  expect((await schema()).types).toMatchObject([{ entities: 3, partitions: [{ entities: 2 }] }]);
  await other.run('partition', { partitions: 1 });
  expect((await schema()).types).toMatchObject([{ entities: 3, partitions: [{ partition: 0, entities: 3 }] }]);
});

it('goes on while anyone waits, and keeps no failure', async () => {
  const cache = new SchemaCache(await poolWith(DATA));
  const ask = (eps, signal) => cache.get({ format: 'json', eps }, { signal });
  const [gone, staying] = [{ aborted: true }, { aborted: false }];
  expect(await Promise.all([ask(1, gone), ask(1, staying)])).toHaveLength(2);

  const pool = await poolWith();
  const waiting = new SchemaCache(pool);
  // The pool's first thread has yet to start, so this waits in the queue.
  await expect(waiting.get({ format: 'json' }, { signal: gone })).rejects.toMatchObject({ code: 'cancelled' });
  expect((await waiting.get({ format: 'json' }, { signal: staying })).mediaType).toBe('application/json');
});

it('keeps only the documents that were asked for last', async () => {
  const pool = await poolWith(DATA);
  const cache = new SchemaCache(pool);
  const ask = (minPoints) => cache.get({ format: 'json', minPoints }, {});
  for (let minPoints = 1; minPoints <= 40; minPoints++) await ask(minPoints);
  const discoveries = vi.spyOn(pool, 'document');
  await ask(40);
  expect(discoveries).toHaveBeenCalledTimes(0);
  await ask(1);
  expect(discoveries).toHaveBeenCalledTimes(1);
});
