import { execFile } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { beforeAll, describe, expect, it } from 'vitest';
import { freePort, portAccepts, Service } from '../../dist/scripts/services/process.js';
import { temporaryFolder } from '../support/store.js';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const DEFINE = 'DEFINE moons(?planet) AS SELECT ?name { ?planet <urn:moon> ?name } ORDER BY ?name';
const SHIPPED =
  /^(dist\/(src|actors|grammar|engines|ui)\/|config\/|grammar\/sparqlp\.ebnf$|(openapi\.yaml|package\.json|README\.md|LICENSE)$)/;
const scratch = temporaryFolder();
const prebuilds = join(scratch, 'prebuilds');

// What `npm run` says of this checkout must not reach the user's project.
for (const name of Object.keys(process.env)) {
  if (/^(SPARQLP_|npm_(package_|lifecycle_|config_local_prefix))/.test(name)) delete process.env[name];
}

async function run(cwd, command, ...args) {
  const env = { ...process.env, npm_config_better_sqlite3_local_prebuilds: prebuilds };
  const { stdout } = await promisify(execFile)(command, args, { cwd, env, maxBuffer: 2 ** 26 }).catch((error) => {
    throw new Error(`${error.message}\n${error.stdout}`);
  });
  return stdout;
}

/** SQLite's binding takes minutes to compile. Its install script takes a build of the same version from `prebuilds`. */
async function offerBinding(project) {
  const folder = join(project, 'node_modules/better-sqlite3');
  const { version } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
  const name = `better-sqlite3-v${version}-node-v${process.versions.modules}-${process.platform}-${process.arch}.tar.gz`;
  mkdirSync(prebuilds, { recursive: true });
  await run(folder, 'tar', '-czf', join(prebuilds, name), 'build/Release/better_sqlite3.node');
}

async function tarball() {
  const [{ filename }] = JSON.parse(
    await run(ROOT, 'npm', 'pack', '--json', '--silent', '--pack-destination', scratch),
  );
  return join(scratch, filename);
}

/** A repository of the working tree, so that changes are tested before they are committed. */
async function gitUrl() {
  const repository = join(scratch, 'repository');
  for (const file of (await run(ROOT, 'git', 'ls-files', '-z', '-co', '--exclude-standard')).split('\0')) {
    if (file && existsSync(join(ROOT, file))) cpSync(join(ROOT, file), join(repository, file));
  }
  await run(repository, 'git', 'init', '-q');
  await run(repository, 'git', 'add', '.');
  await run(repository, 'git', '-c', 'user.name=test', '-c', 'user.email=test@example.org', 'commit', '-qm', 'Test');
  return `git+${pathToFileURL(repository)}`;
}

beforeAll(() => offerBinding(ROOT));

describe.each([
  ['a tarball', tarball],
  ['a git URL', gitUrl],
])('installed from %s', (_, source) => {
  const project = temporaryFolder();
  const installed = join(project, 'node_modules/sparqlp');
  const command = join(project, 'node_modules/.bin/sparqlp');
  const query = (text) => run(project, command, 'query', '--store', 'db', '--format', 'csv', text);

  beforeAll(async () => {
    writeFileSync(join(project, 'package.json'), '{ "private": true }');
    writeFileSync(join(project, 'moons.ttl'), '<urn:mars> <urn:moon> "Phobos", "Deimos" .');
    const flags = ['--prefer-offline', '--no-audit', '--no-fund'];
    await run(project, 'npm', 'install', ...flags, await source(), '@types/node@20');
    await offerBinding(project);
    await run(project, command, 'load', '--store', 'db', 'moons.ttl');
    await run(project, command, 'query', '--store', 'db', DEFINE);
  });

  it('has no stray file', async () => {
    const listing = await run(
      installed,
      'find',
      '.',
      '-path',
      './node_modules',
      '-prune',
      '-o',
      '-type',
      'f',
      '-print',
    );
    const files = listing.trim().replaceAll(/^\.\//gm, '').split('\n');
    expect(files).toContain('dist/src/index.d.ts');
    expect(files.filter((file) => !SHIPPED.test(file) || /tsbuildinfo|\.(test|suite)\./.test(file))).toEqual([]);
    const sources = files.flatMap((file) => /^dist\/((?!engines).*)\.d\.ts$/.exec(file)?.[1] ?? []);
    expect(sources.filter((path) => !existsSync(join(ROOT, `${path}.ts`)))).toEqual([]);
  });

  it('answers GET and queries on the command line', async () => {
    expect(await query('GET moons(<urn:mars>)')).toBe('name\r\nDeimos\r\nPhobos\r\n');
    expect(await query('SELECT (COUNT(*) AS ?n) { ?s ?p ?o }')).toBe('n\r\n2\r\n');
    await run(project, command, 'check', '--store', 'db');
  });

  it.each(['columns', 'comunica'])('serves, with the executor %s', async (executor) => {
    const port = await freePort();
    const flags = ['--store', 'db', '--port', `${port}`, '--executor', executor];
    const server = new Service(command, ['serve', ...flags], { cwd: project });
    const text = async (path) => (await fetch(`http://127.0.0.1:${port}${path}`)).text();
    try {
      await server.waitUntilUp(() => portAccepts(port));
      expect(await text('/patterns/moons/results?planet=urn:mars&format=csv')).toBe('name\r\nDeimos\r\nPhobos\r\n');
      expect(await text('/sparql?format=csv&query=SELECT+DISTINCT+?s+{?s+?p+?o}')).toBe('s\r\nurn:mars\r\n');
      expect(await text('/openapi.yaml')).toContain('/sparql:');
      const assets = [...(await text('/')).matchAll(/<(?:script|link)[^>]* (?:src|href)="(?!data:)([^"]+)"/g)];
      expect(assets).not.toEqual([]);
      for (const [, path] of assets) expect((await fetch(new URL(path, `http://127.0.0.1:${port}`))).status).toBe(200);
    } finally {
      await server.stop();
    }
    expect(await server.ended).toBe(0);
  });

  it('gives a strict TypeScript program its types, and runs it', async () => {
    cpSync(new URL('consumer.mts', import.meta.url), join(project, 'consumer.mts'));
    const tsc = join(ROOT, 'node_modules/typescript/bin/tsc');
    await run(project, process.execPath, tsc, '--strict', '--module', 'nodenext', '--target', 'es2022', 'consumer.mts');
    expect(JSON.parse(await run(project, process.execPath, 'consumer.mjs'))).toEqual({
      added: 2,
      names: ['Deimos', 'Phobos'],
      served: 'name\r\nMoon\r\n',
      refusal: 'syntax',
    });
  });
});
