import { createReadStream, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { Hono } from 'hono';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { createApp, openStore, SparqlpError } from '../../dist/src/index.js';
import { busyThreads, HUGE, NUMBERS, until } from '../support/server.js';
import { PREFIXES, temporaryFolder } from '../support/store.js';

let store;
beforeAll(async () => {
  store = await openStore(join(temporaryFolder(), 'db'));
  await store.load({ data: PREFIXES + NUMBERS });
});
afterAll(() => store.close());

const all = async (text) => (await store.query(PREFIXES + text)).toArray();

it('gives rows of RDF/JS terms', async () => {
  const result = await store.query(`${PREFIXES}SELECT * {
    VALUES (?iri ?text ?number ?none ?__proto__) { (:a "a\\t\\n\\"😀"@en-GB 01 UNDEF <<( :a :b 1.0 )>>) } }`);
  expect(result).toMatchObject({ type: 'rows', variables: ['iri', 'text', 'number', 'none', '__proto__'] });
  const [row] = await result.toArray();
  expect(Object.entries(row)).toMatchObject([
    ['iri', { termType: 'NamedNode', value: 'http://example.org/a' }],
    ['text', { value: 'a\t\n"😀', language: 'en-GB' }],
    ['number', { value: '01', datatype: { value: 'http://www.w3.org/2001/XMLSchema#integer' } }],
    ['__proto__', { termType: 'Quad', object: { value: '1.0' } }],
  ]);
  await expect(result.toArray()).rejects.toThrow('only once');
});

it('gives empty rows, no rows, booleans and quads', async () => {
  expect(await all('SELECT * {}')).toEqual([{}]);
  expect(await all('SELECT * { ?s :none ?o }')).toEqual([]);
  expect(await all('CONSTRUCT {} {}')).toEqual([]);
  expect(await store.query('ASK { FILTER(false) }')).toEqual({ type: 'boolean', value: false });
  expect(await all('CONSTRUCT { [] :p "a b ." } {}')).toMatchObject([
    { subject: { termType: 'BlankNode' }, object: { value: 'a b .' }, graph: { termType: 'DefaultGraph' } },
  ]);
});

it('streams, and frees its thread when a loop is left', async () => {
  expect(await all('SELECT * { ?a :n ?x . ?b :n ?y }')).toHaveLength(40_000);
  for await (const { a } of await store.query(HUGE)) {
    expect(a.termType).toBe('NamedNode');
    break;
  }
  await until(() => busyThreads(store.pool) === 0);
  const endless = async () => {
    for await (const _ of await store.query(HUGE, { timeout: 0.3 }));
  };
  await expect(endless()).rejects.toMatchObject({ code: 'timeout' });
});

it('loads files and streams, and updates', async () => {
  const file = join(temporaryFolder(), 'data.nt');
  writeFileSync(file, '<urn:a> <urn:b> "c" .\nbad\n');
  await expect(store.load(file)).rejects.toMatchObject({ code: 'bad-data', place: { file, line: 2 } });
  await expect(store.load(file, { graph: 'g' })).rejects.toBeInstanceOf(SparqlpError);
  const warnings = [];
  const options = { graph: 'urn:g', lenient: true, onWarning: (warning) => warnings.push(warning) };
  expect(await store.load([file], options)).toEqual({ read: 1, added: 1, skipped: 1 });
  expect(await store.load({ data: createReadStream(file) }, options)).toEqual({ read: 1, added: 0, skipped: 1 });
  expect(warnings).toHaveLength(2);
  expect(await store.update('DROP GRAPH <urn:g>')).toEqual({ inserted: 0, deleted: 1 });
  await expect(openStore(temporaryFolder(), { create: false })).rejects.toMatchObject({ code: 'store' });
});

it.each([
  ["a folder's path", () => openStore()],
  ['queryMemory must be a number', () => openStore(temporaryFolder(), { queryMemory: '1GB' })],
  ['maxUpload must be a number', async () => createApp(store, { maxUpload: '1GB' })],
  ['timeout must be a number', () => store.query('ASK {}', { timeout: '5s' })],
  ['must be a string', () => store.update(Buffer.from('CLEAR ALL'))],
  ['must be an array', () => store.get('f', { s: 'urn:a' })],
  ['or { data }', () => store.load(Buffer.from('<urn:a> <urn:b> 1 .'))],
  ['not parsed quads', () => store.load({ data: [{ termType: 'Quad' }] })],
])('tells a caller without types: %s', async (cause, call) => {
  await expect(call()).rejects.toMatchObject({ code: 'bad-request', message: expect.stringContaining(cause) });
});

it("takes a file's text with its byte order mark", async () => {
  expect(await store.query('\ufeffASK {}')).toEqual({ type: 'boolean', value: true });
});

it('makes an app that works without a socket, mounted in another', async () => {
  const app = new Hono().route('/data', createApp(store, { token: 'w' }));
  const put = (headers) => app.request('/data/store/g', { method: 'PUT', headers, body: '<a> <b> <c> .' });
  expect([(await put({})).status, (await put({ authorization: 'Bearer w' })).status]).toEqual([401, 201]);
  const body = new URLSearchParams({ query: 'SELECT ?g { GRAPH ?g {} }', format: 'csv' });
  const reply = await app.request('/data/sparql', { method: 'POST', body });
  expect(await reply.text()).toBe('g\r\nhttp://localhost/data/store/g\r\n');
});

it('declares its types with nothing but its dependencies', () => {
  const { dependencies } = JSON.parse(readFileSync(new URL('../../package.json', import.meta.url), 'utf8'));
  const files = new Set([new URL('../../dist/src/index.d.ts', import.meta.url).href]);
  const packages = new Set();
  for (const file of files) {
    const code = readFileSync(fileURLToPath(file), 'utf8').replace(/\/\*[\s\S]*?\*\//g, '');
    for (const [, name] of code.matchAll(/(?:from |import\()['"]([^'"]+)/g)) {
      if (name.startsWith('.')) files.add(new URL(name.replace(/\.js$/, '.d.ts'), file).href);
      else packages.add(name);
    }
  }
  // Both bring their own types.
  expect([...packages].sort()).toEqual(['@rdfjs/types', 'hono']);
  expect(Object.keys(dependencies)).toEqual(expect.arrayContaining([...packages]));
});
