import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { CLI } from '../support/cli.js';
import { TestStore, temporaryFolder } from '../support/store.js';

/** Permissions do not bind root, so root runs the command as nobody, if nobody can read it. */
const user = process.getuid?.() === 0 ? { uid: 65_534, gid: 65_534 } : {};
const run = (...args) => spawnSync(process.execPath, [CLI, ...args], { ...user, env: {}, input: '', encoding: 'utf8' });

async function storeWith(folderMode, fileMode) {
  const { folder, store } = await TestStore.with(':a :b :c .');
  store.close();
  for (const file of readdirSync(folder)) chmodSync(join(folder, file), fileMode);
  chmodSync(folder, folderMode);
  onTestFinished(() => chmodSync(folder, 0o700));
  return folder;
}

describe.runIf(run('--help').status === 0)('without permission to write', () => {
  const refusal = (path) => ({ status: 1, stderr: expect.stringContaining(`this user may not write to ${path}`) });

  it.each([[['query', 'ASK {}']], [['load', '-']], [['serve', '--port', '0']]])('%j names the folder', async (args) => {
    const folder = await storeWith(0o555, 0o444);
    expect(run(...args, '--store', folder)).toMatchObject(refusal(folder));
  });

  it('a store that cannot be entered is not called missing', async () => {
    const folder = await storeWith(0o000, 0o444);
    expect(run('query', 'ASK {}', '--store', folder)).toMatchObject(refusal(folder));
  });

  it('a new store names the folder', () => {
    const parent = temporaryFolder();
    chmodSync(parent, 0o555);
    expect(run('load', '-', '--store', parent)).toMatchObject(refusal(parent));
    expect(run('load', '-', '--store', join(parent, 'db')).stderr).toMatch(/permission denied.*db/);
  });

  it('a file alone can be read, and a write says why not', async () => {
    const folder = await storeWith(0o777, 0o444);
    expect(run('query', 'ASK { ?s ?p ?o }', '--store', folder).stdout).toContain('true');
    for (const text of ['CLEAR ALL', 'DEFINE f(?s) AS SELECT ?o { ?s ?p ?o }']) {
      expect(run('query', text, '--store', folder)).toMatchObject(refusal("the store's files"));
    }
  });
});
