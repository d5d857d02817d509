import { readFileSync } from 'node:fs';
import { swdf } from '../data/datasets.js';
import { Random } from '../data/random.js';
import { Contest } from '../measure/outcome.js';
import { serving } from '../measure/stores.js';
import { measureThroughput } from '../measure/throughput.js';
import { RATE_UNITS, rateAdvantage, rateTable } from '../report/rate-table.js';
import { atLeast, bar, unlessFaulted } from '../report/report.js';
import { onEachEngine, type Suite } from '../suite.js';

const CLIENTS = [1, 16];
const LOOKUPS = 1500;

/** Resources whose IRI is printable ASCII and whose values are IRIs or text: engines rewrite ill-formed typed values. */
function resources(file: string): string[] {
  const subjects = new Set<string>();
  const typed = new Set<string>();
  for (const line of readFileSync(file, 'utf8').split('\n')) {
    const subject = line.slice(0, line.indexOf(' '));
    (line.includes('"^^<') ? typed : subjects).add(subject);
  }
  return [...subjects].filter((subject) => /^<[!-[\]-~]+>$/.test(subject) && !typed.has(subject));
}

export const suite: Suite = {
  async run(bench) {
    const dataset = swdf(bench.options);
    const candidates = resources(await dataset.file());
    const queries = new Random(bench.options.seed).distinct(LOOKUPS, candidates.length).map((choice, index) => {
      const resource = candidates[choice];
      const [outgoing, incoming] = [`{ ${resource} ?p ?o }`, `{ ?s ?p ${resource} }`];
      return [
        `SELECT ?p ?o ${outgoing}`,
        `SELECT ?s ?p ${incoming}`,
        `SELECT ?s ?p ?o { ${outgoing} UNION ${incoming} }`,
      ][index % 3];
    });
    const outcomes = await onEachEngine(bench, async (engine) => {
      const store = await bench.stores.open(engine, dataset);
      return serving(store, (server) => measureThroughput(server, queries, CLIENTS, bench.options));
    });
    const contest = new Contest(outcomes);
    const runs = CLIENTS.map((clients, place) => ({
      name: clients === 1 ? '1 client' : `${clients} clients`,
      ratio: rateAdvantage(contest, place),
    }));
    return {
      caption: `${RATE_UNITS} for ${queries.length} lookups with an unbound predicate on SWDF.`,
      tables: [rateTable(contest, CLIENTS)],
      targets: unlessFaulted(
        contest,
        runs.map(({ name, ratio }) => atLeast(`At least 2 times the best peer with ${name}`, ratio, 2)),
      ),
      bars: runs.flatMap(({ name, ratio }) => bar(`Short lookups, ${name}`, ratio)),
      figures: contest,
    };
  },
};
