import { beforeAll, describe, expect, it } from 'vitest';
import { poolWith, serve } from '../support/server.js';

describe('the web page', () => {
  let server;
  beforeAll(async () => {
    server = await serve(await poolWith(), { token: 'w', readToken: 'r' });
  });

  it('is served without a token, under a strict policy, with files that can be cached for ever', async () => {
    const { status, headers, text } = await server.send('GET', '/');
    expect([status, headers['cache-control']]).toEqual([200, 'no-cache']);
    expect(headers['content-security-policy']).toContain("default-src 'none'");
    expect(headers['content-security-policy']).not.toMatch(/unsafe|\*|http/);
    const paths = Array.from(text.matchAll(/(?:href|src)="([^"]*)"/g), ([, path]) => path);
    expect(paths).toHaveLength(4);
    for (const path of paths) {
      const file = await server.send('GET', `/${path}`);
      expect([file.status, file.headers['cache-control']]).toEqual([200, expect.stringContaining('immutable')]);
    }
    const licences = await server.send('GET', `/${paths.find((path) => path.includes('licences'))}`);
    for (const name of ['@zazuko/yasqe', 'codemirror', 'dompurify', 'd3-force'])
      expect(licences.text).toContain(`${name}\n=`);
  });

  it.each(['missing.js', 'index.html', '..%2Fsrc%2Findex.js'])('has no file %s', async (name) => {
    expect((await server.send('GET', `/ui/${name}`)).status).toBe(404);
  });

  it.each([
    ['none', ['patterns', 'read', 'write']],
    ['r', ['write']],
    ['w', []],
  ])('learns what the token %s does not allow', async (token, refused) => {
    const { json } = await server.send('POST', '/ui', { headers: { authorization: `Bearer ${token}` } });
    expect(Object.keys(json.refusals)).toEqual(refused);
  });
});
