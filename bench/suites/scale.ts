import { generateLubm } from '../data/lubm.js';
import type { Load } from '../engines/engine.js';
import { loadSparqlp, sparqlp } from '../engines/sparqlp.js';
import { measureLatency } from '../measure/latency.js';
import { serving } from '../measure/stores.js';
import { selectiveJoins } from '../queries/lubm.js';
import { atMost, figure, megabytes, times } from '../report/report.js';
import { type Bench, requireSparqlp, type Suite } from '../suite.js';

interface Run extends Load {
  reused: boolean;
  startSeconds: number;
  servingMemory: number;
  latencies: { name: string; ms: number }[];
}

const FACTOR = 10;

async function measureAt({ options, stores }: Bench, universities: number): Promise<Run> {
  const id = `lubm${universities}-seed${options.seed}-streamed-${options.memory}`;
  const store = await stores.openWith(sparqlp, { id, title: `streamed LUBM(${universities})` }, (directory) => {
    const input = generateLubm(universities, options.seed);
    return loadSparqlp(directory, ['--format', 'nt', '--memory', options.memory, '-'], { input });
  });
  return serving(store, async (server) => {
    const latencies: Run['latencies'] = [];
    for (const query of selectiveJoins(universities)) {
      const { ms, answers } = await measureLatency(server, query, options);
      if (answers.every(({ rows }) => rows === 0)) throw new Error(`${query.name} found nothing`);
      latencies.push({ name: query.name, ms });
    }
    const { startSeconds, service } = server;
    return { ...store.load, reused: store.reused, startSeconds, servingMemory: service.peakMemory(), latencies };
  });
}

function gigabytes(bytes: number): number | undefined {
  return bytes > 0 ? bytes / 1e9 : undefined;
}

export const suite: Suite = {
  optIn: true,

  async run(bench) {
    requireSparqlp(bench);
    const { universities, memory } = bench.options;
    const [small, large] = [await measureAt(bench, universities), await measureAt(bench, universities * FACTOR)];
    const row = (name: string, value: (run: Run) => number, show: (value: number) => string = figure): string[] => {
      return [name, show(value(small)), show(value(large)), times(value(large) / value(small))];
    };
    const slowdown = Math.max(...large.latencies.map(({ ms }, index) => ms / small.latencies[index].ms));
    const earlier = small.reused || large.reused ? ' Loaded in an earlier run.' : '';
    return {
      caption: `sparqlp on LUBM streamed from the generator, loaded with \`--memory ${memory}\`.${earlier}`,
      tables: [
        [
          ['Measure', `LUBM(${universities})`, `LUBM(${universities * FACTOR})`, 'Growth'],
          row('Load (s)', (run) => run.seconds),
          row('On disk (MB)', (run) => run.bytes, megabytes),
          row('Peak memory in load (MB)', (run) => run.peakMemory, megabytes),
          row('Peak memory in serving (MB)', (run) => run.servingMemory, megabytes),
          row('Start to first answer (s)', (run) => run.startSeconds),
          ...large.latencies.map(({ name }, index) => row(`${name} (ms)`, (run) => run.latencies[index].ms)),
        ],
      ],
      targets: [
        atMost('Load time at most 12 times', large.seconds / small.seconds, 12),
        atMost('Load within 4 GB', gigabytes(large.peakMemory), 4, figure),
        atMost('Serving within 4 GB', gigabytes(large.servingMemory), 4, figure),
        atMost('Answering within 2 s of its start', large.startSeconds, 2, figure),
        atMost('Every selective query within 2 times its latency', slowdown, 2),
      ],
      figures: { small, large },
    };
  },
};
