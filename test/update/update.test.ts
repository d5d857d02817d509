import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { serve } from '../remote/loopback-server.js';
import { PREFIXES, TestStore } from '../support/store.js';

const update = (store, text, call = {}) => store.run('update', { text: PREFIXES + text, ...call });
const quads = (store) => store.rows('SELECT ?s ?p ?o ?g { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }');
const graphs = (store) => store.rows('SELECT ?g { GRAPH ?g {} }');
const DATA = ':a :p 1 . :g { :a :p 2 } :h { :a :p 3 }';
const [D, G, H] = [':a :p 1 -', ':a :p 2 :g', ':a :p 3 :h'];

describe('operations', () => {
  test.each([
    ['', [D, G, H], 0, 0],
    ['INSERT DATA { :a :p 1, 01 . GRAPH :g { :a :p 1 } }', [D, ':a :p 01 -', ':a :p 1 :g', G, H], 2, 0],
    ['DELETE DATA { :a :p 2, 01, :new . GRAPH :g { :a :p 2 } GRAPH :none { :a :p 1 } }', [D, H], 0, 1],
    ['DELETE WHERE { GRAPH ?g { ?s ?p ?o } }', [D], 0, 2],
    ['DELETE { ?s :p ?o } INSERT { ?s :p ?o } WHERE { ?s :p ?o }', [D, G, H], 1, 1],
    ['DELETE { ?s :p ?n, ?unbound } WHERE { ?s :p ?o BIND(?o + 70 AS ?n) }', [D, G, H], 0, 0],
    ['INSERT { ?o :p ?s . ?s ?o ?s . GRAPH ?o { ?s :p ?s } ?s :p ?no } WHERE { ?s :p ?o }', [D, G, H], 0, 0],
    ['WITH :g DELETE { ?s :p ?o } INSERT { ?s :q ?o } WHERE { ?s :p ?o }', [D, ':a :q 2 :g', H], 1, 1],
    ['WITH :g INSERT { ?s :q ?o } USING :h WHERE { ?s :p ?o }', [D, G, ':a :q 3 :g', H], 1, 0],
    ['WITH :g INSERT { ?s :q ?o } WHERE { GRAPH :h { ?s :p ?o } }', [D, G, ':a :q 3 :g', H], 1, 0],
    [
      'INSERT { ?s :q ?o } USING NAMED :h WHERE { { ?s :p ?o } UNION { GRAPH ?g { ?s :p ?o } } }',
      [D, G, H, ':a :q 3 -'],
      1,
      0,
    ],
    [
      'INSERT DATA { :b :p 8 }; DELETE { :b :p ?o } INSERT { :b :p ?n } WHERE { :b :p ?o BIND(?o + 1 AS ?n) }',
      [D, G, H, ':b :p 9 -'],
      2,
      1,
    ],
    ['ADD :g TO DEFAULT', [D, ':a :p 2 -', G, H], 1, 0],
    ['COPY :g TO :h', [D, G, ':a :p 2 :h'], 1, 1],
    ['MOVE DEFAULT TO :new', [':a :p 1 :new', G, H], 1, 1],
    ['MOVE :g TO :g', [D, G, H], 0, 0],
    ['COPY SILENT :none TO :g', [D, G, H], 0, 0],
    ['CLEAR DEFAULT', [G, H], 0, 1],
    ['DROP NAMED', [D], 0, 2],
    ['DROP ALL; INSERT DATA { GRAPH :g { :a :p 2 } }', [G], 1, 3],
  ])('%s', async (text, expected, inserted, deleted) => {
    const store = await TestStore.with(DATA);
    expect(await update(store, text)).toEqual({ inserted, deleted });
    expect(await quads(store)).toEqual(expected.toSorted());
  });

  test('a graph exists until it is dropped', async () => {
    const store = await TestStore.with(DATA);
    await update(store, 'CREATE GRAPH :e; CLEAR GRAPH :g; DELETE WHERE { GRAPH :h { ?s ?p ?o } }');
    expect(await graphs(store)).toEqual([':e', ':g', ':h']);
    await update(store, 'DROP GRAPH :g; MOVE :e TO :f; CREATE SILENT GRAPH :h; DROP SILENT GRAPH :g');
    expect(await graphs(store)).toEqual([':f', ':h']);
  });

  test.each([
    ['CREATE GRAPH :g', /exists already/],
    ['DROP GRAPH :none', /does not exist/],
    ['CLEAR GRAPH :a', /does not exist/],
    ['COPY :none TO :g', /does not exist/],
    ['INSERT DATA { 1 :p 1 }', /a subject is an IRI or a blank node/],
    ['INSERT DATA { :a :p "x"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString> }', /language tag/],
    ['INSERT { :a :p "x"@abcdefghi } WHERE {}', /not a language tag/],
    ['LOAD <file:data.nt>', /http/],
  ])('%s fails, and undoes the whole request', async (text, message) => {
    const store = await TestStore.with(DATA);
    await expect(update(store, `INSERT DATA { :x :y :z }; CLEAR DEFAULT; ${text}`)).rejects.toThrow(message);
    expect(await quads(store)).toEqual([D, G, H]);
  });

  test('the protocol’s dataset stands for USING, and not beside it', async () => {
    const store = await TestStore.with(DATA);
    const dataset = { defaultGraphs: ['<http://example.org/g>'], namedGraphs: [] };
    await update(store, 'INSERT { ?s :q ?o } WHERE { ?s :p ?o }', { dataset });
    expect(await store.rows('SELECT ?o { :a :q ?o }')).toEqual(['2']);
    await expect(update(store, 'WITH :g INSERT { :a :b :c } WHERE {}', { dataset })).rejects.toThrow(/combined/);
  });

  test('a union default graph changes what matches, not where changes go', async () => {
    const store = await TestStore.with(DATA, { unionDefaultGraph: true });
    expect(await update(store, 'DELETE { ?s :p ?o } INSERT { ?s :q ?o } WHERE { ?s :p ?o }')).toEqual({
      inserted: 3,
      deleted: 1,
    });
    expect(await store.rows('SELECT ?g ?p { GRAPH ?g { ?s ?p ?o } }')).toEqual([':g :p', ':h :p']);
  });

  test('blank nodes are fresh in each request, each solution and after a restart', async () => {
    const text = `INSERT DATA { _:b :p 1; :q <<( _:b :p 1 )>> };
      INSERT { _:b :p ?n . ?made :p ?n } WHERE { VALUES ?n { 1 2 } BIND(BNODE() AS ?made) }`;
    const first = new TestStore();
    await update(first, text);
    await update(first, text);
    const reopened = new TestStore(first.folder);
    await update(reopened, text);
    expect(await reopened.rows('SELECT (COUNT(DISTINCT ?s) AS ?n) { ?s :p ?o }')).toEqual(['15']);
    expect(await reopened.rows('SELECT (COUNT(*) AS ?n) { ?s :q <<( ?s :p 1 )>> }')).toEqual(['3']);
  });

  test('what a template makes counts against the request’s memory', async () => {
    const store = new TestStore(undefined, { queryMemoryBytes: 200_000 });
    const numbers = Array.from({ length: 100 }, (_, n) => `:n${n}`).join(' ');
    const text = `INSERT { ?a :p ?b } WHERE { VALUES ?a { ${numbers} } VALUES ?b { ${numbers} } }`;
    await expect(update(store, text)).rejects.toMatchObject({ code: 'limit' });
  });
});

