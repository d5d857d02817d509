import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { afterAll, afterEach, beforeAll, describe, expect, inject, it } from 'vitest';
import { startKafka } from '../../dist/scripts/services/kafka.js';
import { startRedis } from '../../dist/scripts/services/redis.js';
import { Broker } from '../../dist/src/kafka/broker.js';
import { Dispatcher } from '../../dist/src/kafka/dispatcher.js';
import { Tickets } from '../../dist/src/kafka/tickets.js';
import { cli } from '../support/cli.js';
import { PREFIXES, TestStore, temporaryFolder } from '../support/store.js';
import { DATA, eventually, expectEveryKey, INDEXES, Nodes } from './nodes.js';

const nodes = new Nodes();
let kafka;
let embedded;

beforeAll(async () => {
  kafka = await startKafka(temporaryFolder());
  embedded = await TestStore.with(DATA);
  for (const { text } of Object.values(INDEXES)) await embedded.run('define', { text: PREFIXES + text });
});
afterAll(async () => {
  await nodes.kill();
  await kafka?.stop();
});

async function ended(server, job) {
  await eventually(async () => (await server.json(job)).state).toMatch(/done|failed|cancelled/);
  return server.json(job);
}

/** An endpoint that holds its requests, which keeps a build that asks it half done for as long as a test likes. */
class Gate {
  held = [];
  requests = 0;
  status = undefined;
  server = createServer((request, response) => {
    request.resume();
    this.requests++;
    this.held.push(response);
    if (this.status) this.open(this.status);
  });

  async listen() {
    await once(this.server.listen(0, '127.0.0.1'), 'listening');
    this.url = `http://127.0.0.1:${this.server.address().port}/`;
  }

  definition(name) {
    return `DEFINE ${name}(?who) AS SELECT ?age ?x { ?who :age ?age SERVICE <${this.url}> { ?x :p :o } }`;
  }

  open(status = 200) {
    this.status = status;
    const body = { head: { vars: ['x'] }, results: { bindings: [{ x: { type: 'uri', value: 'urn:x' } }] } };
    for (const response of this.held.splice(0)) {
      response.writeHead(status, { 'content-type': 'application/sparql-results+json' }).end(JSON.stringify(body));
    }
  }

  shut() {
    this.open();
    this.status = undefined;
    this.requests = 0;
  }
}

describe('workers that share an embedded store', () => {
  const gate = new Gate();
  let folder;
  let server;
  let worker;
  const startWorker = () => nodes.worker('--store', folder, '--kafka', kafka.secureUrl, '--allow-remote', gate.url);
  const halfBuilt = async (name) => {
    const job = await server.submit(gate.definition(name));
    await eventually(() => gate.requests).toBeGreaterThan(0);
    return job;
  };
  const expectWhole = async (name, job) => {
    expect(await ended(server, job)).toMatchObject({ state: 'done', result: { keys: 300, rows: 300 } });
    expect(await server.text(`GET ${name}(:p41)`)).toBe('age,x\r\n1,urn:x\r\n');
  };

  beforeAll(async () => {
    await gate.listen();
    ({ folder } = await TestStore.with(DATA));
    [server, worker] = await Promise.all([nodes.server('--store', folder, '--kafka', kafka.url), startWorker()]);
  });
  afterEach(() => gate.shut());
  afterAll(async () => {
    await nodes.kill();
    gate.server.close();
  });

  it('build every key as the store itself would, through TLS and SASL', async () => {
    for (const [name, { text }] of Object.entries(INDEXES)) {
      expect((await server.change(text)).stages.map((stage) => stage.name)).toContain('joining');
      await expectEveryKey(server, embedded, name);
    }
    await eventually(() => worker.output).toMatch(/(Finished[\s\S]*){4}/);
  });

  it('refuse a wrong password without repeating it, and an unknown certificate', async () => {
    const start = (url) => cli(['worker', '--store', folder, '--kafka', url]);
    const [denied, untrusted] = await Promise.all([
      start(kafka.secureUrl.replace(/:\w+@/, ':hunter2@')),
      start(kafka.secureUrl.replace(/\?.*/, '')),
    ]);
    expect(denied).toMatchObject({ status: 1, stderr: expect.stringMatching(/authentication failed/i) });
    expect(denied.stderr).not.toContain('hunter2');
    expect(untrusted).toMatchObject({ status: 1, stderr: expect.stringContaining('certificate') });
  });

  it('report progress, and stop when the job is cancelled', async () => {
    const job = await halfBuilt('unwanted');
    await eventually(async () => (await server.json(job)).stage).toBe('joining');
    expect(await server.json(job, { method: 'DELETE' })).toMatchObject({ state: 'cancelled' });
    await eventually(() => worker.output).toMatch(/Gave up.*cancelled/);
    expect((await server.send('GET unwanted(:p1)')).status).toBe(404);
  });

  it('try three times, and then name the cause', async () => {
    gate.open(500);
    const { state, error } = await ended(server, await server.submit(gate.definition('failing')));
    expect([state, error.code]).toEqual(['failed', 'remote']);
    expect(error.detail).toMatch(/500.*tried 3 times/s);
    expect((await server.send('GET failing(:p1)')).status).toBe(404);
  });

  it('take no harm from a task that comes again, during its job or after it', async () => {
    const broker = await Broker.open(kafka.url, () => {});
    try {
      const job = await halfBuilt('twice');
      const [ticket] = readdirSync(join(folder, 'jobs'));
      await broker.send('tasks', [{ ticket, part: 0 }, { not: 'a task' }]);
      gate.open();
      await expectWhole('twice', job);
      await server.change('UNDEFINE twice');
      await broker.send('tasks', [{ ticket, part: 1 }]);
      await eventually(() => worker.output).toContain(`Gave up task ${ticket}/1`);
      expect((await server.send('GET twice(:p1)')).status).toBe(404);
    } finally {
      await broker.close();
    }
  });

  it('finish the job of one that was killed', async () => {
    const job = await halfBuilt('orphan');
    worker.signal('SIGKILL');
    await worker.ended;
    expect((await server.send('GET orphan(:p1)')).status).toBe(404);
    gate.open();
    worker = await startWorker();
    await expectWhole('orphan', job);
  });

  it('finish a job across a restart of the broker, and take the next', async () => {
    const job = await halfBuilt('survivor');
    await kafka.kill();
    gate.open();
    await kafka.restart();
    await expectWhole('survivor', job);
    expect(await server.change('REFRESH card')).toMatchObject({ outcome: 'refreshed', keys: 300 });
  });

  it('stop at a signal, as the server does', async () => {
    for (const service of [worker, server.service]) service.signal('SIGTERM');
    expect([await worker.ended, await server.service.ended]).toEqual([0, 0]);
  });
});

