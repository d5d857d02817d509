// Requests that would take all memory or all time, against a server with default flags and little memory.
import { deepStrictEqual, equal, ok } from 'node:assert/strict';
import { request } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Random } from '../bench/data/random.js';
import { LOOPBACK } from '../scripts/services/process.js';
import { batchOf, definition, INDEXES, lineOf } from './data.js';
import { Inspection } from './inspection.js';
import { holdUnder, MEGABYTE } from './memory-cap.js';
import { Server } from './server.js';

const ITEMS = 20_000;
/** What only time can stop is given little. The rest must meet a limit on memory. */
const TIMED = ['regex', 'clients that stop reading', 'large waiting bodies', 'half-sent headers'];
const TIMEOUT_SECONDS = 8;
const AT_ONCE = 8;
const WATCH_MS = 50;
const MAX_PROBE_MS = 2000;

const PAIRS = '?a <urn:label> ?x . ?b <urn:label> ?y';
const doubled = (times: number, step: (text: string) => string): string =>
  Array.from({ length: times }, (_, n) => `BIND(${step(`?v${n}`)} AS ?v${n + 1})`).join(' ');

const RUNAWAYS: Record<string, string> = {
  join: `SELECT (COUNT(*) AS ?n) { { SELECT DISTINCT ?a ?b { ${PAIRS} } } { SELECT DISTINCT ?b ?a { ${PAIRS} } } }`,
  sort: `SELECT ?a ?b { ${PAIRS} } ORDER BY ?y ?x`,
  'sort by new text': `SELECT ?a ?b { ${PAIRS} } ORDER BY CONCAT(?y, ?x)`,
  GROUP_CONCAT: `SELECT (GROUP_CONCAT(?y) AS ?all) { ${PAIRS} } GROUP BY ?a`,
  path: 'SELECT DISTINCT * { ?a (<urn:next>|^<urn:next>)+ ?b } ORDER BY ?b',
  regex: `ASK { ?a <urn:label> ?x FILTER(REGEX(CONCAT("${'a'.repeat(60)}!", ?x), "^(a+)+\\\\1$")) }`,
  'text by CONCAT': `SELECT (MD5(?v40) AS ?n) { ?a <urn:label> ?v0 ${doubled(40, (it) => `CONCAT(${it}, ${it})`)} }`,
  'text by REPLACE': `SELECT (MD5(?v6) AS ?n) { ?a <urn:label> ?v0 ${doubled(6, (it) => `REPLACE(${it}, ".", SUBSTR(STR(${it}), 1, 6000))`)} }`,
};

/** Each resolves with how its requests ended. */
const TRIALS: Record<string, (server: Server) => Promise<string[]>> = {
  ...Object.fromEntries(
    Object.entries(RUNAWAYS).map(([name, text]) => [name, (server: Server) => many(AT_ONCE, () => send(server, text))]),
  ),
  async 'clients that stop reading'(server) {
    const endings = await many(200, () => send(server, `SELECT * { ${PAIRS} }`, false));
    ok(endings.includes('unread'), 'no reply began in time');
    return endings;
  },
  'large waiting bodies'(server) {
    const body = Buffer.from(`${RUNAWAYS.regex} #`.padEnd(30 * MEGABYTE, 'x'));
    return many(60, () => send(server, body));
  },
  async 'half-sent headers'(server) {
    const head = Buffer.from('GET /health HTTP/1.1\r\nX-Padding: '.padEnd(MEGABYTE, 'x'));
    const endings: Promise<string>[] = [];
    // All in one turn would hold up this process, and with it the GETs that it times.
    for (; endings.length < 1500; await sleep(2)) endings.push(stall(server, head));
    return Promise.all(endings);
  },
};

export async function tryLimits(scratch: string, capBytes: number, only: string): Promise<void> {
  const folder = join(scratch, 'store');
  await Inspection.of(folder, async (store) => {
    const chain = Array.from({ length: ITEMS }, (_, n) => `<urn:item/0/${n}> <urn:next> <urn:item/0/${n + 1}> .`);
    await store.load([...batchOf(0, ITEMS, new Random(1)).map(lineOf), ...chain]);
    await store.run('define', { text: definition(INDEXES[0]) });
  });
  const failed: string[] = [];
  for (const [name, trial] of Object.entries(TRIALS).filter(([name]) => new RegExp(only).test(name))) {
    try {
      console.log(`${name}: ${await underCap(folder, capBytes, TIMED.includes(name), trial)}`);
    } catch (error) {
      console.log(`${name}: FAILED, ${error}`);
      failed.push(name);
    }
  }
  deepStrictEqual(failed, []);
}

