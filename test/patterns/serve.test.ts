import { once } from 'node:events';
import { DataFactory } from 'rdf-data-factory';
import { describe, expect, it } from 'vitest';
import { openStore } from '../../dist/src/index.js';
import { cli, startCli } from '../support/cli.js';
import { NUMBERS, poolWith, queryPath, serve, until } from '../support/server.js';
import { PREFIXES, temporaryFolder } from '../support/store.js';
import { IndexedStore, numbered } from './support.js';

const EX = 'http://example.org/';
const DATA = ':ann :in :x ; :tag 1, "a b", true, "c"@en, "12" . :bob :in :x . :cy :in :y ; :tag 1.5 .';
const MEMBERS = 'DEFINE members(?team) AS SELECT ?who { ?who :in ?team } ORDER BY ?who';
const ENDLESS =
  'DEFINE slow(?a) AS SELECT ?b { ?a :n ?x . ?b :n ?y . ?c :n ?z . ?d :n ?v . ?e :n ?w FILTER(?x + ?y + ?z + ?v + ?w < 0) }';
const CSV = { accept: 'text/csv' };
const cells = ({ text }) => text.replaceAll(EX, '').trim().split('\r\n');
const results = (name, parameters) =>
  `/patterns/${encodeURIComponent(name)}/results?${new URLSearchParams({ format: 'csv', ...parameters })}`;

async function served(data = DATA, options = {}) {
  const pool = await poolWith(data, { settings: { indexUpkeepMs: 60_000 } });
  return { pool, ...(await serve(pool, options)) };
}

