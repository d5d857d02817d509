import { once } from 'node:events';
import { connect, Socket } from 'node:net';
import { finished } from 'node:stream/promises';
import { gzipSync } from 'node:zlib';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { SparqlpError } from '../../dist/src/errors.js';
import { busyThreads, ENDLESS, HUGE, NUMBERS, poolWith, queryPath, RUNAWAY, serve, until } from '../support/server.js';

let pool;
let patient;
beforeAll(async () => {
  pool = await poolWith(NUMBERS, { settings: { queryMemoryBytes: 16 << 20 } });
  patient = await serve(pool, { timeout: 0, maxRequest: 2000, maxUpload: 2000 });
});

const idle = () => until(() => busyThreads(pool) === 0);
const failRunningJobs = () => {
  for (const thread of pool.lanes.reader.threads) thread.stop(new Error('the disk caught fire'));
};

describe('a limit names its flag', () => {
  const spaces = ' '.repeat(100_000);
  const inChunks = (sent) => {
    sent.write(spaces.slice(0, 3000));
    sent.end();
  };

  it.each([
    ['/sparql', '--max-request', 'by its length', {}, spaces.slice(0, 3000)],
    ['/sparql', '--max-request', 'in chunks', {}, inChunks],
    ['/sparql', '--max-request', 'once decoded', { 'content-encoding': 'gzip' }, gzipSync(spaces)],
    ['/store?default', '--max-upload', 'in chunks', {}, inChunks],
    ['/store?default', '--max-upload', 'once decoded', { 'content-encoding': 'gzip' }, gzipSync(spaces)],
    ['/store?default', '--max-upload', 'once unpacked', {}, gzipSync(gzipSync(spaces))],
  ])('%s: %s, %s', async (path, flag, _, headers, body) => {
    const type = path === '/sparql' ? 'application/sparql-update' : 'text/turtle';
    const { status, json } = await patient.send('POST', path, { headers: { 'content-type': type, ...headers }, body });
    expect([status, json.detail]).toEqual([413, expect.stringContaining(flag)]);
  });

  it('for the text fields of a form, together', async () => {
    const server = await serve(pool, { maxRequest: 2000 });
    const field = `--x\r\nContent-Disposition: form-data; name="a"\r\nContent-Type: text/turtle\r\n\r\n${'#'.repeat(900)}\r\n`;
    const headers = { 'content-type': 'multipart/form-data; boundary=x' };
    const send = (count) => server.send('POST', '/store?default', { headers, body: `${field.repeat(count)}--x--` });
    expect((await send(2)).status).toBe(200);
    expect((await send(3)).json).toMatchObject({ status: 413, detail: expect.stringMatching(/fields.*--max-request/) });
  });

  it('for memory', async () => {
    const { status, json } = await patient.query(`${HUGE} ORDER BY ?w ?x`);
    expect([status, json.detail]).toEqual([422, expect.stringContaining('--query-memory')]);
  });

  it.each([ENDLESS, `ASK { ?s :n ?n ${RUNAWAY} }`])('for time', async (text) => {
    const hasty = await serve(pool, { timeout: 0.2 });
    const { status, json } = await hasty.query(text);
    expect([status, json.detail]).toEqual([504, expect.stringContaining('--timeout')]);
    await idle();
  });

  it('for a reader that stalls, which loses its connection', async () => {
    await patient.query('ASK {}');
    const hasty = await serve(pool, { timeout: 0.5, log: 'requests' });
    const response = await hasty.begin('GET', queryPath(HUGE));
    await until(() => hasty.logged.length > 0);
    expect(hasty.logged[0].code).toMatch(/cancelled|timeout/);
    await expect(finished(response.resume())).rejects.toThrow();
    await idle();
  });

  it('for an upload that stalls', async () => {
    const hasty = await serve(pool, { timeout: 0.1 });
    const { json } = await hasty.send('PUT', '/store?default', { body: (sent) => sent.write('<urn:a> ') });
    expect(json.detail).toMatch(/stopped sending.*--timeout/);
    const short = { headers: { 'content-length': '100' }, body: (sent) => sent.write('query=') };
    expect((await hasty.send('POST', '/sparql', short)).json.detail).toMatch(/stopped sending/);
  });
});

