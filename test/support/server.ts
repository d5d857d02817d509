// Real servers on loopback. Every reply that a test gets through `send` is held against openapi.yaml.
import { readFileSync } from 'node:fs';
import { request } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';
import Ajv from 'ajv/dist/2020.js';
import { afterAll, expect } from 'vitest';
import { parse } from 'yaml';
import { Pool } from '../../dist/src/pool/pool.js';
import { startServer } from '../../dist/src/server/server.js';
import { PREFIXES, temporaryFolder } from './store.js';

export const OPENAPI = parse(readFileSync(new URL('../../openapi.yaml', import.meta.url), 'utf8'));
const ajv = new Ajv({ strict: false, validateFormats: false });

/** 200 subjects: three patterns give 8 million rows, and five more than any test waits for. */
export const NUMBERS = Array.from({ length: 200 }, (_, n) => `:s${n} :n ${n} .`).join('\n');
export const HUGE = `${PREFIXES}SELECT * { ?a :n ?x . ?b :n ?y . ?c :n ?z . ?d :n ?v . ?e :n ?w }`;
export const ENDLESS = HUGE.replace(/}$/, 'FILTER(?x + ?y + ?z + ?v + ?w < 0) }');
/** It never comes back to look at its budget. */
export const RUNAWAY = `FILTER(REGEX(CONCAT(STR(?n), "${'a'.repeat(60)}!"), "^[0-9]*(a+)+\\\\1$"))`;

const open = [];
afterAll(async () => {
  for (const close of open.splice(0).reverse()) await close();
});

export async function poolWith(trig = '', options = {}) {
  const pool = new Pool(temporaryFolder(), { create: true, ...options });
  open.push(() => pool.close());
  if (trig) await pool.run('load', { paths: ['-'] }, { input: [Buffer.from(PREFIXES + trig)] });
  return pool;
}

export async function until(condition) {
  while (!(await condition())) await sleep(10);
}

export function busyThreads(pool, lane = 'reader') {
  return [...pool.lanes[lane].threads].filter(({ job }) => job).length;
}

export async function serve(pool, options = {}) {
  const logged = [];
  const server = await startServer(pool, { port: 0, onLog: (entry) => logged.push(entry), ...options });
  open.push(() => server.close(0));

  /** Resolves with Node's response, unread. A `body` that is a function writes to the request itself. */
  const begin = (method, path, { headers = {}, body, signal } = {}) =>
    new Promise((resolve, reject) => {
      const sent = request(server.url + path, { method, headers, signal, agent: false }, resolve).on('error', reject);
      if (typeof body === 'function') body(sent);
      else sent.end(body);
    });
  const send = async (method, path, options) => {
    const response = await begin(method, path, options);
    const bytes = Buffer.concat(await response.toArray());
    const { statusCode: status, headers } = response;
    const isJson = /json/.test(headers['content-type']) && bytes.length > 0 && !headers['content-encoding'];
    const reply = { status, headers, bytes, text: bytes.toString(), json: isJson ? JSON.parse(`${bytes}`) : undefined };
    expectDescribed(method, path, reply);
    return reply;
  };
  const post = (type) => (text, headers) =>
    send('POST', '/sparql', { headers: { 'content-type': type, ...headers }, body: PREFIXES + text });
  return {
    ...server,
    logged,
    begin,
    send,
    query: post('application/sparql-query'),
    update: post('application/sparql-update'),
  };
}

export function queryPath(text, parameters = {}) {
  return `/sparql?${new URLSearchParams({ query: text, ...parameters })}`;
}

function resolved(node) {
  return node?.$ref
    ? node.$ref
        .split('/')
        .slice(1)
        .reduce((parent, key) => parent[key], OPENAPI)
    : node;
}

function expectDescribed(method, url, { status, headers, json }) {
  if (method === 'OPTIONS') return;
  const path = url.split('?')[0].replace(/(.)\/$/, '$1');
  const templates = Object.keys(OPENAPI.paths).sort((a, b) => b.length - a.length);
  const template = templates.find((it) => new RegExp(`^${it.replace(/{\w+}/g, '.+')}$`).test(path));
  const responses = OPENAPI.paths[template]?.[method === 'HEAD' ? 'get' : method.toLowerCase()]?.responses;
  const described = resolved(responses?.[status] ?? (status >= 400 ? OPENAPI.components.responses.Problem : undefined));
  expect(described, `openapi.yaml has no ${status} for ${method} ${path}`).toBeDefined();
  const mediaType = headers['content-type']?.split(';')[0];
  expect(described.content ? Object.keys(described.content) : [undefined]).toContain(mediaType);
  const schema = described.content?.[mediaType].schema;
  if (!schema || json === undefined) return;
  const key = JSON.stringify(schema);
  if (!ajv.getSchema(encodeURIComponent(key))) {
    ajv.addSchema({ ...schema, components: OPENAPI.components }, encodeURIComponent(key));
  }
  const validate = ajv.getSchema(encodeURIComponent(key));
  expect(validate(json), JSON.stringify(validate.errors)).toBe(true);
}
