// The tests of syntax, queries and updates. Data goes in by LOAD, and everything else by the protocol too.
import assert from 'node:assert';
import { extname } from 'node:path';
import { iri } from '../src/rdf/term.js';
import { BY_VALUE } from './exceptions.js';
import { parseQuads, type Resource } from './graph.js';
import { assertSame } from './isomorphism.js';
import type { TestCase } from './manifests.js';
import { MEDIA_TYPES, readResults } from './results.js';
import type { Site } from './site.js';

const NUMBER = /^"([^"]*)"(\^\^<http:\/\/www\.w3\.org\/2001\/XMLSchema#(?:integer|decimal|float|double)>)$/;
/** Its variables in alphabetical order are graph, object, predicate and subject. */
const EVERY_QUAD = 'SELECT * { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }';

export async function syntaxTest({ type, entry }: TestCase, site: Site): Promise<void> {
  const action = entry.get('mf:action');
  const text = site.begin(action);
  const kind = type.includes('Update') || action.value.endsWith('.ru') ? 'update' : 'query';
  const response = await site.server.send(kind, text);
  const body = await response.text();
  const code = response.ok ? 'none' : JSON.parse(body).code;
  // A request that parses may still name a graph or a server that is not there.
  const mayFail = kind === 'update' || /\bSERVICE\b/.test(text);
  const accepted = mayFail ? ['none', 'bad-request', 'conflict', 'remote', 'forbidden'] : ['none'];
  assert((type.startsWith('Negative') ? ['syntax'] : accepted).includes(code), `got ${response.status}: ${body}`);
}

export async function queryTest({ id, entry }: TestCase, site: Site): Promise<void> {
  const action = entry.get('mf:action');
  const services = action.all('qt:serviceData');
  const base = site.urlOf(action.get('qt:query'));
  const text = site.begin(
    action.get('qt:query'),
    services.map((service) => service.get('qt:endpoint').value),
  );
  const defaultsOf = (owner: Resource): { url: string }[] =>
    owner.all('qt:data').map((file) => ({ url: site.urlOf(file) }));
  for (const [n, service] of services.entries()) await site.endpoints[n + 1].hold(defaultsOf(service));
  // FROM chooses among the store's graphs, so the files that it names must be there.
  const from = [...text.matchAll(/\bFROM\s+(?:NAMED\s+)?<([^:>]*)>/gi)].map(([, name]) => new URL(name, base).href);
  const named = new Set([...action.all('qt:graphData').map((file) => site.urlOf(file)), ...from]);
  await site.server.hold([...defaultsOf(action), ...[...named].map((url) => ({ url, graph: url }))]);

  const file = entry.get('mf:result');
  const written = extname(file.value).slice(1);
  const expected = await readResults(site.textOf(file), written, site.urlOf(file));
  const isRdf = ['ttl', 'nt', 'rdf'].includes(written);
  const format = isRdf && expected.kind !== 'graph' ? 'srj' : written;
  const actual = await readResults(
    await site.server.text('query', `BASE <${base}> ${text}`, MEDIA_TYPES[format]),
    format,
    base,
  );
  assert.deepStrictEqual([actual.kind, actual.variables], [expected.kind, expected.variables]);

  let [want, have] = [expected.rows, actual.rows];
  if (id in BY_VALUE) [want, have] = [want, have].map((rows) => rows.map((row) => row.map(byValue)));
  if (entry.find('mf:resultCardinality')) {
    // REDUCED may drop duplicates, and the expected file has them all.
    assert(have.length <= want.length, 'REDUCED added rows');
    [want, have] = [want, have].map((rows) => [...new Map(rows.map((row) => [row.join(' '), row])).values()]);
  }
  const isOrdered = expected.isSequence && /\bORDER\s+BY\b[^}]*$/i.test(text);
  if (isOrdered) [want, have] = [want, have].map((rows) => rows.map((row, n) => [`${n + 1}.`, ...row]));
  assertSame(want, have);
}

function byValue(term: string): string {
  return term.replace(NUMBER, (_, digits, datatype) => `"${Number(digits)}"${datatype}`);
}

export async function updateTest({ entry }: TestCase, site: Site): Promise<void> {
  const request = entry.get('mf:action').get('ut:request');
  const text = site.begin(request);
  const before = graphsOf(entry.get('mf:action'));
  await site.server.hold(before.map(({ file, graph }) => ({ url: site.urlOf(file), graph })));
  await site.server.text('update', `BASE <${site.urlOf(request)}> ${text}`);

  const expected = graphsOf(entry.get('mf:result')).flatMap(({ file, graph }) =>
    parseQuads(site.textOf(file), extname(file.value).slice(1), site.urlOf(file)).map(([s, p, o, g]) => [
      graph ? iri(graph) : g,
      o,
      p,
      s,
    ]),
  );
  const stored = await readResults(await site.server.text('query', EVERY_QUAD, MEDIA_TYPES.srj), 'srj', '');
  assertSame(expected, stored.rows);
}

export function graphsOf(state: Resource): { file: Resource; graph?: string }[] {
  return [
    ...state.all('ut:data').map((file) => ({ file })),
    ...state.all('ut:graphData').map((it) => ({ file: it.get('ut:graph'), graph: it.get('rdfs:label').value })),
  ];
}
