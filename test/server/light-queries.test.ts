import request from 'supertest';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { Pool } from '../../dist/src/pool/pool.js';
import { startServer } from '../../dist/src/server/server.js';
import { PREFIXES, TestStore } from '../support/store.js';

let pool;
let server;
let sentToWorkers;

beforeAll(async () => {
  const many = Array.from({ length: 5000 }, (_, i) => `:many :p ${i} .`).join('\n');
  pool = new Pool((await TestStore.with(`:a :p 1 ; :q "x" . :b :p 2 . ${many}`)).folder, { workers: 1 });
  server = await startServer(pool, { port: 0 });
  sentToWorkers = vi.spyOn(pool, 'document');
});

afterAll(async () => {
  await server.close();
  await pool.close();
});

async function ask(query) {
  sentToWorkers.mockClear();
  const { text } = await request(server.url)
    .get('/sparql')
    .query({ query: PREFIXES + query, format: 'csv' })
    .expect(200);
  return { rows: text.split('\r\n').slice(1, -1), byWorker: sentToWorkers.mock.calls.length > 0 };
}

const update = (text) =>
  request(server.url)
    .post('/sparql')
    .type('form')
    .send({ update: PREFIXES + text })
    .expect(200);
const valuesOf = (subject) => `SELECT ?o { :${subject} :p ?o }`;
/** Asks until the HTTP thread answers, which on a busy machine it may fail to do in time. */
const expectLight = (query, rows) =>
  vi.waitFor(
    async () => {
      const answer = await ask(query);
      expect(answer).toEqual({ rows, byWorker: false });
    },
    { timeout: 30_000, interval: 5 },
  );

it('answers a known shape without a worker, for any constant, and sees every write', async () => {
  expect(await ask(valuesOf('a'))).toEqual({ rows: ['1'], byWorker: true });
  await expectLight(valuesOf('a'), ['1']);
  expect((await ask(valuesOf('b'))).rows).toEqual(['2']);
  expect((await ask(valuesOf('new'))).rows).toEqual([]);
  await update('INSERT DATA { :new :p 3 } ; DELETE DATA { :b :p 2 }');
  expect((await ask(valuesOf('new'))).rows).toEqual(['3']);
  await expectLight(valuesOf('b'), []);
});

it('leaves a constant with many rows to a worker, which gives them all', async () => {
  await expectLight(valuesOf('a'), ['1']);
  const { rows, byWorker } = await ask(valuesOf('many'));
  expect([rows.length, byWorker]).toEqual([5000, true]);
});

it('never runs a regular expression', async () => {
  for (let round = 0; round < 10; round++) {
    expect(await ask('SELECT ?o { :a :q ?o FILTER(REGEX(?o, "x+")) }')).toEqual({ rows: ['x'], byWorker: true });
  }
});

it('gives a shape up to an index that serves it', async () => {
  await expectLight(valuesOf('a'), ['1']);
  await update('DEFINE held(?s) AS SELECT ?o { ?s :p ?o }');
  expect((await ask(valuesOf('a'))).rows).toEqual(['1']);
  expect((await request(server.url).get('/patterns/held')).body.hits).toBe(1);
});
