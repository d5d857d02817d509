import { readdirSync, readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import request from 'supertest';
import { beforeAll, beforeEach, expect, it } from 'vitest';
import { poolWith, serve } from '../support/server.js';

const G = '/store?graph=urn:g';
let server;
beforeAll(async () => {
  server = await serve(await poolWith());
});
beforeEach(() => server.update('DROP ALL'));

const write = (method, path, body, type = 'text/turtle') =>
  server.send(method, path, { headers: { 'content-type': type }, body });
const status = async (...args) => (await server.send(...args)).status;
const lines = async (path) => {
  const { text } = await server.send('GET', path, { headers: { accept: 'application/n-quads' } });
  return text.split('\n').filter(Boolean).sort();
};
const triple = (name) => `<urn:s> <urn:p> <urn:${name}> .`;

it.each([G, '/store/people/1.ttl'])('creates, adds to, replaces and drops %s', async (path) => {
  for (const method of ['GET', 'HEAD', 'DELETE']) expect(await status(method, path)).toBe(404);
  expect((await write('PUT', path, triple('a'))).status).toBe(201);
  expect(await write('POST', path, triple('b'))).toMatchObject({ status: 200, json: { inserted: 1, deleted: 0 } });
  expect(await lines(path)).toEqual([triple('a'), triple('b')]);
  expect(await write('PUT', path, triple('c'))).toMatchObject({ status: 200, json: { inserted: 1, deleted: 2 } });
  expect(await lines(path)).toEqual([triple('c')]);
  expect(await server.send('HEAD', path)).toMatchObject({
    status: 200,
    text: '',
    headers: { 'content-type': 'text/turtle; charset=utf-8' },
  });
  expect(await lines('/store?default')).toEqual([]);
  expect(await status('DELETE', path)).toBe(204);
  expect(await status('GET', path)).toBe(404);
});

it('makes an empty graph of an empty PUT, and nothing of an empty POST', async () => {
  expect((await write('POST', G, '')).status).toBe(204);
  expect((await write('PUT', G, '')).status).toBe(201);
  expect(await status('GET', G)).toBe(200);
});

it('names a new graph for triples posted to the store, and resolves against it', async () => {
  const { status, headers } = await write('POST', '/store', '<#s> <urn:p> <urn:o> .');
  expect(status).toBe(201);
  const expected = [`<${headers.location}#s> <urn:p> <urn:o> .`];
  expect(await lines(`/store?graph=${headers.location}`)).toEqual(expected);
  expect(await lines(new URL(headers.location).pathname)).toEqual(expected);
});

it('reads and writes the whole dataset', async () => {
  const quad = '<urn:s> <urn:p> <urn:b> <urn:g> .';
  await write('PUT', '/store?default', triple('a'));
  await write('POST', '/store', quad, 'application/n-quads');
  expect(await lines('/store')).toEqual([triple('a'), quad]);
  expect(await status('DELETE', '/store?grahp=urn:g')).toBe(400);
  await write('PUT', '/store', quad, 'application/n-quads');
  expect(await lines('/store')).toEqual([quad]);
  expect(await status('DELETE', '/store')).toBe(204);
  expect(await lines('/store')).toEqual([]);
});

it('leaves a graph as it was when its replacement is bad', async () => {
  await write('PUT', G, triple('a'));
  expect((await write('PUT', G, `${triple('b')}\nbad`)).json).toMatchObject({ code: 'bad-data', line: 2 });
  expect((await write('PUT', G, triple('b'), 'image/png')).status).toBe(415);
  expect((await write('PUT', `${G}&default`, triple('b'))).status).toBe(400);
  const cut = `--x\r\nContent-Disposition: form-data; name="f"; filename="a.nt"\r\n\r\n${triple('b')}\n`;
  expect((await write('PUT', G, cut, 'multipart/form-data; boundary=x')).status).toBe(400);
  expect((await write('PUT', G, cut, 'multipart/form-data')).status).toBe(400);
  expect(await lines(G)).toEqual([triple('a')]);
});

it('refuses a file whose line breaks were dropped, where a comment would swallow its data', async () => {
  await write('PUT', G, triple('a'));
  const sample = readFileSync(new URL('../../examples/solar-system.ttl', import.meta.url), 'utf8');
  for (const text of [
    sample,
    `${triple('b')} # more\n${triple('c')}\n${triple('d')}`,
    '@prefix : <urn:> .\n# all\n:a :b 1 .\n:c :d 2 .',
  ]) {
    const { json } = await write('PUT', G, text.replaceAll('\n', ''));
    expect(json).toMatchObject({ code: 'bad-data', detail: expect.stringContaining('--data-binary') });
  }
  expect(await lines(G)).toEqual([triple('a')]);
  for (const text of [
    `${triple('b')} # A note. See: this`,
    `<urn:s#a> <urn:p> "\\" # @prefix a: <b> ." . ${triple('c')}`,
    `${triple('b')} # ${triple('c')} ${triple('d')}\n`,
  ]) {
    expect((await write('PUT', G, text)).status, text).toBe(200);
  }
});

it('refuses a format without graphs before the first byte, however large the default graph is', async () => {
  await write('PUT', '/store?default', Array.from({ length: 40_000 }, (_, n) => triple(`o${n}`)).join('\n'));
  await write('PUT', '/store?graph=urn:empty', '');
  expect(await status('GET', '/store?format=ntriples')).toBe(200);
  await write('PUT', G, triple('a'));
  expect(await status('GET', '/store?format=ntriples')).toBe(406);
});

it('takes large files in a form, each with its own syntax and blank nodes', async () => {
  const many = Array.from({ length: 80_000 }, (_, n) => triple(`o${n}`)).join('\n');
  await request(server.url)
    .post(G)
    .field('note', 'ignored')
    .attach('file', Buffer.from('@prefix : <urn:> . _:b :p 1 .'), 'a.owl')
    .attach('file', Buffer.from(many), 'b.nt')
    .attach('file', gzipSync('_:b <urn:p> 1 .'), 'c.ttl.gz')
    .expect(201, { inserted: 80_002, deleted: 0 });
  expect(await lines(G)).toHaveLength(80_002);
  expect(readdirSync(server.site.pool.folder).filter((name) => !name.startsWith('store.sqlite'))).toEqual([]);
});

it('lets others write while an upload dawdles', async () => {
  let slow;
  const uploaded = write('PUT', G, (sent) => {
    slow = sent;
    sent.write(`${triple('a')}\n`);
  });
  expect((await server.update('INSERT DATA { :a :b :c }')).status).toBe(200);
  slow.end(triple('b'));
  expect((await uploaded).json.inserted).toBe(2);
});
