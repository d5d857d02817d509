import { once } from 'node:events';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { beforeAll, describe, expect, test } from 'vitest';
import { cli, startCli } from '../support/cli.js';
import { RUNAWAY } from '../support/server.js';
import { TestStore, temporaryFolder } from '../support/store.js';

const TRIPLE = '<urn:a> <urn:p> "1" .\n';
const MANY = Array.from({ length: 20_000 }, (_, i) => `<urn:s${i}> <urn:p> "${i}" .\n`).join('');

function fileWith(content, name = 'file') {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, content);
  return path;
}

test('--version and --help succeed on standard output', async () => {
  const { version } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  expect(await cli(['--version'])).toEqual({ status: 0, stdout: `${version}\n`, stderr: '' });
  expect(await cli(['load', '--help'])).toMatchObject({ status: 0, stdout: expect.stringContaining('Examples:') });
});

test.each([
  [[], 'Usage'],
  [['lod'], 'Did you mean load'],
  [['dump'], '--store'],
  [['load', '--store', 'db', '--graph', 'g', '-'], 'absolute IRI'],
  [['query', '--store', 'db'], 'either as text or with --file'],
  [['query', '--store', 'db', '--format', 'turtle', 'ASK {}'], 'use one of json'],
  [['query', '--store', 'db', 'examples/moons.rq'], 'use --file'],
  [['infer', '--store', 'db', '--rules', 'owl'], 'owl-horst'],
])('%j is a fault of usage', async (args, message) => {
  expect(await cli(args)).toEqual({ status: 2, stdout: '', stderr: expect.stringContaining(message) });
});

describe('load', () => {
  test('reads standard input into a graph, and dump gives it back', async () => {
    const store = join(temporaryFolder(), 'db');
    const args = ['load', '--store', store, '--graph', '<urn:g>', '--format', 'nt', '--lenient', '-'];
    const loaded = await cli(args, { input: `${TRIPLE}broken\n` });
    expect(loaded).toMatchObject({ status: 0, stdout: '' });
    expect(loaded.stderr).toMatch(/warning: standard input, line 2.*\n.*1 new, 1 skipped/);
    expect((await cli(['dump'], { env: { SPARQLP_STORE: store } })).stdout).toBe('<urn:a> <urn:p> "1" <urn:g> .\n');
  });

  test('a failure removes the folders that it made, and no others', async () => {
    const parent = temporaryFolder();
    const failed = await cli(['load', '--store', join(parent, 'a', 'b'), fileWith(`${TRIPLE}<urn:a> .\n`, 'bad.nt')]);
    expect(failed).toMatchObject({ status: 1, stderr: expect.stringContaining('bad.nt, line 2') });
    expect(readdirSync(parent)).toEqual([]);
  });

  test.each(['new', 'existing'])('Ctrl-C leaves a %s store as it was', async (kind) => {
    const earlier = kind === 'existing' && (await TestStore.with(TRIPLE));
    const store = earlier ? earlier.folder : join(temporaryFolder(), 'db');
    const child = startCli(['load', '--store', store, '--format', 'nt', '--memory', '1k', '--lenient', '-']);
    child.stdin.on('error', () => {}).write(`${MANY.repeat(4)}broken\n${MANY.repeat(4)}`);
    // The warning shows that the load is under way.
    await once(child.stderr, 'data');
    child.kill('SIGINT');
    expect(await once(child, 'close')).toEqual([null, 'SIGINT']);
    if (earlier) expect(await earlier.text('dump')).toBe(TRIPLE);
    else expect(existsSync(store)).toBe(false);
  });
});

