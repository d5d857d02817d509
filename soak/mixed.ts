// Queries, GETs and writes at a steady rate. The server must refuse none, and its memory must level off.
import { deepStrictEqual, equal, ok } from 'node:assert/strict';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { Random } from '../bench/data/random.js';
import { batchOf, definition, INDEXES, insertion, lineOf, queryOf, removal, SHELVES, TAGS } from './data.js';
import { Inspection } from './inspection.js';
import { Server } from './server.js';

const SAMPLES = 20;
const ITEMS = 3000;
const WRITTEN_ITEMS = 5;
/** Batch numbers, and so most terms, come round again: a dictionary that grows is no leak. */
const WRITTEN_BATCHES = 20;
/** By how much the last quarter of the run may lie above the third. */
const TOLERATED_GROWTH = 1.1;

export interface MixedReport {
  requests: Record<string, number>;
  /** Resident memory at even intervals. */
  megabytes: number[];
}

export async function mixedLoad(scratch: string, seconds: number, seed: number): Promise<MixedReport> {
  const folder = join(scratch, 'store');
  const random = new Random(seed);
  await Inspection.of(folder, async (store) => {
    await store.load(batchOf(0, ITEMS, random).map(lineOf));
    for (const index of INDEXES) await store.run('define', { text: definition(index) });
  });
  const server = await Server.start(folder);
  const report: MixedReport = { requests: {}, megabytes: [] };
  try {
    const end = Date.now() + seconds * 1000;
    const sample = async (): Promise<void> => {
      while (report.megabytes.length < SAMPLES) {
        await sleep((seconds * 1000) / SAMPLES);
        report.megabytes.push(await server.residentMegabytes());
      }
    };
    const running = Object.entries(clients(server, random)).map(async ([name, [pauseMs, request]]) => {
      for (report.requests[name] = 0; Date.now() < end; report.requests[name]++) {
        await Promise.all([request(report.requests[name]), sleep(pauseMs)]);
      }
    });
    await Promise.all([sample(), ...running]);
  } finally {
    await server.process.stop();
  }
  equal(await server.process.ended, 0, server.process.output);
  await Inspection.of(folder, (store) => store.verify());
  const peak = (quarter: number): number =>
    Math.max(...report.megabytes.slice((quarter * SAMPLES) / 4, ((quarter + 1) * SAMPLES) / 4));
  ok(peak(3) <= peak(2) * TOLERATED_GROWTH, `memory still grows: ${report.megabytes.join(', ')} MB`);
  return report;
}

type Client = [pauseMs: number, request: (turn: number) => Promise<unknown>];

function clients(server: Server, random: Random): Record<string, Client> {
  const tag = (): string => `<urn:tag/${random.below(TAGS)}>`;
  const shelf = (): string => `<urn:shelf/${random.below(SHELVES)}>`;
  const rows = async (text: string): Promise<string[]> => (await server.ask('query', text)).split('\n').sort();
  const write = async (turn: number): Promise<void> => {
    const batch = 1 + (turn % WRITTEN_BATCHES);
    await server.ask('update', `${removal(batch)} ; ${insertion(batchOf(batch, WRITTEN_ITEMS, random))}`);
    const key = tag();
    deepStrictEqual(await rows(`GET weight(${key})`), await rows(queryOf(INDEXES[2], key)));
  };
  const upload = async (turn: number): Promise<void> => {
    const response = await server.fetch('/store?graph=urn:upload', {
      method: 'PUT',
      body: `<urn:a> <urn:b> ${turn} .`,
    });
    ok(response.ok, await response.text());
  };
  const abandon = async (): Promise<void> => {
    const response = await server.post('query', 'SELECT * { ?a <urn:label> ?b . ?c <urn:tag> ?d }');
    equal(response.status, 200);
    await response.body?.cancel();
  };
  return {
    get: [10, () => rows(`GET tagged(${tag()})`)],
    'large get': [1000, () => rows(`GET shelved(${shelf()})`)],
    query: [50, () => rows(`SELECT * { ?item <urn:tag> ${tag()} ; <urn:label> ?label } ORDER BY ?label`)],
    // No two have the same shape, so each is a new entry in whatever caches plans.
    'new query': [200, (n) => rows(`SELECT ?k${n} (COUNT(*) AS ?n) { ?s a ?k${n} ; <urn:shelf> ?o } GROUP BY ?k${n}`)],
    'abandoned query': [2000, abandon],
    update: [250, write],
    upload: [2000, upload],
    define: [10_000, (turn) => server.ask('update', definition(INDEXES[0], turn))],
  };
}
