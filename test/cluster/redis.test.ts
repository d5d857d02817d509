import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { startRedis } from '../../dist/scripts/services/redis.js';
import { keyHash } from '../../dist/src/patterns/values/key-value.js';
import { chunkOf } from '../../dist/src/patterns/values/rows.js';
import { answerKey } from '../../dist/src/redis/answers.js';
import { bucketsAt } from '../../dist/src/redis/buckets.js';
import { RedisConnection } from '../../dist/src/redis/connection.js';
import { RedisValues } from '../../dist/src/redis/redis-values.js';
import { testKeyValueStore } from '../patterns/key-value-suite.js';
import { cli } from '../support/cli.js';
import { seededRandom } from '../support/random.js';
import { PREFIXES, TestStore, temporaryFolder } from '../support/store.js';
import { DATA, eventually, expectEveryKey, expectedText, INDEXES, Nodes, resultsOf } from './nodes.js';

const PASSWORD = 'p@ss/word';
const nodes = new Nodes();
const services = {};
const connections = [];

beforeAll(async () => {
  services.single = await startRedis({ folder: temporaryFolder(), nodes: 1 });
  services.cluster = await startRedis({ folder: temporaryFolder(), nodes: 3, password: PASSWORD });
});
afterAll(async () => {
  for (const connection of connections) connection.close();
  await nodes.kill();
  await Promise.all(Object.values(services).map((service) => service.stop()));
});

async function connect(kind) {
  const connection = await RedisConnection.open(`${services[kind].url}?prefix=values${connections.length}`);
  connections.push(connection);
  return connection;
}

describe.each(['single', 'cluster'])('values in a %s Redis', (kind) => {
  testKeyValueStore(async () => new RedisValues(await connect(kind)));

  const chunks = [0, 1, 2].map((first) => ({ ...chunkOf([[`"${first}"`]], 'k'), first, hash: keyHash('k'), total: 3 }));
  const size = { keys: 1, rows: 3 };

  it('shows a version only once it is whole, whatever a second loader does', async () => {
    const values = new RedisValues(await connect(kind), true);
    await values.put(1, chunks.slice(0, 2), 0);
    await expect(values.get(1, 'k')).rejects.toThrow(/missing from Redis/);
    await expect(values.seal(1, size)).rejects.toThrow(/2 of the 3 rows/);

    await values.put(2, chunks, 0);
    expect(await values.put(2, chunks.slice(0, 1), 0)).toEqual({ keys: 0, rows: 0, bytes: 0 });
    await values.seal(2, size);
    await expect(values.put(2, chunks, 1)).rejects.toThrow(/sealed/);
    expect(await values.get(2, 'k')).toMatchObject({ rows: 3, stamp: 0 });
    expect(await values.get(2, 'absent')).toBeUndefined();
  });

  it('lets a reader finish a retired version, and fails one whose version has gone', async () => {
    const values = new RedisValues(await connect(kind), true);
    await values.put(1, chunks, 0);
    await values.seal(1, size);
    const reader = values.chunks(1, 'k', { offset: 0 });
    await reader.next();
    await values.retire(bucketsAt({ version: 1 }));
    expect((await reader.next()).value.first).toBe(1);
    await values.shrink(1);
    await expect(reader.next()).rejects.toThrow(/missing from Redis/);
    await expect(values.get(1, 'absent')).rejects.toThrow(/missing from Redis/);
  });
});

