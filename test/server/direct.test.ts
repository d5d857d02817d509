// Requests on one connection, of which some are answered on the socket and the others by node:http.
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { seededRandom } from '../support/random.js';
import { HUGE, NUMBERS, poolWith, queryPath, serve, until } from '../support/server.js';
import { PREFIXES } from '../support/store.js';

let pool;
let server;
let seenByNode = 0;
const countRequest = () => seenByNode++;

beforeAll(async () => {
  pool = await poolWith(NUMBERS);
  server = await serve(pool, { cors: ['https://app.example'] });
  await server.update('DEFINE n(?s) AS SELECT ?n { ?s :n ?n }');
  subscribe('http.server.request.start', countRequest);
});
afterAll(() => unsubscribe('http.server.request.start', countRequest));

const head = (method, target, ...headers) =>
  `${[`${method} ${target} HTTP/1.1`, 'Host: localhost', ...headers].join('\r\n')}\r\n\r\n`;
const ask = (text, ...headers) => head('GET', queryPath(PREFIXES + text, { format: 'csv' }), ...headers);
const get = (n, ...headers) => ask(`GET n(:s${n})`, ...headers);
const post = (type, body) =>
  head('POST', '/sparql?format=csv', `Content-Type: application/sparql-${type}`, `Content-Length: ${body.length}`) +
  body;
const rowOf = (n) => `n\r\n${n}\r\n`;

async function connection({ url } = server) {
  const socket = connect({ port: Number(new URL(url).port), host: '127.0.0.1', noDelay: true }).setEncoding('latin1');
  await once(socket, 'connect');
  let received = '';
  socket.on('data', (text) => {
    received += text;
  });
  const take = () => {
    const end = received.indexOf('\r\n\r\n') + 4;
    const [line, ...fields] = received.slice(0, end - 4).split('\r\n');
    const headers = Object.fromEntries(fields.map((it) => [it.split(':')[0].toLowerCase(), it.replace(/^.*?: /, '')]));
    const length = Number(headers['content-length']);
    if (end < 4 || !(received.length >= end + length)) return undefined;
    const body = received.slice(end, end + length);
    received = received.slice(end + length);
    return { status: Number(line.split(' ')[1]), headers, body };
  };
  const reply = async () => {
    for (;;) {
      const whole = take();
      if (whole) return whole;
      await once(socket, 'data');
    }
  };
  const send = (text) => socket.write(text, 'latin1') && reply();
  await send(get(0));
  return { socket, reply, send };
}

it('answers a GET on the socket with the reply that node:http would send', async () => {
  const { send } = await connection();
  const headers = ['Origin: https://app.example', 'X-Request-Id: mine', 'Connection: Keep-Alive'];
  const before = seenByNode;
  const direct = await send(get(7, ...headers));
  expect(seenByNode).toBe(before);
  const usual = await send(get(7, ...headers, 'X-Twice: 1', 'X-Twice: 2'));
  expect(seenByNode).toBe(before + 1);
  expect(Math.abs(Date.parse(direct.headers.date) - Date.now())).toBeLessThan(60_000);
  expect(direct).toEqual({ status: 200, headers: { ...usual.headers, date: direct.headers.date }, body: rowOf(7) });
});

it('goes back to the socket after a write, a query and an error, and shows the write', async () => {
  const { send } = await connection();
  expect((await send(post('update', `${PREFIXES} INSERT DATA { :s900 :n 900 }`))).status).toBe(200);
  expect((await send(ask('SELECT (SUM(?n * 0) AS ?n) { ?s :n ?n }'))).body).toBe(rowOf(0));
  expect((await send(ask('GET missing()'))).status).toBe(404);
  const before = seenByNode;
  expect((await send(get(900))).body).toBe(rowOf(900));
  expect(seenByNode).toBe(before);
});

it('holds a request on the socket to the access rules', async () => {
  const guarded = await serve(pool, { readToken: 'secret' });
  const { send } = await connection(guarded);
  const token = 'Authorization: Bearer secret';
  const requests = [get(1, token), get(1), get(1, token).replace('localhost', 'other.example'), get(1, token)];
  const statuses = [];
  for (const request of requests) statuses.push((await send(request)).status);
  expect(statuses).toEqual([200, 401, 403, 200]);
});

it('never takes a body for a request', async () => {
  const inner = get(1);
  const heads = [
    head('POST', '/sparql', `Content-Length: ${inner.length}`),
    get(2, `Content-Length: ${inner.length}`),
    `${head('POST', '/sparql', 'Transfer-Encoding: chunked')}${inner.length.toString(16)}\r\n`,
  ];
  for (const start of heads) {
    const { socket, send, reply } = await connection();
    for (const part of [start, inner, start.includes('chunked') ? '\r\n0\r\n\r\n' : '']) {
      socket.write(part);
      await sleep(20);
    }
    expect((await reply()).body).not.toBe(rowOf(1));
    expect((await send(get(3))).body).toBe(rowOf(3));
  }
});

it('replies in order, however the requests are cut and run together', async () => {
  const random = seededRandom(6);
  const kinds = [
    get,
    get,
    (n) => ask(`SELECT (MAX(?m * 1) AS ?n) { :s${n} :n ?m }`),
    (n) => post('query', `${PREFIXES} GET n(:s${n})`),
  ];
  for (let round = 0; round < 30; round++) {
    const { socket, reply } = await connection();
    const numbers = Array.from({ length: 8 }, () => random.int(200));
    let unsent = '';
    for (const n of numbers) {
      unsent += random.pick(kinds)(n);
      const cut = random.chance(0.85) ? unsent.length : random.int(unsent.length);
      socket.write(unsent.slice(0, cut));
      unsent = unsent.slice(cut);
      if (random.chance(0.8)) await sleep(random.int(3));
    }
    socket.write(unsent);
    for (const n of numbers) expect((await reply()).body).toBe(rowOf(n));
    socket.destroy();
  }
});

it.each([
  ['a control character', get(1, 'X-Odd: a\u0001b')],
  ['a space before a colon', get(1, 'X-Odd : a')],
  ['a bare line feed', get(1, 'X-Odd: a\nContent-Length: 1')],
  ['no host', get(1).replace('Host: localhost\r\n', '')],
])('leaves a request with %s to be refused', async (_, request) => {
  const { socket } = await connection();
  socket.write(request);
  expect((await once(socket, 'data'))[0]).toMatch(/^HTTP\/1.1 400/);
});

it('closes a connection that asks for it, and stops the query of a client that leaves', async () => {
  const closing = await connection();
  const closed = once(closing.socket, 'close');
  expect((await closing.send(get(4, 'Connection: close'))).body).toBe(rowOf(4));
  await closed;

  const leaving = await connection();
  leaving.socket.write(head('GET', queryPath(HUGE)));
  await once(leaving.socket, 'data');
  leaving.socket.destroy();
  await until(() => [...pool.lanes.reader.threads].every(({ job }) => !job));
});
