import { once } from 'node:events';
import { connect } from 'node:net';
import { beforeAll, describe, expect, it, onTestFinished, vi } from 'vitest';
import { busyThreads, ENDLESS, HUGE, NUMBERS, poolWith, queryPath, serve, until } from '../support/server.js';

const HALF_HEAD = 'GET /health HTTP/1.1\r\nHost: localhost\r\nX-Slow: ';
const HALF_BODY =
  'POST /sparql HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/sparql-update\r\nContent-Length: 99\r\n\r\nCLEAR ALL';
const GET = queryPath('GET n(<http://example.org/s7>)', { format: 'csv' });

let pool;
beforeAll(async () => {
  pool = await poolWith(NUMBERS);
  await pool.run('define', { text: 'DEFINE n(?s) AS SELECT ?n { ?s <http://example.org/n> ?n }' });
});

/** A client that sends this much. `ended` resolves with all that it was told. */
async function client({ url }, text = '') {
  const socket = connect(Number(new URL(url).port), '127.0.0.1').on('error', () => {});
  onTestFinished(() => socket.destroy());
  const sent = { socket, told: '' };
  socket.on('data', (chunk) => {
    sent.told += chunk;
  });
  const ended = new Promise((resolve) => socket.on('close', () => resolve(sent.told)));
  await once(socket, 'connect');
  socket.write(text);
  return Object.assign(sent, { ended });
}

async function expectServed(server) {
  expect((await server.send('GET', '/health')).status).toBe(200);
  expect((await server.send('GET', GET)).text).toBe('n\r\n7\r\n');
}

describe('past --max-connections', () => {
  it.each([
    ['nothing', ''],
    ['half its headers', HALF_HEAD],
    ['half its body', HALF_BODY],
  ])('a client that has sent %s gives way, and is told why', async (_, text) => {
    const server = await serve(pool, { maxConnections: 5 });
    const slow = [];
    for (let n = 0; n < 150; n++) slow.push(await client(server, text));
    await expectServed(server);
    expect(server.site.connections.size).toBeLessThan(140);
    await until(() => server.site.connections.size === 5);
    expect(await Promise.race(slow.map(({ ended }) => ended))).toMatch(/^HTTP\/1.1 503 .*5 conn.*--max-connections/s);
    expect((await server.query('ASK { :s0 :n 0 }')).json.boolean).toBe(true);
    expect((await server.send('GET', '/metrics')).text).toMatch(/^sparqlp_connections [5-7]$/m);
  });

  it('one that is between requests is closed without a word', async () => {
    const server = await serve(pool, { maxConnections: 1 });
    const idle = await client(server, `${HALF_HEAD}no\r\n\r\n`);
    await until(() => idle.told.includes('"ok"'));
    const busy = await client(server, HALF_HEAD);
    const typing = setInterval(() => busy.socket.write('x'), 20);
    onTestFinished(() => clearInterval(typing));
    expect((await idle.ended).match(/HTTP\/1.1 \d+/g)).toEqual(['HTTP/1.1 200']);
  });

  it('requests under way keep theirs, more are refused, and GET goes on', async () => {
    const server = await serve(pool, { maxConnections: 1, timeout: 0 });
    const leaving = new AbortController();
    const running = server.begin('GET', queryPath(ENDLESS), { signal: leaving.signal });
    await until(() => busyThreads(pool) === 1);
    expect((await server.query('ASK {}')).json).toMatchObject({
      status: 503,
      detail: expect.stringMatching(/--max-connections/),
    });
    await expectServed(server);
    leaving.abort();
    await expect(running).rejects.toMatchObject({ name: 'AbortError' });
    await until(() => busyThreads(pool) === 0);
  });
});

it('refuses headers that take too long, however steadily they come', async () => {
  const server = await serve(pool, { headerTimeout: 0.2 });
  const [slow, silent] = [await client(server, HALF_HEAD), await client(server)];
  const typing = setInterval(() => slow.socket.write('x'), 20);
  onTestFinished(() => clearInterval(typing));
  expect(await slow.ended).toMatch(/^HTTP\/1.1 408 .*--header-timeout/s);
  expect(await silent.ended).toBe('');
});

it('bounds the memory of unfinished headers, and spares a connection for what it sent before', async () => {
  const server = await serve(await poolWith('', { memoryBytes: 32 << 20, settings: { queryMemoryBytes: 64 << 20 } }));
  const body = 'ASK {} #'.padEnd(2 << 20, 'x');
  const earlier = await client(
    server,
    `POST /sparql HTTP/1.1\r\nHost: localhost\r\nContent-Type: application/sparql-query\r\nContent-Length: ${body.length}\r\n\r\n${body}`,
  );
  await until(() => earlier.told.includes('true'));
  const small = await client(server, HALF_HEAD);
  const large = [await client(server, HALF_HEAD.padEnd(900_000)), await client(server, HALF_HEAD.padEnd(900_000))];
  expect(await Promise.race(large.map(({ ended }) => ended))).toMatch(/^HTTP\/1.1 503 .*still arriving.* 1 MB/s);
  small.socket.write('\r\nConnection: close\r\n\r\n');
  expect(await small.ended).toMatch(/^HTTP\/1.1 200/);
  expect(earlier.socket.destroyed).toBe(false);
});

describe('a body that comes slowly', () => {
  const upload = (server, lines) =>
    server.send('POST', '/store?graph=urn:slow', {
      headers: { 'content-type': 'text/turtle' },
      body: (sent) => {
        let left = lines;
        const typing = setInterval(() => (left-- > 0 ? sent.write('<urn:a> <urn:b> 1 .\n') : sent.end()), 25);
        onTestFinished(() => clearInterval(typing));
      },
    });

  it('is refused below --min-rate, and changes nothing', async () => {
    const server = await serve(pool, { timeout: 1, minRate: 1e6 });
    expect((await upload(server, 1e6)).json).toMatchObject({
      status: 504,
      detail: expect.stringMatching(/--min-rate/),
    });
    expect((await server.send('GET', '/store?graph=urn:slow')).status).toBe(404);
  });

  it('may take longer than --timeout above it', async () => {
    expect((await upload(await serve(pool, { timeout: 1, minRate: 10 }), 60)).status).toBe(201);
  });
});

it('drops a client that asks on and on, and reads nothing', async () => {
  const server = await serve(pool, { timeout: 0.2 });
  const deaf = await client(server, 'GET /openapi.yaml HTTP/1.1\r\nHost: localhost\r\n\r\n'.repeat(1000));
  deaf.socket.pause();
  await until(() => server.site.connections.size === 1);
  await until(() => server.site.connections.size === 0);
  deaf.socket.resume();
  expect((await deaf.ended).match(/HTTP\/1.1 200/g)?.length ?? 0).toBeLessThan(1000);
});

it('resets an HTTP/1.0 reply that the end of a drain cuts, where a close would look like its end', async () => {
  const server = await serve(pool, { timeout: 0 });
  const { socket } = await client(server, `GET ${queryPath(HUGE, { format: 'csv' })} HTTP/1.0\r\n\r\n`);
  await once(socket, 'data');
  socket.pause();
  // Node's own client can take a reset that follows data for an orderly close, so the server's side is watched.
  const reset = vi.spyOn(Object.getPrototypeOf(socket), 'resetAndDestroy');
  onTestFinished(() => reset.mockRestore());
  await server.close(0);
  expect(reset).toHaveBeenCalledOnce();
});
