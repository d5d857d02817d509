import { brotliCompressSync, gunzipSync, gzipSync } from 'node:zlib';
import { Parser } from 'n3';
import request from 'supertest';
import { beforeAll, describe, expect, it } from 'vitest';
import { ROUTES } from '../../dist/src/server/routes/routes.js';
import { NUMBERS, OPENAPI, poolWith, queryPath, serve } from '../support/server.js';
import { PREFIXES, TestStore } from '../support/store.js';

const FORM = 'application/x-www-form-urlencoded';
const DIRECT = 'application/sparql-query';
let server;
beforeAll(async () => {
  server = await serve(await poolWith(`${NUMBERS} :g1 { :a :in 1 } :g2 { :a :in 2, 3 }`));
});

const post = (type, body, path = '/sparql') =>
  server.send('POST', path, { headers: type ? { 'content-type': type } : {}, body });
const values = ({ json }) => json.results.bindings.map(({ x }) => x.value).sort();

describe('queries', () => {
  const text = 'SELECT ("é+&%" AS ?x) {}';

  it('come in the three forms of the protocol', async () => {
    const replies = await Promise.all([
      request(server.url).get('/sparql').query({ query: text, output: 'json', timeout: '' }),
      request(server.url).post('/sparql/').type('form').send({ query: text }),
      request(server.url).post('/sparql').type(`${DIRECT}; charset="UTF-8"`).send(`\ufeff${text}`),
      request(server.url).post('/sparql').query({ query: text }),
    ]);
    for (const { type, body } of replies) {
      expect(type).toBe('application/sparql-results+json');
      expect(values({ json: body })).toEqual(['é+&%']);
    }
  });

  it('may be in a declared Latin-1, or have a bare percent sign', async () => {
    const latin = '; charset=ISO-8859-1';
    expect(values(await post(DIRECT + latin, Buffer.from(text, 'latin1')))).toEqual(['é+&%']);
    expect(values(await post(FORM + latin, 'query=SELECT("%E9"AS?x){}'))).toEqual(['é']);
    expect(values(await post(FORM, 'query=SELECT("5% %C3%A9"AS?x){}'))).toEqual(['5% é']);
  });

  it('may fill a URL of 1 MB', async () => {
    expect((await server.send('GET', queryPath(`ASK {} #${'x'.repeat(1e6)}`))).json.boolean).toBe(true);
  });

  it('take their dataset from the protocol, over FROM', async () => {
    const from = `${PREFIXES}SELECT ?x FROM :g1 { { :a :in ?x } UNION { GRAPH ?x {} } }`;
    const ask = async (parameters) => values(await server.send('GET', queryPath(from, parameters)));
    expect(await ask({ 'default-graph-uri': '' })).toEqual(['1']);
    expect(await ask({ 'default-graph-uri': 'http://example.org/g2' })).toEqual(['2', '3']);
    expect(await ask({ 'named-graph-uri': 'http://example.org/g2' })).toEqual(['http://example.org/g2']);
  });

  it('have the endpoint as their base', async () => {
    expect(values(await server.query('SELECT (<a> AS ?x) {}'))).toEqual([`${server.url}/a`]);
  });

  it.each([
    ['ASK {}', 'application/sparql-results+xml;q=0.9, text/csv;q=0.1', {}, 'application/sparql-results+xml'],
    ['SELECT * {}', 'application/json', { format: 'csv' }, 'text/csv; charset=utf-8'],
    ['DESCRIBE <urn:a>', '*/*', {}, 'text/turtle; charset=utf-8'],
    ['CONSTRUCT {} {}', 'application/ld+json', {}, 'application/ld+json'],
    ['ASK {}', 'image/png', {}, 'application/problem+json'],
  ])('negotiate: %s for %s', async (query, accept, parameters, type) => {
    const { headers } = await server.send('GET', queryPath(query, parameters), { headers: { accept } });
    expect(headers['content-type']).toBe(type);
  });

  it('can be explained', async () => {
    expect((await post(DIRECT, `${PREFIXES}SELECT * { ?s :n ?n }`, '/explain')).json.rows).toBe(200);
  });
});