describe('SPARQLP over HTTP', () => {
  it('defines, gets, lists and drops', async () => {
    const { send, query, update } = await served();
    expect((await query(MEMBERS)).json).toMatchObject({ outcome: 'defined', keys: 2, rows: 3 });
    expect((await update(MEMBERS)).json).toMatchObject({ outcome: 'unchanged', keys: 2 });
    expect(cells(await query('GET members(:x)', CSV))).toEqual(['who', 'ann', 'bob']);
    expect(cells(await query(`BASE <${EX}> GET members(<x>) OFFSET 1`, CSV))).toEqual(['who', 'bob']);
    expect(cells(await query('SELECT ?s { ?s :in :y } ORDER BY ?s', CSV))).toEqual(['s', 'cy']);
    expect(cells(await send('GET', results('members', { team: `${EX}x`, limit: 1 })))).toEqual(['who', 'ann']);
    expect((await send('GET', '/patterns')).json.patterns).toMatchObject([
      { name: 'members', parameters: ['team'], state: 'current', hits: 4 },
    ]);
    expect((await send('GET', '/jobs')).json.jobs).toMatchObject([
      { kind: 'define', state: 'done', result: { rows: 3 } },
    ]);

    const refusals = [
      [() => query('GET nothing(1)'), 404],
      [() => query('GET members(1, 2)'), 400],
      [() => update(`${MEMBERS} LIMIT 1`), 409],
      [() => send('GET', queryPath('UNDEFINE members')), 400],
      [() => send('GET', queryPath('GET members(1)', { 'default-graph-uri': EX })), 400],
      [() => send('GET', results('members', {})), 400],
      [() => send('GET', results('members', { team: 1, other: 2 })), 400],
      [() => send('GET', results('members', { team: '"open' })), 400],
      [() => send('GET', results('members', { team: 1, limit: -1 })), 400],
      [() => send('GET', results('members', { team: 1, format: 'turtle' })), 406],
      [() => send('GET', '/jobs/1'), 404],
    ];
    for (const [attempt, status] of refusals) expect((await attempt()).status, `${attempt}`).toBe(status);
    expect((await query('GET members(:x')).json).toMatchObject({ status: 400, code: 'syntax', line: 2 });

    expect((await send('DELETE', '/patterns/members')).status).toBe(204);
    expect([(await send('GET', '/patterns/members')).status, (await query('GET members(:x)')).status]).toEqual([
      404, 404,
    ]);
  });

  it('reads terms from a URL and many keys from a POST', async () => {
    const { send, update } = await served();
    await update('DEFINE :tagged(?tag) AS SELECT ?who { ?who :tag ?tag }');
    const found = async (tag) =>
      cells(await send('GET', results(`${EX}tagged`, { tag })))
        .slice(1)
        .join();
    for (const tag of [
      '1',
      '"1"^^<http://www.w3.org/2001/XMLSchema#integer>',
      'a b',
      '"a\\u0020b"',
      'true',
      '"c"@EN',
      '"12"',
    ]) {
      expect(await found(tag), tag).toBe('ann');
    }
    expect([await found('1.5'), await found('12'), await found('')]).toEqual(['cy', '', '']);
    const post = (body) =>
      send('POST', results(`${EX}tagged`, {}), { headers: { 'content-type': 'application/json' }, body });
    expect(cells(await post('{"keys": [{"tag": 1.5}, {"tag": "no"}, {"tag": "a b"}, {"tag": "1.5"}]}'))).toEqual([
      'tag,who',
      '1.5,cy',
      'a b,ann',
    ]);
    for (const body of ['{', '{"keys": [1]}', '{"keys": [{}]}', '{"keys": [{"tag": null}]}'])
      expect((await post(body)).status).toBe(400);
  });

  it("sends an ETag that changes with the key's rows alone", async () => {
    const { send, update } = await served(`${DATA} ${numbered(12_000, (n) => `:m${n} :in :large .`)}`);
    await update(MEMBERS);
    const ask = (team, etag) =>
      send('GET', results('members', { team: EX + team }), { headers: etag ? { 'if-none-match': etag } : {} });
    const teams = ['x', 'y', 'z', 'large'];
    const first = await Promise.all(teams.map((team) => ask(team)));
    expect(cells(first[3])).toHaveLength(12_001);
    const statuses = () => Promise.all(teams.map(async (team, i) => (await ask(team, first[i].headers.etag)).status));
    expect(await statuses()).toEqual([304, 304, 304, 304]);
    await update('INSERT DATA { :dee :in :y, :z }');
    expect(await statuses()).toEqual([304, 200, 200, 304]);
    await update('CLEAR DEFAULT');
    expect(await statuses()).toEqual([200, 200, 200, 200]);
  });

  it('sees the writes of another process at once, and rebuilds what they leave out of date', async () => {
    const { pool, send, query, update } = await served();
    await update(MEMBERS);
    await query('GET members(:y)');
    const elsewhere = (text) => cli(['query', '--store', pool.folder, PREFIXES + text]);
    await elsewhere('INSERT DATA { :dee :in :y }');
    expect(cells(await query('GET members(:y)', CSV))).toEqual(['who', 'cy', 'dee']);
    await elsewhere('CLEAR DEFAULT ; INSERT DATA { :eve :in :y }');
    expect(cells(await query('GET members(:y)', CSV))).toEqual(['who', 'eve']);
    await until(async () => (await send('GET', '/patterns/members')).json.state === 'current');
    expect((await send('GET', '/patterns/members')).json.rows).toBe(1);
    expect((await send('GET', '/jobs')).json.jobs[0].kind).toBe('rebuild');
  });

  it('runs a build as a job that can be watched and cancelled, while other requests go on', async () => {
    const { send, query, update } = await served(`${DATA} ${NUMBERS}`);
    await update(MEMBERS);
    const prefer = { prefer: 'wait=1, respond-async' };
    const slow = await update(ENDLESS, prefer);
    const queued = await update('REFRESH members', prefer);
    expect([slow.status, queued.json.state]).toEqual([202, 'queued']);
    expect((await update('DEFINE f(?k) AS SELECT * {}', prefer)).status).toBe(400);
    await until(async () => (await send('GET', slow.headers.location)).json.stage === 'joining');
    expect((await send('GET', '/patterns/slow')).json.state).toBe('building');
    expect((await update(MEMBERS)).json.outcome).toBe('unchanged');
    await update('INSERT DATA { :dee :in :y }');
    expect(cells(await query('GET members(:y)', CSV))).toEqual(['who', 'cy', 'dee']);
    expect((await send('DELETE', slow.headers.location)).json.state).toBe('cancelled');
    await until(async () => (await send('GET', queued.headers.location)).json.state === 'done');
    expect((await send('GET', '/patterns')).json.patterns.map(({ name }) => name)).toEqual(['members']);
  });

  it('suggests definitions that then answer their queries', async () => {
    const { send, query, update } = await served();
    const mates = (who) => `SELECT ?key { :${who} :in ?team . ?key :in ?team FILTER(?key != :${who}) }`;
    for (const text of [
      mates('ann'),
      mates('cy'),
      mates('ann'),
      'SELECT * { ?s :tag 1 }',
      'ASK { :ann :in ?t }',
      'ASK { :cy :in ?t }',
    ]) {
      await query(text);
    }
    for (const limit of [1, 2]) await query(`SELECT ?s { ?s :tag ?n FILTER(?n > ${limit}) }`);
    const { suggestions } = (await send('GET', '/patterns/suggestions')).json;
    expect(suggestions).toMatchObject([
      { count: 3, define: expect.stringContaining('(?key_) AS SELECT ?key { ?key_ <') },
    ]);
    expect((await update(suggestions[0].define)).json.outcome).toBe('defined');
    const explained = await send('GET', `/explain?${new URLSearchParams({ query: PREFIXES + mates('bob') })}`);
    expect(explained.json.indexes).toEqual([suggestions[0].name]);
    expect(cells(await query(mates('bob'), CSV))).toEqual(['key', 'ann']);
    expect((await send('GET', '/patterns/suggestions')).json.suggestions).toEqual([]);
  });

  it('serves only GET in public mode', async () => {
    const { send, query, update } = await served(DATA, { public: true, token: 'secret' });
    expect((await update(MEMBERS)).status).toBe(401);
    await update(MEMBERS, { authorization: 'Bearer secret' });
    const replies = [
      await query('GET members(:x)'),
      await send('GET', '/patterns'),
      await send('GET', '/patterns/suggestions'),
    ];
    expect(replies.map(({ status }) => status)).toEqual([200, 200, 403]);
  });
});

