import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { cli } from '../support/cli.js';
import { poolWith, queryPath, serve } from '../support/server.js';
import { PREFIXES, TestStore, temporaryFolder } from '../support/store.js';

const ZOO = Array.from(
  { length: 50 },
  (_, n) => `:cat${n} a :Cat; :chases :mouse${n}; :age 1 . :mouse${n} a :Mouse; :weight 2 .`,
).join('\n');
const NAMED = `${ZOO} :cat1 :name "Tom" . :mouse1 :name "Jerry" . :mouse2 :name "Pip" .`;

test('the command line shows the schema, and lays out with a workload', async () => {
  const store = ['--store', (await TestStore.with(ZOO)).folder];
  const workload = temporaryFolder();
  expect((await cli(['schema', ...store])).stdout).toMatch(/^Entities: 100, patterns: 2, types: 2/);
  expect((await cli(['schema', ...store, '--eps', '2'])).status).toBe(2);
  expect((await cli(['partition', ...store, '--workload', workload])).stderr).toContain('no .rq or .sparql file');
  writeFileSync(join(workload, 'cats.rq'), `${PREFIXES} SELECT * { ?x a :Cat }`);
  const { stdout } = await cli(['partition', ...store, '--partitions', '2', '--workload', workload]);
  expect(stdout).toMatch(/example.org\/Cat +\d+ +\d+ +3 +150 +60.0%/);
  expect(stdout).toContain('balance 1.20');
  expect(stdout).toMatch(/Rows accessed: selected sub-partitions +50 +50 +100\n/);
});

test('explain names the partitions, and shows fewer rows read than without selection', async () => {
  const { folder } = await TestStore.with(NAMED);
  const query = `${PREFIXES} SELECT * { ?x :name ?name; :age ?age }`;
  const firstStep = async (...flags) => {
    const { stdout } = await cli(['query', '--store', folder, '--explain', '--format', 'json', ...flags, query]);
    const { steps, rows } = JSON.parse(stdout);
    return [rows, steps[0].rowsRead, steps[0].partitions?.length];
  };
  expect(await firstStep()).toEqual([1, 1, 1]);
  expect(await firstStep('--no-source-selection')).toEqual([1, 3, undefined]);
});

test('a server describes its schema and layout, and carries on while another process lays it out', async () => {
  const pool = await poolWith(NAMED);
  const { send, update } = await serve(pool);
  expect((await send('GET', '/schema?eps=1&min-points=2')).json).toMatchObject({ entities: 100, noise: 1 });
  expect((await send('GET', '/schema', { headers: { accept: 'text/turtle' } })).text).toContain('sh:NodeShape');
  expect((await send('GET', '/schema?eps=x')).status).toBe(400);
  expect((await send('GET', '/partitions')).json).toMatchObject({ strategy: 'dap', quads: 253 });

  const define = `${PREFIXES} DEFINE prey(?cat) AS SELECT ?name { ?cat a :Cat; :chases/:name ?name }`;
  const { folder } = pool.store.database;
  expect((await cli(['query', '--store', folder, define])).status).toBe(0);
  const texts = ['GET prey(:cat1)', 'SELECT ?name { ?cat a :Cat; :chases/:name ?name } ORDER BY ?name'];
  const names = async () => {
    const replies = await Promise.all(texts.map((text) => send('GET', queryPath(PREFIXES + text))));
    return replies.map(({ json }) => json.results.bindings.map(({ name }) => name.value).sort());
  };
  let status: number | undefined;
  cli(['partition', '--store', folder, '--strategy', 'hash']).then((ended) => {
    status = ended.status;
  });
  do expect(await names()).toEqual([['Jerry'], ['Jerry', 'Pip']]);
  while (status === undefined);
  expect([status, (await send('GET', '/partitions')).json.strategy]).toEqual([0, 'hash']);
  expect(await names()).toEqual([['Jerry'], ['Jerry', 'Pip']]);
  await update('INSERT DATA { :cat1 :chases :mouse2 }');
  expect((await names())[0]).toEqual(['Jerry', 'Pip']);
});
