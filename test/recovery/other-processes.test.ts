import { once } from 'node:events';
import { request } from 'node:http';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { Server } from '../../dist/soak/server.js';
import { cli } from '../support/cli.js';
import { until } from '../support/server.js';
import { temporaryFolder } from '../support/store.js';

const folder = temporaryFolder();
const COUNTERS = 'SELECT ?n { ?counter <urn:count> ?n }';
const INCREMENT = `DELETE { ?c <urn:count> ?n } INSERT { ?c <urn:count> ?next }
  WHERE { ?c <urn:count> ?n BIND(?n + 1 AS ?next) }`;
const numbers = (tsv) => tsv.match(/^"?\d+/gm).map((it) => Number(it.replace('"', '')));
const countersIn = async (store) => numbers((await cli(['query', '--store', store, '--format=tsv', COUNTERS])).stdout);

let servers;
beforeAll(async () => {
  servers = await Promise.all([Server.start(folder), Server.start(folder)]);
  await servers[0].ask('update', 'INSERT DATA { <urn:a> <urn:count> 0 . <urn:b> <urn:count> 0 }');
  await servers[1].ask('update', 'DEFINE count(?c) AS SELECT ?n { ?c <urn:count> ?n }');
});
afterAll(() => Promise.all(servers.map((server) => server.process.stop())));

const count = async (server) => numbers(await server.ask('query', 'GET count(<urn:a>)'))[0];

it('two servers and the command line take turns to write, and each sees the others at once', async () => {
  const start = await count(servers[0]);
  const [command] = await Promise.all([
    cli(['query', '--store', folder, INCREMENT]),
    ...servers.flatMap((server) => Array.from({ length: 20 }, () => server.ask('update', INCREMENT))),
  ]);
  expect(command.status).toBe(0);
  for (const server of servers) expect(await count(server)).toBe(start + 41);
});

it('a server goes on answering when another process renumbers the terms', async () => {
  const before = await servers[0].ask('query', COUNTERS);
  expect((await cli(['partition', '--store', folder, '--strategy', 'hash'])).status).toBe(0);
  expect(await servers[0].ask('query', COUNTERS)).toBe(before);
  await servers[0].ask('update', INCREMENT);
  expect(await count(servers[1])).toBe(numbers(before)[0] + 1);
});

it('a backup under writes is one state, no older than its start', async () => {
  const copy = join(temporaryFolder(), 'copy');
  const start = await count(servers[0]);
  let backup;
  cli(['backup', '--store', folder, copy]).then((result) => (backup = result));
  while (!backup) await servers[0].ask('update', INCREMENT);
  expect(backup.status).toBe(0);
  const [a, b] = await countersIn(copy);
  expect(a).toBe(b);
  expect(a).toBeGreaterThanOrEqual(start);
  expect((await cli(['check', '--store', copy])).status).toBe(0);
});

it('SIGTERM lets a write under way finish, and refuses new connections', async () => {
  const [server, other] = servers;
  const start = await count(other);
  const headers = { 'content-type': 'application/sparql-update', expect: '100-continue' };
  const sent = request(`http://127.0.0.1:${server.port}/sparql`, { method: 'POST', headers });
  await once(sent, 'continue');
  server.process.signal('SIGTERM');
  await until(() => server.process.output.includes('Stopping'));
  await expect(server.fetch('/health')).rejects.toThrow();
  const [reply] = await once(sent.end(INCREMENT), 'response');
  expect(JSON.parse(await text(reply))).toEqual({ inserted: 2, deleted: 2 });
  expect(await server.process.ended).toBe(0);
  expect(await count(other)).toBe(start + 1);
});
