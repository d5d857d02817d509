import { randomUUID } from 'node:crypto';
import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest';
import { freePort } from '../../dist/scripts/services/process.js';
import { startSparqlp } from '../../dist/scripts/services/sparqlp.js';
import { localTask } from '../../dist/src/commands/local-task.js';
import { Stages } from '../../dist/src/patterns/build/stages.js';
import { parseDefinition } from '../../dist/src/patterns/parse-definition.js';
import { Spark } from '../../dist/src/spark/client.js';
import { computeShards, loadShard } from '../../dist/src/warehouse/define/shards.js';
import { cli } from '../support/cli.js';
import { PREFIXES, TestStore, temporaryFolder } from '../support/store.js';
import { exported, fileWith, warehouseAt } from './warehouses.js';

const COUNT = 'SELECT (COUNT(*) AS ?n) { ?s :p ?o }';
/** 10^12 rows to count: it ends only by being stopped. */
const ENDLESS = 'SELECT (COUNT(*) AS ?n) { ?a :p ?b . ?c :p ?d . ?e :p ?f . ?g :p ?h FILTER(?a != ?c || ?e != ?g) }';

describe('serve --warehouse', () => {
  let warehouse;
  let folder;
  let server;
  let url;
  const post = (kind, text, init = {}) =>
    fetch(`${url}/sparql`, {
      method: 'POST',
      body: new URLSearchParams({ [kind]: PREFIXES + text }),
      headers: { accept: 'text/csv' },
      ...init,
    });

  beforeAll(async () => {
    const triples = Array.from({ length: 1000 }, (_, n) => `:s${n % 100} :p :o${n} .`);
    warehouse = await exported(await TestStore.with(triples.join('\n')));
    ({ folder } = warehouse.settings.warehouse);
    const port = await freePort();
    url = `http://127.0.0.1:${port}`;
    const flags = ['--warehouse', folder, '--spark', inject('spark'), '--timeout', '0', '--workers', '2'];
    server = await startSparqlp(temporaryFolder(), port, flags);
  });
  afterAll(() => server?.stop());

  it('answers queries, DEFINE and GET', async () => {
    expect(await (await post('query', COUNT)).text()).toBe('n\r\n1000\r\n');
    expect((await post('update', 'DEFINE size(?s) AS SELECT (COUNT(*) AS ?n) { ?s :p ?o }')).status).toBeLessThan(300);
    expect(await (await post('query', 'GET size(:s1)')).text()).toBe('n\r\n10\r\n');
  });

  it('refuses updates and uploads', async () => {
    const upload = { method: 'PUT', body: '<urn:a> <urn:b> <urn:c> .', headers: { 'content-type': 'text/turtle' } };
    for (const reply of [
      await post('update', 'INSERT DATA { :a :p :b }'),
      await fetch(`${url}/store?default`, upload),
    ]) {
      expect(reply.status).toBe(403);
      expect((await reply.json()).detail).toContain('load --warehouse');
    }
  });

  // Each endless job takes an executor's only core, so the last query is answered only if Spark has dropped them.
  it('stops the Spark job at a timeout, and when the client goes', async () => {
    for (let round = 0; round < 2; round++) {
      await expect(warehouse.text('query', { text: PREFIXES + ENDLESS }, { timeoutMs: 2500 })).rejects.toMatchObject({
        code: 'timeout',
      });
      await expect(post('query', ENDLESS, { signal: AbortSignal.timeout(2500) })).rejects.toThrow();
    }
    expect(await warehouse.rows(COUNT)).toEqual(['1000']);
  });

  it('shows the SQL and the partitions on the command line', async () => {
    const flags = ['--warehouse', folder, '--spark', inject('spark')];
    const { stdout } = await cli(['query', ...flags, '--explain', PREFIXES + COUNT]);
    expect(stdout).toMatch(/\?s <http:\/\/example.org\/p> \?o from partitions \{\d\}/);
    expect(stdout).toMatch(/count\(\*\)[\s\S]*WHERE .*predicate_group = \d+/);
  });

  it('joins with a SERVICE', async () => {
    const asking = warehouseAt(folder, { allowRemote: [url] });
    const text = `SELECT (COUNT(*) AS ?n) { :s1 :p+ ?o SERVICE <${url}/sparql> { ?s :p ?o } }`;
    expect(await asking.rows(text)).toEqual(['10']);
  });

  it('goes on when Spark no longer knows its session, as after a restart', async () => {
    await warehouse.rows(COUNT);
    Spark.at(inject('spark')).session.sessionId = randomUUID();
    expect(await warehouse.rows(COUNT)).toEqual(['1000']);
  });

  it('says when Spark is away', async () => {
    const away = `127.0.0.1:${await freePort()}`;
    expect(await cli(['query', '--warehouse', folder, '--spark', `sc://${away}`, PREFIXES + COUNT])).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`Spark at ${away} cannot be reached`),
    });
  });

  it('computes shards once, loads each any number of times, and notices a lost one', async () => {
    const definition = parseDefinition(`${PREFIXES} DEFINE objects(?s) AS SELECT ?o { ?s :p ?o }`, undefined);
    const task = localTask(warehouse.store, { settings: warehouse.settings });
    await warehouse.store.read(async () => {
      const shards = await computeShards(definition, 'token', task, new Stages(() => {}));
      const again = new Stages(() => {});
      expect(await computeShards(definition, 'token', task, again)).toEqual(shards);
      expect(again.report()).toEqual([]);

      const totals = new Map();
      const target = { put: (_, chunks) => chunks.map(({ key, total }) => totals.set(key, total)) };
      let keys = 0;
      for (let shard = 0; shard < shards.count; shard++) {
        const size = await loadShard(definition, shards, shard, target, 1, task);
        expect(await loadShard(definition, shards, shard, target, 1, task)).toEqual(size);
        keys += size.keys;
      }
      expect([keys, totals.size, new Set(totals.values())]).toEqual([100, 100, new Set([10])]);
      rmSync(join(folder, 'shards', shards.name, 'rows', 'shard=1'), { recursive: true });
      await expect(loadShard(definition, shards, 1, target, 1, task)).rejects.toThrow(/missing or cut short/);
    });
  });

  it('takes a load on top of the export, which the running server then follows', async () => {
    const more = fileWith('more.nt', '<http://example.org/s1> <http://example.org/p> _:new .\n');
    const { stderr } = await cli(['load', '--warehouse', folder, '--spark', inject('spark'), more]);
    expect(stderr).toContain('Read 1 statement, 1 new');
    const size = async () => (await post('query', 'GET size(:s1)')).text();
    await expect.poll(size, { interval: 500, timeout: 120_000 }).toBe('n\r\n11\r\n');
    expect(await (await post('query', COUNT)).text()).toBe('n\r\n1001\r\n');
  });
});