describe('publishing after a write', () => {
  let store;
  let redis;
  let node;
  const url = () => `${services.single.url}?prefix=patched`;
  const publish = (verifies = false) => store.run('publish', { redis: url(), verifies });
  const write = async (text) => {
    await store.run('update', { text: PREFIXES + text });
    await publish();
  };
  const directory = async () => JSON.parse(await redis.run((client) => client.get('patched:directory')));
  /** Those that do not expire. */
  const keptBuckets = async () => {
    const keys = await redis.run((client) => client.keys('patched:*:*'));
    const lives = await Promise.all(keys.map((key) => redis.run((client) => client.ttl(key))));
    return keys.filter((_, at) => lives[at] === -1);
  };
  const expectCurrent = async (...names) => {
    await node.json('/patterns');
    for (const name of names) await expectEveryKey(node, store, name);
  };

  beforeAll(async () => {
    store = await TestStore.with(DATA);
    for (const name of ['card', 'pairs']) await store.run('define', { text: PREFIXES + INDEXES[name].text });
    await publish();
    redis = await RedisConnection.open(url());
    connections.push(redis);
    node = await nodes.server('--redis', url());
  });

  it('copies only the buckets of changed keys, and leaves a reader the state that it began with', async () => {
    const [before, { indexes }] = [await keptBuckets(), await directory()];
    await write('INSERT DATA { :p2 :nick "two" }');
    const after = await keptBuckets();
    expect([after.length, after.filter((key) => !before.includes(key)).length]).toEqual([512, 1]);
    await expectCurrent('card');
    const get = { arguments: ['<http://example.org/p2>'], offset: 0 };
    const answer = await answerKey(new RedisValues(redis, true), indexes[0], get, { format: 'csv' });
    expect(Buffer.concat((await answer.document()).chunks).toString()).toBe('name,nick\r\nné 2,\r\n');
  });

  it('follows random writes to small and chunked values, and keeps no bucket that it has replaced', async () => {
    const random = seededRandom(1);
    for (let round = 0; round < 25; round++) {
      const [who, team] = [`:p${random.int(random.pick([5, 300]))}`, `:team${random.int(8)}`];
      const insertion = `INSERT DATA { ${who} :name "name ${round}" ; :in ${team} }`;
      await write(`DELETE WHERE { ${who} :name ?name ; :in ?team } ; ${random.chance(0.6) ? insertion : ''}`);
    }
    await expectCurrent('card', 'pairs');
    expect(await keptBuckets()).toHaveLength(512);
  });

  it('puts back just the bucket that Redis has lost', async () => {
    const [lost, ...others] = await keptBuckets();
    await redis.run((client) => client.del(lost));
    await publish(true);
    const after = await keptBuckets();
    expect(after).toHaveLength(512);
    expect(after).toEqual(expect.arrayContaining(others));
    await expectCurrent('card', 'pairs');
  });

  it('serves and takes over what the first release published, which has no patches and no digests', async () => {
    expect((await directory()).format).toBe(2);
    for (const name of ['card', 'pairs']) await store.run('define', { text: `REFRESH ${name}` });
    await publish();
    const { indexes, ...rest } = await directory();
    expect([rest.format, indexes.some((index) => 'patches' in index)]).toEqual([1, false]);
    for (const key of await keptBuckets()) await redis.run((client) => client.hdel(key, 'digest'));
    const released = { ...rest, indexes: indexes.map((index) => ({ ...index, digest: 'of its pages' })) };
    await redis.run((client) => client.set('patched:directory', JSON.stringify(released)));
    await expectCurrent('card');
    await write('INSERT DATA { :p7 :name "seven" }');
    await expectCurrent('card', 'pairs');
    expect(await keptBuckets()).toHaveLength(512);
  });
});