describe('a job that no worker finishes', () => {
  async function withDispatcher(prefix, silenceMs, work) {
    const broker = await Broker.open(`${kafka.url}?prefix=${prefix}`, () => {});
    const dispatcher = new Dispatcher(broker, new Tickets(temporaryFolder()), silenceMs);
    try {
      await dispatcher.start();
      await work(broker, () => dispatcher.run({}, 1, { signal: { aborted: false } }));
    } finally {
      await broker.close();
    }
  }

  it('fails when there is none', () =>
    withDispatcher('idle', 200, (_, run) => expect(run()).rejects.toThrow(/no worker has reported/)));

  it('fails when one after another starts it', () =>
    withDispatcher('fatal', undefined, async (broker, run) => {
      const starts = (task) => [...'abcdef'].map((attempt) => ({ ...task, attempt, type: 'running' }));
      await broker.listen('tasks', (value) => broker.send('reports', starts(JSON.parse(value))));
      await expect(run()).rejects.toThrow(/5 workers have started a task/);
    }));
});

describe('workers on a warehouse', () => {
  let redis;
  let flags;
  let server;
  let node;
  let workers;
  let warehouse;

  beforeAll(async () => {
    redis = await startRedis({ folder: temporaryFolder(), nodes: 1 });
    warehouse = join(temporaryFolder(), 'warehouse');
    await embedded.run('export', { folder: warehouse });
    flags = ['--warehouse', warehouse, '--spark', inject('spark'), '--kafka', `${kafka.url}?prefix=warehouse`];
    server = await nodes.server(...flags, '--redis', redis.url);
    [node, ...workers] = await Promise.all([
      nodes.server('--redis', redis.url),
      nodes.worker(...flags, '--redis', redis.url),
      nodes.worker(...flags, '--redis', redis.url),
    ]);
  });
  afterAll(async () => {
    await nodes.kill();
    await redis?.stop();
  });

  it('share the loading of shards into Redis', async () => {
    for (const name of ['peers', 'pairs']) {
      const { stages } = await server.change(INDEXES[name].text);
      expect(stages.find((stage) => stage.name === 'loading').notes).toEqual(['workers loaded 4 shards into Redis']);
      await expectEveryKey(node, embedded, name);
    }
    await expectEveryKey(server, embedded, 'pairs');
    for (const { output } of workers) expect(output).toMatch(/Started.*: load/);
    expect((await node.send('GET pairs(:team1)')).headers.get('sparqlp-data-version')).toMatch(/^0-/);
    expect(await server.json('/patterns/peers')).toMatchObject({ state: 'current', keys: 280 });
    expect(await server.text('SELECT ?n { { GET peers(:team1, 1) } }')).toBe('n\r\n2\r\n');
    expect(readdirSync(join(warehouse, 'shards'))).toEqual([]);
  });

  it('load the shard of one that was killed, and show nothing before', async () => {
    const [victim] = workers;
    victim.output = '';
    await redis.command(0, 'client', 'pause', '600000', 'write');
    const job = await server.submit(INDEXES.card.text);
    await eventually(() => victim.output).toMatch(/Started.*: load/);
    victim.signal('SIGKILL');
    await victim.ended;
    expect((await node.send('GET card(:p1)')).status).toBe(404);
    await redis.command(0, 'client', 'unpause');
    expect(await ended(server, job)).toMatchObject({ state: 'done', result: { keys: 300 } });
    await expectEveryKey(node, embedded, 'card');
  });

  it('build again what Redis has lost', async () => {
    for (const name of ['peers', 'pairs']) await server.change(`UNDEFINE ${name}`);
    await redis.command(0, 'flushall');
    await eventually(async () => (await server.json('/jobs')).jobs[0]).toMatchObject({
      kind: 'rebuild',
      state: 'done',
    });
    await eventually(() => node.text('GET card(:p1)')).toBe('name,nick\r\nné 1,one\r\n');
  });

  it('leave the loading to a server without Redis', async () => {
    const alone = await nodes.server(...flags, '--store', temporaryFolder());
    await alone.change(INDEXES.card.text);
    await expectEveryKey(alone, embedded, 'card');
  });
});
