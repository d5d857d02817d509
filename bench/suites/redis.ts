import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { freePort, type Service } from '../../scripts/services/process.js';
import { startRedis } from '../../scripts/services/redis.js';
import { startServe } from '../../scripts/services/sparqlp.js';
import { lubm } from '../data/datasets.js';
import type { Endpoint } from '../engines/engine.js';
import { sparqlp } from '../engines/sparqlp.js';
import { IndexClient } from '../measure/index-client.js';
import { median } from '../measure/statistics.js';
import { measureThroughput, type Throughput } from '../measure/throughput.js';
import type { Options } from '../options.js';
import { RATE_UNITS, showRate } from '../report/rate-table.js';
import { figure, megabytes } from '../report/report.js';
import { requireSparqlp, type Suite } from '../suite.js';
import { CLIENTS, drawKeys, timetable } from './get.js';

const WRITES = 5;
const POLL_MS = 10;

interface Run {
  embedded: Throughput;
  node: Throughput;
  keys: number;
  publishingMs?: number;
  redisBytes: number;
  lagMs: number;
}

/** The median time from the reply to a write of one key until the GET node shows it. */
async function measureLag(
  writer: IndexClient,
  reader: IndexClient,
  students: string[],
  { timeout }: Options,
): Promise<number> {
  const lags: number[] = [];
  for (const student of students) {
    const rows = async (): Promise<number> => (await reader.query(`GET timetable(${student})`)).rows();
    const before = await rows();
    const course = '<urn:bench:course>';
    await writer.update(
      `INSERT DATA { ${student} ub:takesCourse ${course} . ${course} ub:name "c" . <urn:bench:t> ub:teacherOf ${course} }`,
    );
    const written = performance.now();
    while ((await rows()) !== before + 1) {
      if (performance.now() - written > timeout * 1000) throw new Error('a write did not reach the GET node');
      await sleep(POLL_MS);
    }
    lags.push(performance.now() - written);
  }
  return median(lags);
}

/** On a copy of the store, since it is written to, and publishing marks it as the source of its Redis. */
async function measure(directory: string, nodes: number, options: Options): Promise<Run> {
  const students = drawKeys(options);
  const gets = students.map((key) => `GET timetable(${key})`);
  const folder = mkdtempSync(join(tmpdir(), 'sparqlp-bench-'));
  const redis = await startRedis({ folder, nodes });
  const services: Service[] = [];
  const clients: IndexClient[] = [];
  const serve = async (...flags: string[]): Promise<Endpoint> => {
    const port = await freePort();
    services.push(await startServe(port, ['--redis', redis.url, ...flags]));
    return { port, queryPath: '/sparql', updatePath: '/sparql' };
  };
  const connect = (endpoint: Endpoint): IndexClient => clients[clients.push(new IndexClient(endpoint)) - 1];
  try {
    cpSync(directory, join(folder, 'store'), { recursive: true });
    const source = await serve('--store', join(folder, 'store'));
    const emptyBytes = await redis.usedMemory();
    const { keys, stages } = await connect(source).build(`DEFINE timetable(?student) AS ${timetable('?student')}`);
    const publishingMs = stages.find(({ name }) => name === 'publishing')?.milliseconds;
    const redisBytes = (await redis.usedMemory()) - emptyBytes;
    const embedded = await measureThroughput(source, gets, CLIENTS, options);
    const getNode = await serve();
    const node = await measureThroughput(getNode, gets, CLIENTS, options);
    if (!isDeepStrictEqual(node.answers, embedded.answers)) throw new Error("Redis's answers differ from the store's");
    const lagMs = await measureLag(connect(source), connect(getNode), students.slice(0, WRITES), options);
    return { embedded, node, keys, publishingMs, redisBytes, lagMs };
  } finally {
    for (const client of clients) client.close();
    await Promise.all(services.map((service) => service.stop()));
    await redis.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

export const suite: Suite = {
  optIn: true,
  async run(bench) {
    requireSparqlp(bench);
    const { options, stores } = bench;
    const dataset = lubm(options);
    const { directory } = await stores.open(sparqlp, dataset);
    const [single, cluster] = [await measure(directory, 1, options), await measure(directory, 3, options)];
    const row = (label: string, { node, publishingMs, redisBytes, lagMs }: Run): string[] => [
      label,
      ...node.rates.map(showRate),
      figure(publishingMs),
      megabytes(redisBytes),
      figure(lagMs),
    ];
    const clients = CLIENTS.map((count) => `${count} client${count === 1 ? '' : 's'}`);
    const table = [
      ['GET from', ...clients, 'Publishing (ms)', 'In Redis (MB)', 'Lag of a write (ms)'],
      ['the store', ...single.embedded.rates.map(showRate), '', '', ''],
      row('one Redis', single),
      row('a Cluster of three', cluster),
    ];
    return {
      caption: `${RATE_UNITS} of one server, for an index of ${figure(single.keys)} keys on ${dataset.title}. Client, server and Redis share the machine. The answers from Redis equal the store's. The lag is the median, over ${WRITES} writes of one key, from the reply until a GET node shows it.`,
      tables: [table],
      targets: [],
      figures: { single: single.node.rates, cluster: cluster.node.rates, embedded: single.embedded.rates },
    };
  },
};
