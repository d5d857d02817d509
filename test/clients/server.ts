import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, beforeEach } from 'vitest';
import { freePort } from '../../dist/scripts/services/process.js';
import { startSparqlp } from '../../dist/scripts/services/sparqlp.js';
import { PREFIXES, temporaryFolder } from '../support/store.js';

export const EX = 'http://example.org/';
/** Quotes, a line break, and letters beyond Latin-1 and beyond 16 bits. */
export const AWKWARD = 'Zoë "Ż"\n𝒵 & 100%';
export const DEFINITION = `${PREFIXES} DEFINE OR REPLACE friends(?who) AS SELECT ?friend { ?who :knows ?friend }`;
export const GET = `GET friends(<${EX}ann>)`;

const DATA = `:ann :name ${JSON.stringify(AWKWARD)}@en; :age 42; :knows :bob . :bob :knows :cy .`;

export async function post(url, kind, text) {
  const headers = { 'content-type': `application/sparql-${kind}`, accept: 'application/sparql-results+json' };
  const response = await fetch(url, { method: 'POST', headers, body: PREFIXES + text });
  const body = await response.text();
  if (!response.ok) throw new Error(`${url} answered ${response.status}: ${body}`);
  return body;
}

/** A query's rows, sorted, each as its values with spaces between. */
export async function rowsAt(url, query) {
  const { head, results } = JSON.parse(await post(url, 'query', query));
  const rows = results.bindings.map((row) => head.vars.map((name) => row[name]?.value.replace(EX, ':') ?? '-'));
  return rows.map((row) => row.join(' ')).sort();
}

/** Runs `sparqlp serve` for the tests of a file or a `describe`. Each test finds the same few triples in it. */
export function useServer(flags = () => []) {
  const server = { origin: '', url: '', rows: (query) => rowsAt(server.url, query) };
  let service;
  beforeAll(async () => {
    const port = await freePort();
    service = await startSparqlp(temporaryFolder(), port, flags());
    server.origin = `http://127.0.0.1:${port}`;
    server.url = `${server.origin}/sparql`;
  });
  beforeEach(async () => {
    await post(server.url, 'update', `DROP ALL; INSERT DATA { ${DATA} }`);
  });
  afterAll(() => service?.stop());
  return server;
}

export function programPath(name) {
  return fileURLToPath(new URL(`programs/${name}`, import.meta.url));
}

/** What a program prints, as JSON. */
export async function outputOf(command, args) {
  return JSON.parse((await promisify(execFile)(command, args)).stdout);
}
