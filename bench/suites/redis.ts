import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isDeepStrictEqual } from 'node:util';
import { freePort, type Service } from '../../scripts/services/process.js';
import { startRedis } from '../../scripts/services/redis.js';
import { startServe } from '../../scripts/services/sparqlp.js';
import { lubm } from '../data/datasets.js';
import type { Endpoint } from '../engines/engine.js';
import { sparqlp } from '../engines/sparqlp.js';
import { IndexClient } from '../measure/index-client.js';
import { measureThroughput, type Throughput } from '../measure/throughput.js';
import type { Options } from '../options.js';
import { RATE_UNITS, showRate } from '../report/rate-table.js';
import { figure } from '../report/report.js';
import { requireSparqlp, type Suite } from '../suite.js';
import { CLIENTS, drawKeys, timetable } from './get.js';

interface Run {
  embedded: Throughput;
  node: Throughput;
  keys: number;
  publishingMs?: number;
}

/** On a copy of the store, since publishing marks a store as the source of its Redis. */
async function measure(directory: string, nodes: number, options: Options): Promise<Run> {
  const gets = drawKeys(options).map((key) => `GET timetable(${key})`);
  const folder = mkdtempSync(join(tmpdir(), 'sparqlp-bench-'));
  const redis = await startRedis({ folder, nodes });
  const services: Service[] = [];
  const serve = async (...flags: string[]): Promise<Endpoint> => {
    const port = await freePort();
    services.push(await startServe(port, ['--redis', redis.url, ...flags]));
    return { port, queryPath: '/sparql', updatePath: '/sparql' };
  };
  try {
    cpSync(directory, join(folder, 'store'), { recursive: true });
    const source = await serve('--store', join(folder, 'store'));
    const client = new IndexClient(source);
    const { keys, stages } = await client.build(`DEFINE timetable(?student) AS ${timetable('?student')}`);
    client.close();
    const embedded = await measureThroughput(source, gets, CLIENTS, options);
    await services[0].stop();
    const node = await measureThroughput(await serve(), gets, CLIENTS, options);
    if (!isDeepStrictEqual(node.answers, embedded.answers)) throw new Error("Redis's answers differ from the store's");
    return { embedded, node, keys, publishingMs: stages.find(({ name }) => name === 'publishing')?.milliseconds };
  } finally {
    await Promise.all([...services, redis].map((service) => service.stop()));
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
    const row = (label: string, { rates }: Throughput, ms?: number): string[] => [
      label,
      ...rates.map(showRate),
      figure(ms),
    ];
    const table = [
      ['GET from', ...CLIENTS.map((count) => `${count} client${count === 1 ? '' : 's'}`), 'Publishing (ms)'],
      row('the store', single.embedded),
      row('one Redis', single.node, single.publishingMs),
      row('a Cluster of three', cluster.node, cluster.publishingMs),
    ];
    return {
      caption: `${RATE_UNITS} of one server, for an index of ${figure(single.keys)} keys on ${dataset.title}. Client, server and Redis share the machine.`,
      tables: [table],
      targets: [],
      figures: { single: single.node.rates, cluster: cluster.node.rates, embedded: single.embedded.rates },
    };
  },
};
