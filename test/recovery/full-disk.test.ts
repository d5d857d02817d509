import { execFileSync, spawnSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { freePort, portAccepts, Service } from '../../dist/scripts/services/process.js';
import { CLI, cli } from '../support/cli.js';
import { temporaryFolder } from '../support/store.js';

const ROOM_KB = 1024;
const noise = (n) => createHash('sha512').update(`${n}`).digest('hex');
const triples = (count) => Array.from({ length: count }, (_, n) => `<urn:s${n}> <urn:p> "${noise(n)}" .\n`).join('');
const PAIRS = '?a <urn:p> ?x . ?b <urn:p> ?y BIND(SHA512(CONCAT(?x, ?y)) AS ?z)';
const FULL = /the disk is full.*nothing was changed/;

/** Where mounting is allowed the disk is a real one. Elsewhere no file may grow past the same size. */
const disk = temporaryFolder();
const isMounted = spawnSync('mount', ['-t', 'tmpfs', '-o', `size=${ROOM_KB}k`, 'tmpfs', disk]).status === 0;
afterAll(() => isMounted && execFileSync('umount', ['--lazy', disk]));

describe.each([
  ['a limit on the size of files', temporaryFolder(), `ulimit -f ${ROOM_KB};`],
  ...(isMounted ? [['a full file system', disk, '']] : []),
])('%s', (_, folder, limit) => {
  const start = (...args) =>
    new Service('bash', ['-c', `${limit} exec "$@"`, '-', process.execPath, CLI, ...args, '--store', folder], {
      env: { SPARQLP_CACHE: undefined },
    });
  let server;
  let origin;
  const post = (path, type, body) => fetch(origin + path, { method: 'POST', headers: { 'content-type': type }, body });
  const update = (text) => post('/sparql', 'application/sparql-update', text);
  const text = async (path) => (await fetch(origin + path)).text();

  beforeAll(async () => {
    await cli(['load', '--store', folder, '-'], { input: triples(200) });
    const port = await freePort();
    origin = `http://127.0.0.1:${port}`;
    server = start('serve', '--port', `${port}`);
    await server.waitUntilUp(() => portAccepts(port));
    expect((await update('DEFINE notes(?s) AS SELECT ?o { ?s <urn:note> ?o }')).status).toBe(200);
  });
  afterAll(() => server.stop());

  it('fails a load, and gives its room back', async () => {
    const file = join(temporaryFolder(), 'large.nt');
    writeFileSync(file, triples(30_000));
    const before = await text('/store');
    const load = start('load', file);
    expect(await load.ended).toBe(1);
    expect(load.output).toMatch(FULL);
    expect(await text('/store')).toBe(before);
    expect(statfsSync(folder).bavail).toBeGreaterThan(0);
  });

  it.each([
    ['upload', () => post('/store?default', 'application/n-triples', triples(30_000))],
    ['update', () => update(`INSERT { ?a <urn:note> ?z } WHERE { ${PAIRS} }`)],
    ['define', () => update(`DEFINE OR REPLACE notes(?a) AS SELECT ?z { ${PAIRS} }`)],
  ])('fails the %s, and the server carries on', async (name, request) => {
    const before = await text('/store');
    expect(await (await request()).json()).toMatchObject({ status: 500, detail: expect.stringMatching(FULL) });
    expect(await text('/store')).toBe(before);
    expect(await (await update(`INSERT DATA { <urn:${name}> <urn:note> "after" }`)).json()).toMatchObject({
      inserted: 1,
    });
    expect(await text(`/patterns/notes/results?s=urn:${name}&format=csv`)).toBe('o\r\nafter\r\n');
  });

  it('leaves an intact store', async () => {
    await server.stop();
    expect(await server.ended).toBe(0);
    expect(await cli(['check', '--store', folder])).toMatchObject({ status: 0 });
    expect(readdirSync(folder).filter((file) => !/^(store\.sqlite|build\.lock)/.test(file))).toEqual([]);
  });
});