test('what a service sends is not stored unless it is RDF', async () => {
  const result = { head: { vars: ['o'] }, results: { bindings: [{ o: { type: 'uri', value: 'urn:a b' } }] } };
  const { url } = await serve((_, response) => response.end(JSON.stringify(result)));
  const store = new TestStore(undefined, { allowRemote: [url] });
  await expect(update(store, `INSERT { :a :p ?o } WHERE { SERVICE <${url}> { ?s ?p ?o } }`)).rejects.toThrow(/a space/);
});

describe('LOAD', () => {
  async function setting() {
    const { url, requests } = await serve((request, response) => {
      if (request.url === '/moved') response.writeHead(302, { location: '/docs/data' }).end();
      else if (request.url === '/docs/data') response.setHeader('content-type', 'text/turtle').end('<a> <p> [] .');
      else if (request.url === '/data.nt.gz') response.end(gzipSync('<urn:a> <urn:p> <urn:b> .\n'));
      else if (request.url === '/empty') response.end();
      else if (request.url === '/broken') response.end('<urn:a> <urn:p> <urn:b> .\n<urn:a> <urn:p> .\n');
      else if (request.url === '/page') response.setHeader('content-type', 'text/html').end('<html></html>');
      else if (request.url === '/cut') response.write('<urn:a> <urn:p> <urn:b> .\n', () => response.destroy());
      else response.writeHead(404).end();
    });
    return { url, requests, store: new TestStore(undefined, { allowRemote: [url] }) };
  }

  test('resolves against the final address, and creates the graph', async () => {
    const { url, store } = await setting();
    const text = `LOAD <${url}/moved> INTO GRAPH :g; LOAD <${url}/data.nt.gz>; LOAD <${url}/empty> INTO GRAPH :e`;
    expect(await update(store, text)).toEqual({ inserted: 2, deleted: 0 });
    expect(await store.rows('SELECT ?s { GRAPH :g { ?s ?p ?o } }')).toEqual([`<${url}/docs/a>`]);
    expect(await graphs(store)).toEqual([':e', ':g']);
  });

  test.each([
    ['broken', /line 2/],
    ['cut', /cut off/],
    ['page', /web page/],
    ['missing', /404/],
  ])('of a %s document fails, or with SILENT leaves no trace', async (path, message) => {
    const { url, store } = await setting();
    await expect(update(store, `LOAD <${url}/${path}>`)).rejects.toThrow(message);
    await update(store, `INSERT DATA { :a :p 1 }; LOAD SILENT <${url}/${path}> INTO GRAPH :g; INSERT DATA { :a :p 2 }`);
    expect(await quads(store)).toEqual([':a :p 1 -', ':a :p 2 -']);
    expect(await graphs(store)).toEqual([]);
  });

  test('needs leave for a loopback address', async () => {
    const { url, requests } = await setting();
    await expect(update(new TestStore(), `LOAD <${url}/empty>`)).rejects.toMatchObject({ code: 'forbidden' });
    expect(requests).toEqual([]);
  });
});
