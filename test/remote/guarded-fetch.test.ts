import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { guardedFetch } from '../../src/remote/guarded-fetch.js';
import { allowing, serve } from './loopback-server.js';

const text = async (url, policy, init) => (await guardedFetch(url, init, policy)).text();
const failure = (code, message) => ({ code, message: expect.stringMatching(message) });
const ok = (_, response) => response.end('ok');
const redirect = (status, location) => (_, response) => response.writeHead(status, { location }).end();

test.each(['127.0.0.1', 'localhost'])('%s is reached only when it is allowed', async (host) => {
  const server = await serve(ok);
  const url = server.url.replace('127.0.0.1', host);
  expect(await text(url, allowing(url))).toBe('ok');
  await expect(text(url, allowing())).rejects.toMatchObject(failure('forbidden', /--allow-remote/));
  expect(server.requests).toHaveLength(1);
});

test('a redirect is checked, and keeps the body but not credentials', async () => {
  const target = await serve(ok);
  const { url, requests } = await serve(redirect(302, `${target.url}/moved`));
  await expect(text(url, allowing(url))).rejects.toMatchObject({ code: 'forbidden' });
  expect(target.requests).toEqual([]);

  const init = { method: 'POST', body: 'q', headers: { authorization: 'secret', 'x-key': 'secret' } };
  const response = await guardedFetch(url, init, allowing(url, target.url));
  expect([response.url, await response.text()]).toEqual([`${target.url}/moved`, 'ok']);
  expect(requests[1].headers.authorization).toBe('secret');
  expect(target.requests).toMatchObject([{ method: 'POST', body: 'q' }]);
  expect(JSON.stringify(target.requests)).not.toContain('secret');
});

test('a web page leads on to its JSON-LD, for who asks for that, under the same policy', async () => {
  const target = await serve(ok);
  const link = `</a.css>; rel=stylesheet, <${target.url}/context>; rel="alternate"; type="application/ld+json"`;
  const { url } = await serve((_, response) =>
    response.writeHead(200, { 'content-type': 'text/html', link }).end('page'),
  );
  const init = { headers: { accept: 'application/ld+json' } };
  expect(await text(url, allowing(url))).toBe('page');
  await expect(text(url, allowing(url), init)).rejects.toMatchObject({ code: 'forbidden' });
  expect(await text(url, allowing(url, target.url), init)).toBe('ok');
});

test('303 turns into GET, and a loop ends', async () => {
  const { url, requests } = await serve(redirect(303, '/again'));
  await expect(text(url, allowing(url), { method: 'POST', body: 'q' })).rejects.toThrow(/redirects/);
  expect(requests[1]).toMatchObject({ method: 'GET', body: '' });
});

test.each([
  ['gzip', gzipSync],
  ['deflate', deflateSync],
  ['br', brotliCompressSync],
])('%s is decoded, limited and must be whole', async (coding, compress) => {
  const body = compress('x'.repeat(100_000));
  const { url } = await serve((request, response) => {
    response.writeHead(200, { 'content-encoding': coding }).end(request.url === '/cut' ? body.subarray(0, -3) : body);
  });
  expect(await text(url, { ...allowing(url), maxBytes: 100_000 })).toHaveLength(100_000);
  await expect(text(url, { ...allowing(url), maxBytes: 99_999 })).rejects.toMatchObject(failure('remote', /larger/));
  await expect(text(`${url}/cut`, allowing(url))).rejects.toMatchObject({ code: 'remote' });
});

test.each([{}, { 'content-length': 100 }])('a cut body is an error (%j)', async (headers) => {
  const { url } = await serve((_, response) => response.writeHead(200, headers).write('a', () => response.destroy()));
  await expect(text(url, allowing(url))).rejects.toMatchObject(failure('remote', /cut off/));
});

test.each([
  ['no reply', () => {}],
  ['a stalled body', (_, response) => response.write('a')],
  ['a stalled body without framing', (request) => request.socket.write('HTTP/1.0 200 OK\r\n\r\na')],
])('%s meets the time limit or the signal', async (_, handler) => {
  const { url } = await serve(handler);
  await expect(text(url, { ...allowing(url), timeoutMs: 50 })).rejects.toMatchObject(failure('remote', /within/));
  await expect(text(url, allowing(url), { signal: AbortSignal.timeout(50) })).rejects.toMatchObject({
    code: 'cancelled',
  });
});

test('a reply without a body, or with an error status, is a response', async () => {
  const { url } = await serve((request, response) => response.writeHead(Number(request.url.slice(1))).end());
  for (const status of [204, 404])
    expect((await guardedFetch(`${url}/${status}`, {}, allowing(url))).status).toBe(status);
});