it('explains a GET: as a lookup, or by its query while the index does not hold', async () => {
  const pool = await poolWith(':a :n 1, 2, 3 . :g { :a :n 4 }');
  await pool.run('define', { text: `${PREFIXES}DEFINE n(?s) AS SELECT ?n { ?s :n ?n }` });
  const explain = async (of, text) =>
    (await of.send('POST', '/explain', { headers: { 'content-type': DIRECT }, body: PREFIXES + text })).json;
  const own = await serve(pool);
  expect(await explain(own, 'GET n(:a) OFFSET 1')).toMatchObject({
    rows: 2,
    indexes: ['n'],
    steps: [{ operator: 'index', detail: 'n(<http://example.org/a>) offset 1' }],
  });
  expect([(await explain(own, 'GET m(:a)')).status, (await explain(own, 'GET n(')).code]).toEqual([404, 'syntax']);

  const union = new TestStore(pool.folder, { unionDefaultGraph: true });
  const { rows, indexes, steps } = await union.run('explain', { text: `${PREFIXES}GET n(:a) OFFSET 1` });
  expect([rows, indexes]).toEqual([3, []]);
  expect(steps.map(({ operator }) => operator)).toContain('match');
});

it('takes no rounded number for a key', async () => {
  const own = await serve(await poolWith(':a :id 9007199254740993 . :b :id 9007199254740992 .'));
  await own.update('DEFINE byId(?id) AS SELECT ?x { ?x :id ?id }');
  const headers = { 'content-type': 'application/json' };
  const ask = (id) => own.send('POST', '/patterns/byId/results', { headers, body: `{"keys":[{"id":${id}}]}` });
  expect((await ask('9007199254740993')).json).toMatchObject({
    status: 400,
    detail: expect.stringContaining('in quotes'),
  });
  expect(values(await ask('"9007199254740993"'))).toEqual(['http://example.org/a']);
});

it('carries out updates, with the dataset of the protocol', async () => {
  expect((await post(FORM, 'update=INSERT+DATA{<urn:u><urn:p>0}')).json).toEqual({ inserted: 1, deleted: 0 });
  const copy = `${PREFIXES}INSERT { <urn:u> <urn:p> ?x } WHERE { :a :in ?x }`;
  await post('application/sparql-update', copy, '/sparql?using-graph-uri=http://example.org/g2');
  expect(values(await server.query('SELECT ?x { <urn:u> ?p ?x }'))).toEqual(['0', '2', '3']);
});

describe('refusals', () => {
  it.each([
    ['GET', '/sparql?query=ASK{}&query=ASK{}', undefined, undefined, 400],
    ['GET', '/sparql?update=CLEAR+ALL', undefined, undefined, 400],
    ['GET', '/sparql?query=CLEAR+ALL', undefined, undefined, 400],
    ['GET', '/sparql?query=UNDEFINE+f', undefined, undefined, 400],
    ['GET', '/sparql?query=ASK{FILTER("%E9")}', undefined, undefined, 400],
    ['GET', '/sparql?query=ASK{}&default-graph-uri=relative', undefined, undefined, 400],
    ['GET', '/sparql?query=', undefined, undefined, 400],
    ['GET', '/?query=ASK{}', undefined, undefined, 404],
    ['GET', '/nowhere', undefined, undefined, 404],
    ['PUT', '/sparql?query=ASK{}', undefined, undefined, 405],
    ['POST', '/sparql', FORM, 'query=ASK{}&update=CLEAR+ALL', 400],
    ['POST', '/sparql', FORM, 'update=ASK{}', 400],
    ['POST', '/sparql', FORM, 'other=1', 400],
    ['POST', '/sparql?query=ASK{}', DIRECT, 'ASK {}', 400],
    ['POST', '/sparql', DIRECT, 'CLEAR ALL', 400],
    ['POST', '/explain', DIRECT, 'CLEAR ALL', 400],
    ['POST', '/sparql', 'text/plain', 'ASK {}', 415],
    ['POST', '/sparql', undefined, 'query=ASK{}', 415],
    ['POST', '/sparql', `${DIRECT}; charset=UTF-16`, Buffer.from('ASK {}', 'utf16le'), 415],
  ])('%s %s as %s, %s', async (method, path, type, body, status) => {
    const reply = await server.send(method, path, { headers: type ? { 'content-type': type } : {}, body });
    expect([reply.status, reply.json.status]).toEqual([status, status]);
    expect((await server.query('ASK { :s0 :n 0 }')).json.boolean).toBe(true);
  });

  it.each(['columns', 'comunica'])('place a syntax error (%s)', async (executor) => {
    const own = await serve(await poolWith('', { settings: { executor } }));
    expect((await own.query('ASK {\n  ?s ?p }')).json).toMatchObject({ code: 'syntax', line: 3, column: 9 });
  });
});