describe('SPARQLP in the library', () => {
  it('defines, gets, refreshes and undefines', async () => {
    const store = await openStore(temporaryFolder());
    const values = async (rows) => (await (await rows).toArray()).map(({ who }) => who.value.replace(EX, ''));
    await store.load({ data: PREFIXES + DATA });
    expect(await store.define(PREFIXES + MEMBERS)).toMatchObject({ outcome: 'defined', rows: 3 });
    expect(await values(store.get('members', [new DataFactory().namedNode(`${EX}x`)]))).toEqual(['ann', 'bob']);
    expect(await values(store.get('members', [`${EX}x`], { offset: 1 }))).toEqual(['bob']);
    expect(await values(store.query(`${PREFIXES}GET members(:y)`))).toEqual(['cy']);
    await expect(store.get('members', [1], { limit: 0.5 })).rejects.toThrow('limit must be a whole number');
    expect((await store.refresh('members')).outcome).toBe('refreshed');
    expect(await store.patterns()).toMatchObject([{ name: 'members', hits: 3 }]);
    await store.undefine('members');
    await expect(store.get('members', [1])).rejects.toMatchObject({ code: 'not-found' });
    await store.close();
  });
});

describe('Ctrl-C', () => {
  it('cancels a build, which leaves nothing behind', async () => {
    const store = await IndexedStore.with(NUMBERS);
    const child = startCli(['query', '--store', store.folder, PREFIXES + ENDLESS]);
    await until(() => store.tableSizes()[0] > 0);
    child.kill('SIGINT');
    const [[status], stderr] = await Promise.all([once(child, 'close'), child.stderr.toArray()]);
    expect([status, `${stderr}`, store.tableSizes()]).toEqual([
      1,
      'sparqlp: the request was cancelled\n',
      [0, 0, 0, 0],
    ]);
  });
});