describe('a store that publishes to a Cluster, and a GET node', () => {
  let embedded;
  let source;
  let node;
  const startSource = () => nodes.server('--store', embedded.folder, '--redis', services.cluster.url);
  const stop = (server) => server.service.stop();

  beforeAll(async () => {
    embedded = await TestStore.with(DATA);
    source = await startSource();
    node = await nodes.server('--redis', services.cluster.url);
    for (const { text } of Object.values(INDEXES)) await source.change(text);
  });

  it('answers every key as the store does, from all three nodes', async () => {
    for (const name of Object.keys(INDEXES)) await expectEveryKey(node, embedded, name);
    for (const at of [0, 1, 2]) expect(await services.cluster.command(at, 'keys', 'sparqlp:*')).toContain('sparqlp:');
  });

  it('has windows, many keys, tags and listings as the store has', async () => {
    for (const window of ['LIMIT 3 OFFSET 5000', 'LIMIT 2000 OFFSET 700', 'LIMIT 0', 'OFFSET 99999']) {
      expect(await node.text(`GET everyone() ${window}`)).toBe(await source.text(`GET everyone() ${window}`));
    }
    const post = { method: 'POST', headers: { 'content-type': 'application/json' } };
    for (const name of ['card', 'peers', 'pairs']) {
      const init = { ...post, body: JSON.stringify({ keys: INDEXES[name].keys }) };
      const [actual, expected] = [node, source].map((it) => resultsOf(it, name, {}, '&limit=900', init));
      expect(await (await actual).text()).toBe(await (await expected).text());
    }
    const [key] = INDEXES.card.keys;
    const etag = (await resultsOf(source, 'card', key)).headers.get('etag');
    expect((await resultsOf(node, 'card', key, '', { headers: { 'if-none-match': etag } })).status).toBe(304);
    const { hits: _, ...listing } = await source.json('/patterns/card');
    expect(await node.json('/patterns/card')).toMatchObject(listing);
    expect((await node.json('/patterns')).patterns).toHaveLength(4);
  });

  it('refuses everything else, and asks for its token', async () => {
    for (const text of ['SELECT * { ?s ?p ?o }', 'INSERT DATA { :a :b :c }', 'UNDEFINE card']) {
      expect(await (await node.send(text)).json()).toMatchObject({
        status: 403,
        detail: expect.stringContaining('only GET'),
      });
    }
    for (const path of ['/sparql', '/store?default', '/jobs', '/schema', '/patterns/suggestions']) {
      expect((await node.json(path)).detail).toContain('only GET');
    }
    expect([(await node.send('GET nothing()')).status, (await node.send('GET card()')).status]).toEqual([404, 400]);
    expect(await (await fetch(`${node.url}/metrics`)).text()).toContain('sparqlp_requests_total{');

    const guarded = await nodes.server('--redis', services.cluster.url, '--read-token', 'secret');
    expect((await guarded.send('GET card(:p1)')).status).toBe(401);
    expect((await guarded.send('GET card(:p1)', { authorization: 'Bearer secret' })).status).toBe(200);
    expect(await guarded.json('/health')).toEqual({ status: 'ok' });
    await stop(guarded);
  });

  it('follows writes, and names the version of the data', async () => {
    const versionOf = (reply) => Number(reply.headers.get('sparqlp-data-version') ?? Number.NaN);
    const before = versionOf(await node.send('GET card(:p2)'));
    const written = versionOf(await source.send('DELETE WHERE { :p3 :name ?name } ; INSERT DATA { :p2 :nick "two" }'));
    expect(written).toBeGreaterThan(before);
    await eventually(async () => versionOf(await node.send('GET card(:p2)'))).toBe(written);
    expect(await node.text('GET card(:p2)')).toBe('name,nick\r\nné 2,two\r\n');
    expect(await node.text('GET card(:p3)')).toBe('name,nick\r\n');

    await embedded.run('update', { text: 'INSERT DATA { <http://example.org/p4> <http://example.org/nick> "four" }' });
    await eventually(() => node.text('GET card(:p4)')).toContain('four');
    await expectEveryKey(node, embedded, 'pairs');
  });

  it('follows DEFINE OR REPLACE and UNDEFINE, and lets the old version expire', async () => {
    await source.change('DEFINE brief(?who) AS SELECT ?age { ?who :age ?age }');
    expect(await node.text('GET brief(:p41)')).toBe('age\r\n1\r\n');
    await source.change('DEFINE OR REPLACE brief(?who) AS SELECT ?team { ?who :in ?team }');
    await eventually(() => node.text('GET brief(:p41)')).toContain('team6');
    const directory = await RedisConnection.open(services.cluster.url);
    connections.push(directory);
    const { indexes } = JSON.parse(await directory.run((client) => client.get('sparqlp:directory')));
    const bucket = `sparqlp:${indexes.find(({ name }) => name === 'brief').version.toString(36)}:0`;
    const secondsLeft = () => directory.run((client) => client.ttl(bucket));
    expect(await secondsLeft()).toBe(-1);
    await source.change('UNDEFINE brief');
    expect(await secondsLeft()).toSatisfy((seconds) => seconds > 0 && seconds <= 60);
    await eventually(async () => (await node.send('GET brief(:p41)')).status).toBe(404);
  });

  it("refuses another store's Redis, and a wrong password without repeating it", async () => {
    const other = await cli(['serve', '--port', '0', '--store', temporaryFolder(), '--redis', services.cluster.url]);
    expect(other).toMatchObject({ status: 1, stderr: expect.stringContaining("another store's indexes") });
    const denied = await cli(['serve', '--port', '0', '--redis', services.cluster.url.replace(/:p.*@/, ':hunter2@')]);
    expect(denied).toMatchObject({ status: 1, stderr: expect.stringContaining('WRONGPASS') });
    expect(denied.stderr).not.toContain('hunter2');
  });

  it('gives the right answer or an error while a node is away or empty, and recovers', async () => {
    const { cluster } = services;
    const statuses = async (keys) => {
      const expected = [];
      for (const key of keys) expected.push(await expectedText(embedded, 'card', key));
      const check = async (key, at) => {
        const reply = await resultsOf(node, 'card', key);
        const text = await reply.text();
        if (reply.ok) expect(text).toBe(expected[at]);
        else expect(text).toContain('Redis at');
        return reply.status;
      };
      return [...new Set(await Promise.all(keys.map(check)))].sort();
    };
    const slot = Number(await cluster.command(0, 'cluster', 'keyslot', 'sparqlp:directory'));
    const victim = slot < 8192 ? 2 : 0;
    await cluster.kill(victim);
    const late = await (await source.send('DEFINE late(?who) AS SELECT ?age { ?who :age ?age }')).json();
    expect(late).toMatchObject({ status: 502, detail: expect.stringContaining('Redis does not have that yet') });
    expect((await node.send('GET late(:p41)')).ok).toBe(false);
    await stop(source);
    expect(await statuses(INDEXES.card.keys.slice(0, 60))).toContain(502);
    await cluster.restart(victim);
    await eventually(async () => (await node.send('GET card(:p1)')).text()).toMatch(/one|missing from Redis/);
    expect(await statuses(INDEXES.card.keys)).toContain(502);

    source = await startSource();
    await eventually(() => statuses(INDEXES.card.keys)).toEqual([200]);
    expect(await node.text('GET late(:p41)')).toBe('age\r\n1\r\n');
    for (const at of [0, 1, 2]) await cluster.command(at, 'flushall');
    await eventually(() => statuses(INDEXES.card.keys.slice(0, 30))).toEqual([200]);
  });
});