describe('compression', () => {
  const gzip = { 'accept-encoding': 'br, gzip;q=0.8' };

  it.each([20, 400, 40_000])('packs %i rows for a client that accepts it', async (rows) => {
    const text = `SELECT * { ?a :n ?x . ?b :n ?y } LIMIT ${rows}`;
    const { headers, bytes } = await server.query(text, gzip);
    expect(headers).toMatchObject({ 'content-encoding': 'gzip', vary: 'Accept, Accept-Encoding' });
    expect(gunzipSync(bytes).equals((await server.query(text)).bytes)).toBe(true);
  });

  it('leaves alone a tiny reply, and a client that declines', async () => {
    expect((await server.query('ASK {}', gzip)).json.boolean).toBe(true);
    const declined = await server.query('SELECT * { ?s :n ?n }', { 'accept-encoding': 'gzip;q=0' });
    expect(declined.json.results.bindings).toHaveLength(200);
  });

  it.each([
    ['gzip', gzipSync('ASK {}'), 200],
    ['br', brotliCompressSync('ASK {}'), 200],
    ['gzip', gzipSync('ASK {}').subarray(0, -4), 400],
    ['compress', 'ASK {}', 415],
  ])('takes a request in %s', async (coding, body, status) => {
    const headers = { 'content-type': DIRECT, 'content-encoding': coding };
    expect((await server.send('POST', '/sparql', { headers, body })).status).toBe(status);
  });
});

describe('about the server', () => {
  const description = async (of) => new Parser().parse((await of.send('GET', '/sparql')).text);
  const objects = (quads, name) => quads.filter((it) => it.predicate.value.endsWith(name)).map((it) => it.object.value);

  it('describes the service, in bounded size however many graphs there are', async () => {
    const graphs = Array.from({ length: 3000 }, (_, n) => `:g${n} { :s :p${n} 1, 2 }`).join('\n');
    const other = await serve(await poolWith(`:s :p0 0 . ${graphs}`));
    const quads = await description(other);
    expect(objects(quads, '#endpoint')).toEqual([`${other.url}/sparql`]);
    expect(objects(quads, 'void#triples').slice(0, 3)).toEqual(['6001', '1', '2']);
    expect(objects(quads, 'void#properties')).toEqual(['3000']);
    expect(objects(quads, '#name')).toHaveLength(100);
    expect(quads.length).toBeLessThan(1000);
    await other.update('DROP NAMED');
    expect(objects(await description(other), 'void#triples')[0]).toBe('1');
  });

  it('counts requests for Prometheus', async () => {
    const fresh = await serve(server.site.pool);
    for (const path of ['/health', '/health', '/sparql?query=bad']) await fresh.send('GET', path);
    const { text } = await fresh.send('GET', '/metrics');
    expect(text).toContain('sparqlp_requests_total{method="GET",route="/health",status="200"} 2\n');
    expect(text).toContain('sparqlp_requests_total{method="GET",route="/sparql",status="400"} 1\n');
    expect(text).toContain('sparqlp_request_duration_seconds_bucket{method="GET",route="/health",le="+Inf"} 2\n');
    for (const line of text.trimEnd().split('\n')) expect(line).toMatch(/^(# (HELP|TYPE) .+|\w+({.+})? [\d.e+-]+)$/);
  });

  it('has exactly the routes of openapi.yaml', async () => {
    expect((await server.send('GET', '/openapi.yaml')).text).toMatch(/^openapi: 3/);
    const served = ROUTES.map(({ method, path }) => `${method} ${path.replace(/:(\w+)({[^}]*})?/g, '{$1}')}`);
    const described = Object.entries(OPENAPI.paths).flatMap(([path, item]) =>
      ['get', 'post', 'put', 'delete'].filter((it) => item[it]).map((method) => `${method.toUpperCase()} ${path}`),
    );
    expect(served.sort()).toEqual(described.sort());
  });
});
