import { expect, it } from 'vitest';
import { poolWith, queryPath, serve, until } from '../support/server.js';

const padded = (bytes) => 'ASK {} #'.padEnd(bytes, 'x');

it('limits large requests together, but neither small ones nor one that is alone', async () => {
  const server = await serve(await poolWith('', { memoryBytes: 32 << 20, settings: { queryMemoryBytes: 64 << 20 } }));
  const large = padded(2 << 20);
  let unfinished;
  const first = server.send('POST', '/sparql', {
    headers: { 'content-type': 'application/sparql-query' },
    body: (sent) => {
      unfinished = sent;
      sent.write(large);
    },
  });
  await until(() => server.site.memory.bytes === large.length);

  const upload = { headers: { 'content-type': 'text/turtle' }, body: '#'.repeat(100_000) };
  for (const reply of [
    await server.query(padded(100_000)),
    await server.send('GET', queryPath(padded(100_000))),
    await server.send('POST', '/store?default', upload),
  ]) {
    expect(reply.json).toMatchObject({ status: 503, detail: expect.stringContaining('--max-request') });
  }
  expect((await server.query('ASK {}')).json.boolean).toBe(true);

  unfinished.end();
  expect((await first).json.boolean).toBe(true);
  expect((await server.query(large)).json.boolean).toBe(true);
});

it('takes back the share of a client that leaves', async () => {
  const server = await serve(await poolWith());
  const leaving = new AbortController();
  const body = (sent) => sent.write(padded(100_000));
  server.begin('POST', '/sparql', { body, signal: leaving.signal }).catch(() => {});
  await until(() => server.site.memory.bytes > 0);
  leaving.abort();
  await until(() => server.site.memory.bytes < 100_000);
  expect(server.site.memory.bytes).toBe(0);
});

it('starts the writer before the first write, unless there can be none', async () => {
  const [readOnly, writable] = [await poolWith(), await poolWith()];
  await serve(readOnly, { readOnly: true });
  await serve(writable);
  await until(() => [...writable.lanes.writer.threads].some(({ isReady }) => isReady));
  expect(readOnly.lanes.writer.threads.size).toBe(0);
});
