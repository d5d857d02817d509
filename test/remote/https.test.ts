// Node reads the certificates that it trusts when it starts, so a fetch that is to trust ours needs a process of its own.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { guardedFetch } from '../../src/remote/guarded-fetch.js';
import { TestStore, temporaryFolder } from '../support/store.js';
import { loopbackCertificate } from './certificate.js';
import { allowing, serve } from './loopback-server.js';

const MAIN = fileURLToPath(new URL('../../dist/src/cli/main.js', import.meta.url));
const tls = loopbackCertificate();
const triple = (_, response) => response.end('<a:s> <a:p> <a:o> .');

function loadTrusting(store, url) {
  const file = join(temporaryFolder(), 'certificate.pem');
  writeFileSync(file, tls.cert);
  const flags = ['--store', store.folder, '--allow-remote', url];
  const env = { ...process.env, NODE_EXTRA_CA_CERTS: file };
  return promisify(execFile)(process.execPath, [MAIN, 'query', ...flags, `LOAD <${url}>`], { env });
}

test('LOAD reads from a server with a trusted certificate, under the name that it is for', async () => {
  const { url, requests } = await serve(triple, tls);
  const store = new TestStore();
  await expect(loadTrusting(store, url.replace('127.0.0.1', 'localhost'))).rejects.toThrow(
    /does not match certificate/,
  );
  await loadTrusting(store, url);
  expect(await store.rows('SELECT * { ?s ?p ?o }')).toEqual(['<a:s> <a:p> <a:o>']);
  expect(requests).toHaveLength(1);
});

test('nothing is sent to a server that is not trusted, or not allowed', async () => {
  const { url, requests } = await serve(triple, tls);
  await expect(guardedFetch(url, {}, allowing(url))).rejects.toThrow(/cannot fetch https:.*self-signed/);
  await expect(guardedFetch(url, {}, allowing(url.replace('https', 'http')))).rejects.toMatchObject({
    code: 'forbidden',
  });
  expect(requests).toEqual([]);
});