async function underCap(
  folder: string,
  capBytes: number,
  isTimed: boolean,
  trial: (typeof TRIALS)[string],
): Promise<string> {
  const seconds = `${isTimed ? TIMEOUT_SECONDS : 0}`;
  const flags = ['--timeout', seconds, '--header-timeout', seconds, '--log', 'none'];
  const server = await Server.start(folder, flags, capBytes);
  const peak = (): number => server.process.peakMemory();
  holdUnder(capBytes, server.process);
  const get = (): Promise<string> => server.ask('query', 'GET tagged(<urn:tag/1>)');
  let [isOver, slowestMs] = [false, 0];
  const probe = async (expected: string): Promise<void> => {
    for (; !isOver; await sleep(WATCH_MS)) {
      const began = performance.now();
      const [rows, health] = await Promise.all([get(), server.fetch('/health').then((reply) => reply.json())]);
      slowestMs = Math.max(slowestMs, Math.round(performance.now() - began));
      deepStrictEqual([rows, health], [expected, { status: 'ok' }]);
    }
  };
  try {
    ok(peak() > 0, 'measuring memory needs /proc');
    await server.ask('query', 'ASK {}');
    const [expected] = await Promise.all([get(), get()]);
    const [endings] = await Promise.all([trial(server).finally(() => (isOver = true)), probe(expected)]);
    equal(await server.ask('query', 'SELECT ?b { <urn:item/0/0> <urn:next> ?b }'), '?b\n<urn:item/0/1>\n');
    const counts = [...new Set(endings)].map((it) => `${endings.filter((other) => other === it).length} × ${it}`);
    const summary = `${counts.join(', ')}; peak ${Math.round(peak() / MEGABYTE)} MB; slowest GET ${slowestMs} ms`;
    const isOrderly = endings.every((ending) =>
      (isTimed ? /^(408|422|503|504|unread|cut off)$/ : /^(422|503)$/).test(ending),
    );
    ok(isOrderly && peak() <= capBytes && slowestMs <= MAX_PROBE_MS, summary);
    return summary;
  } catch (error) {
    await sleep(WATCH_MS * 4);
    if (server.process.alive) throw error;
    throw new Error(`the server died at ${Math.round(peak() / MEGABYTE)} MB: ${server.process.output.slice(0, 600)}`);
  } finally {
    await server.process.stop(1000);
  }
}

function many(count: number, start: () => Promise<string>): Promise<string[]> {
  return Promise.all(Array.from({ length: count }, start));
}

/** Resolves with the status. A client that does not read stays until the time limit has passed. */
function send({ port }: Server, body: string | Buffer, reads = true): Promise<string> {
  return new Promise((resolve) => {
    const headers = { 'content-type': 'application/sparql-query' };
    const sent = request({ host: LOOPBACK, port, path: '/sparql', method: 'POST', headers, agent: false }, (reply) => {
      const leave = (ending: string): void => {
        resolve(ending);
        sent.destroy();
      };
      if (reads || reply.statusCode !== 200) reply.resume().on('end', () => leave(`${reply.statusCode}`));
      else setTimeout(() => leave('unread'), TIMEOUT_SECONDS * 1000);
      reply.on('error', () => resolve('cut off'));
    });
    sent.on('error', () => resolve('cut off')).end(body);
  });
}

/** Sends the start of a request, and resolves with the status once the server has closed the connection. */
function stall({ port }: Server, start: Buffer): Promise<string> {
  return new Promise((resolve) => {
    let status = 'cut off';
    connect(port, LOOPBACK)
      .once('data', (reply) => (status = `${reply}`.split(' ')[1]))
      .on('error', () => {})
      .on('close', () => resolve(status))
      .write(start);
  });
}
