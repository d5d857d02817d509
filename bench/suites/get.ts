import { fileURLToPath } from 'node:url';
import { freePort, portAccepts, Service } from '../../scripts/services/process.js';
import { lubm } from '../data/datasets.js';
import { Random } from '../data/random.js';
import { sparqlp } from '../engines/sparqlp.js';
import { sendOnce, updateRequest } from '../measure/client.js';
import { Contest, failed } from '../measure/outcome.js';
import { mean } from '../measure/statistics.js';
import { serving } from '../measure/stores.js';
import { measureThroughput, type Throughput } from '../measure/throughput.js';
import type { Options } from '../options.js';
import { Campus, UB_PREFIX } from '../queries/lubm.js';
import { RATE_UNITS, rateAdvantage, rateTable, showRate } from '../report/rate-table.js';
import { atLeast, bar, unlessFaulted } from '../report/report.js';
import { onEachEngine, type Suite } from '../suite.js';

export const CLIENTS = [1, 16];
/** The targets are judged at the larger number of clients. */
const BUSY = 1;
const KEYS = 1200;
const DEFINE_TIMEOUT = 600;

export function timetable(student: string): string {
  return `SELECT ?course ?name ?teacher { ${student} a ub:GraduateStudent ; ub:takesCourse ?course .
?course ub:name ?name . ?teacher ub:teacherOf ?course }`;
}

export function drawKeys({ universities, seed }: Options): string[] {
  const [campus, random] = [new Campus(universities), new Random(seed)];
  const keys = new Set<string>();
  while (keys.size < KEYS) keys.add(campus.member(random, 'GraduateStudent'));
  return [...keys];
}

async function measureBareServer(requests: string[], bytes: number, options: Options): Promise<Throughput> {
  const port = await freePort();
  const script = fileURLToPath(new URL('../measure/bare-server.js', import.meta.url));
  const service = new Service(process.execPath, [script, `${port}`, `${bytes}`]);
  try {
    await service.waitUntilUp(() => portAccepts(port));
    return await measureThroughput({ port, queryPath: '/sparql', updatePath: '/sparql' }, requests, CLIENTS, options);
  } finally {
    await service.stop();
  }
}

export const suite: Suite = {
  async run(bench) {
    const { options, stores } = bench;
    const dataset = lubm(options);
    const keys = drawKeys(options);
    const gets = keys.map((key) => `GET timetable(${key})`);
    const selects = keys.map((key) => `${UB_PREFIX} ${timetable(key)}`);
    const outcomes = await onEachEngine(bench, async (engine) => {
      const store = await stores.open(engine, dataset);
      if (engine !== sparqlp) return serving(store, (server) => measureThroughput(server, selects, CLIENTS, options));
      return stores.changing(store, async (server) => {
        const define = `${UB_PREFIX} DEFINE timetable(?student) AS ${timetable('?student')}`;
        await sendOnce(server.port, updateRequest(server, define), DEFINE_TIMEOUT);
        const result = await measureThroughput(server, gets, CLIENTS, options);
        await sendOnce(server.port, updateRequest(server, 'UNDEFINE timetable'), DEFINE_TIMEOUT);
        return result;
      });
    });
    const contest = new Contest(outcomes);
    const outcome = outcomes.get('sparqlp');
    const own = outcome && !failed(outcome) && !contest.faulted('sparqlp') ? outcome : undefined;
    const bare = own && (await measureBareServer(gets, Math.round(mean(own.bytes)), options));
    const table = rateTable(contest, CLIENTS);
    if (bare) {
      const column = [`bare node:http, ${bare.bytes[0]} bytes`, ...bare.rates.map(showRate)];
      for (const [index, row] of table.entries()) row.push(column[index]);
    }
    const share = own && bare && own.rates[BUSY].perSecond / bare.rates[BUSY].perSecond;
    const lead = rateAdvantage(contest, BUSY);
    return {
      caption: `${RATE_UNITS} over ${KEYS} keys of one to three rows on ${dataset.title}: GET for sparqlp, the equivalent SELECT for the peers. Targets are for ${CLIENTS[BUSY]} clients.`,
      tables: [table],
      targets: unlessFaulted(contest, [
        atLeast('At least half the rate of a bare node:http server', share, 0.5),
        atLeast('At least 5 times the best peer', lead, 5),
        atLeast('At least 5 times Virtuoso', rateAdvantage(contest, BUSY, ['virtuoso']), 5),
      ]),
      bars: bar('GET against the equivalent query', lead),
      figures: { engines: contest, bare: bare?.rates },
    };
  },
};
