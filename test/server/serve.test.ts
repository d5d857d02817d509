import { once } from 'node:events';
import { utimesSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, expect, it } from 'vitest';
import { startCli } from '../support/cli.js';
import { queryPath, until } from '../support/server.js';
import { TestStore, temporaryFolder } from '../support/store.js';

const children = [];
afterEach(() => {
  for (const child of children.splice(0)) child.kill('SIGKILL');
});

/** Resolves once the server listens or has exited. */
async function start(args, variables = {}) {
  const child = startCli(['serve', ...args], { SPARQLP_PORT: '0', ...variables });
  children.push(child);
  const server = { said: '', code: undefined };
  child.stderr.on('data', (chunk) => {
    server.said += chunk;
  });
  const exited = once(child, 'close').then(([code]) => Object.assign(server, { code }));
  await until(() => server.said.includes('/sparql\n') || server.code !== undefined);
  const url = /(http:\S+)\/sparql/.exec(server.said)?.[1];
  return Object.assign(server, { url, stop: () => child.kill('SIGTERM') && exited });
}

async function count({ url }) {
  const response = await fetch(url + queryPath('SELECT (COUNT(*) AS ?n) { ?s ?p ?o }'));
  return Number((await response.json()).results.bindings[0].n.value);
}

it('loads its files once, however often it starts, and stops cleanly', async () => {
  const folder = temporaryFolder();
  const file = join(folder, 'data.ttl');
  const countAfterStart = async () => {
    const server = await start(['--store', join(folder, 'db'), file]);
    const found = await count(server);
    expect((await server.stop()).code).toBe(0);
    return found;
  };
  writeFileSync(file, '[] <urn:p> 1 .');
  expect(await countAfterStart()).toBe(1);
  expect(await countAfterStart()).toBe(1);
  utimesSync(file, 1, 1);
  expect(await countAfterStart()).toBe(1);
  writeFileSync(file, '[] <urn:p> 2 .');
  expect(await countAfterStart()).toBe(2);
});

it('says so when a plain query would find nothing, since all data is in named graphs', async () => {
  const { folder } = await TestStore.with(':g { :a :b :c }');
  const said = async (...flags) => (await (await start(['--store', folder, ...flags])).stop()).said;
  expect(await said()).toContain('all data is in named graphs');
  expect(await said('--union-default-graph')).not.toContain('named graphs');
});

it('takes flags from variables, and prefers the command line', async () => {
  const server = await start(['--token', 'flag'], {
    SPARQLP_STORE: temporaryFolder(),
    SPARQLP_TOKEN: 'variable',
    SPARQLP_READ_ONLY: 'false',
    SPARQLP_CORS: 'https://a.example, https://b.example',
  });
  const drop = (token) =>
    fetch(`${server.url}/store?default`, {
      method: 'DELETE',
      headers: { authorization: `Bearer ${token}`, origin: 'https://b.example' },
    });
  expect([(await drop('variable')).status, (await drop('flag')).status]).toEqual([401, 204]);

  const second = await start(['--store', temporaryFolder(), '--port', new URL(server.url).port]);
  expect(second).toMatchObject({ code: 1, said: expect.stringContaining('the port is in use') });
});

it('ignores the SPARQLP_PORT that Kubernetes sets for a service of that name', async () => {
  const args = ['--store', temporaryFolder(), 'missing.ttl'];
  // It gets past its flags, and stops before it would listen on the default port.
  expect(await start(args, { SPARQLP_PORT: 'tcp://127.0.0.1:7171' })).toMatchObject({
    code: 1,
    said: expect.stringContaining('missing.ttl'),
  });
});

it.each([
  [[], { SPARQLP_READ_ONLY: 'maybe' }, 2, 'SPARQLP_READ_ONLY'],
  [[], { SPARQLP_EXECUTOR: 'other' }, 2, 'SPARQLP_EXECUTOR'],
  [[], { SPARQLP_TOKEN: '' }, 1, 'token cannot be empty'],
  [['missing.ttl'], {}, 1, 'missing.ttl: no such file'],
])('refuses to start with %j %j', async (args, variables, code, cause) => {
  const server = await start(['--store', temporaryFolder(), ...args], variables);
  expect(server).toMatchObject({ code, said: expect.stringContaining(cause) });
});