describe('on a loaded store', () => {
  let folder: string;
  const query = (args, options) => cli(['query', '--store', folder, ...args], options);
  beforeAll(async () => {
    ({ folder } = await TestStore.with(`${MANY} :g { :a :q 7 }`));
  });

  test('a query gives SPARQL JSON to a pipe, and takes its flags', async () => {
    const { stdout } = await query(['--union-default-graph', '--base', 'http://example.org/', 'SELECT * { <a> ?p 7 }']);
    expect(JSON.parse(stdout).results.bindings).toEqual([{ p: { type: 'uri', value: 'http://example.org/q' } }]);
  });

  test('an update is carried out, and a request may come on standard input', async () => {
    expect(await query(['INSERT DATA { <urn:new> <urn:r> 1 }'])).toMatchObject({ status: 0, stdout: '' });
    expect((await query(['--format', 'tsv', '-'], { input: 'ASK { <urn:new> ?p ?o }' })).stdout).toBe('true\n');
  });

  test('a syntax error shows its line and a caret', async () => {
    const file = fileWith(Buffer.from('\ufeffSELECT *\r\n\t{ ?s ?p }', 'utf16le'), 'q.rq');
    const { status, stderr } = await query(['--file', file]);
    expect(status).toBe(1);
    expect(stderr).toMatch(/q\.rq, line 2, column 10: .*\n {2}\t\{ \?s \?p \}\n {2}\t {8}\^\n$/);
  });

  test('--explain shows the plan', async () => {
    const { stdout } = await query(['--explain', 'SELECT * { ?s <urn:p> "5" }']);
    expect(stdout).toMatch(/match \?s <urn:p> "5".*\n1 row, planned in/s);
  });

  test('--timeout stops a runaway query', async () => {
    const runaway = 'SELECT (COUNT(*) AS ?n) { ?a ?b ?c . ?d ?e ?f . ?g ?h ?i FILTER(STR(?c) < CONCAT(?f, ?i)) }';
    expect(await query(['--timeout', '0.2', runaway])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining('--timeout'),
    });
  });

  test('--timeout stops a runaway regular expression, and lets an ordinary one answer', async () => {
    const matching = (filter, seconds) =>
      query(['--timeout', seconds, '--format=csv', `SELECT ?s { ?s ?p ?n ${filter} }`]);
    expect(await matching(RUNAWAY, '3')).toMatchObject({ status: 1, stderr: expect.stringContaining('--timeout') });
    expect(await matching('FILTER REGEX(?n, "^777$")', '600')).toEqual({
      status: 0,
      stdout: 's\r\nurn:s777\r\n',
      stderr: '',
    });
  });

  test.each([[[]], [['--timeout', '600']]])('a reader that leaves ends the output quietly %j', async (flags) => {
    const endless = 'SELECT * { ?a ?b ?c . ?d ?e ?f FILTER REGEX(?c, ".") }';
    const child = startCli(['query', '--store', folder, ...flags, endless]);
    child.stdout.once('data', () => child.stdout.destroy());
    expect(await Promise.all([text(child.stderr), once(child, 'close')])).toEqual(['', [0, null]]);
  });

  test('a backup can be inspected, exported and checked, and its damage gives exit code 1', async () => {
    const copy = join(temporaryFolder(), 'copy');
    expect((await cli(['backup', '--store', folder, copy])).status).toBe(0);
    expect((await cli(['stats', '--store', copy])).stdout).toMatch(/Named graphs +1\n.*Compression rate +\d/s);
    expect((await cli(['export', '--store', copy, `${copy}-parquet`])).stderr).toMatch(/Exported 20,00\d quads/);
    expect(await cli(['check', '--store', copy])).toMatchObject({ status: 0, stdout: 'ok\n' });
    new TestStore(copy).store.database.run('DELETE FROM blocks');
    const { status, stdout } = await cli(['check', '--store', copy, '--format', 'json']);
    expect([status, JSON.parse(stdout).problems[0].what]).toEqual([1, 'a block of the store is damaged']);
  });
});

test('only load and serve create a store', async () => {
  const store = join(temporaryFolder(), 'typo');
  const { status, stderr } = await cli(['query', '--store', store, 'ASK {}']);
  expect([status, stderr, existsSync(store)]).toEqual([1, expect.stringContaining('there is no store'), false]);
});