describe('a client that leaves', () => {
  it('cancels a query that has sent nothing yet', async () => {
    const leaving = new AbortController();
    const reply = patient.begin('GET', queryPath(ENDLESS), { signal: leaving.signal });
    await until(() => busyThreads(pool) === 1);
    expect((await patient.send('GET', '/health')).status).toBe(200);
    expect((await patient.query('ASK {}')).json.boolean).toBe(true);
    leaving.abort();
    await expect(reply).rejects.toThrow();
    await idle();
  });

  it.each(['identity', 'gzip'])('cancels one that waits for it to read (%s)', async (coding) => {
    const response = await patient.begin('GET', queryPath(HUGE), { headers: { 'accept-encoding': coding } });
    await until(() => [...pool.lanes.reader.threads].some(({ job }) => job?.isBlocked));
    response.destroy();
    await idle();
  });

  it('after the headers of a HEAD holds no thread', async () => {
    expect((await patient.send('HEAD', queryPath(HUGE))).status).toBe(200);
    await idle();
  });

  it('in the middle of an upload changes nothing', async () => {
    const logging = await serve(pool, { log: 'requests' });
    const body = (sent) => sent.write('<urn:a> <urn:b> <urn:c> .\n', () => sent.destroy());
    await expect(logging.begin('PUT', '/store?default', { body })).rejects.toThrow();
    await until(() => logging.logged.length > 0);
    expect(logging.logged[0]).toMatchObject({ code: 'cancelled', status: 499 });
    expect((await patient.query('ASK { :s0 :n 0 }')).json.boolean).toBe(true);
  });
});

describe('a failure after the first byte', () => {
  it.each(['identity', 'gzip'])('breaks the connection, and is logged (%s)', async (coding) => {
    const server = await serve(pool);
    const response = await server.begin('GET', queryPath(HUGE), { headers: { 'accept-encoding': coding } });
    failRunningJobs();
    await expect(finished(response.resume())).rejects.toThrow('aborted');
    expect(server.logged).toMatchObject([{ level: 'error', error: 'the disk caught fire' }]);
    await idle();
  });

  it('logs the limit that it met, since the client cannot be told', async () => {
    const server = await serve(pool, { slowQuery: 1000 });
    const response = await server.begin('GET', queryPath(HUGE));
    for (const thread of pool.lanes.reader.threads) thread.stop(new SparqlpError('limit', 'too much'));
    await expect(finished(response.resume())).rejects.toThrow('aborted');
    expect(server.logged).toMatchObject([{ level: 'warn', message: 'reply cut off', error: 'too much' }]);
    await idle();
  });

  it('resets it under HTTP/1.0, where a close would look like the end', async () => {
    const socket = connect(Number(new URL(patient.url).port), '127.0.0.1');
    // Node's own client can take a reset that follows data for an orderly close, so the server's side is watched.
    const reset = vi.spyOn(Socket.prototype, 'resetAndDestroy');
    socket.write(`GET ${queryPath(HUGE)} HTTP/1.0\r\n\r\n`);
    await once(socket, 'data');
    failRunningJobs();
    await finished(socket.resume()).catch(() => {});
    expect(reset).toHaveBeenCalledOnce();
    reset.mockRestore();
    await idle();
  });
});

it('drains: a request under way is answered, and a new one refused', async () => {
  const server = await serve(pool);
  let upload;
  const reply = server.send('POST', '/store?graph=urn:late', {
    headers: { expect: '100-continue' },
    body: (sent) => {
      upload = sent;
    },
  });
  await once(upload, 'continue');
  const closed = server.close();
  await expect(server.send('GET', '/health')).rejects.toThrow('ECONNREFUSED');
  upload.end('<urn:a> <urn:b> <urn:c> .');
  expect((await reply).status).toBe(201);
  await closed;
});
