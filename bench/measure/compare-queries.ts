import { existsSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { cachePath } from '../../scripts/services/install.js';
import { type Dataset, shortHash } from '../data/datasets.js';
import { Random } from '../data/random.js';
import type { Engine } from '../engines/engine.js';
import { sparqlp } from '../engines/sparqlp.js';
import type { Options } from '../options.js';
import { type Query, selected } from '../queries/query.js';
import { figure } from '../report/report.js';
import type { Bench } from '../suite.js';
import { type Latency, measureLatency } from './latency.js';
import { attempt, Contest, failed, type Outcome } from './outcome.js';
import { type RunningServer, startServer } from './stores.js';

/** By query name. */
export type Comparison = Map<string, Contest<Latency>>;

/** Lets a JIT compiler reach the request path before the first query that counts. */
const WARM_UP: Query = { name: 'warm-up', text: (random) => `SELECT * { <urn:bench:${random.below(1e6)}> ?p ?o }` };

/** Runs the selected queries on one engine after another. */
export async function compareQueries(bench: Bench, dataset: Dataset, all: Query[]): Promise<Comparison> {
  const queries = selected(all, bench.options);
  if (queries.length > 0) await dataset.file();
  const byEngine = new Map<string, Outcome<Latency>[]>();
  for (const engine of bench.engines) byEngine.set(engine.name, await runQueries(bench, engine, dataset, queries));
  return new Map(
    queries.map(({ name }, index) => {
      return [name, new Contest(new Map([...byEngine].map(([engine, outcomes]) => [engine, outcomes[index]])))];
    }),
  );
}

async function runQueries(
  bench: Bench,
  engine: Engine,
  dataset: Dataset,
  queries: Query[],
): Promise<Outcome<Latency>[]> {
  const { options, stores } = bench;
  const outcomes: Outcome<Latency>[] = [];
  let server: RunningServer | undefined;
  for (const query of queries) {
    const record = recordPath(engine, dataset, query, options);
    if (options.recall && engine !== sparqlp && existsSync(record)) {
      outcomes.push(JSON.parse(readFileSync(record, 'utf8')));
      continue;
    }
    const outcome = await attempt(async () => {
      if (!server) {
        server = await startServer(await stores.open(engine, dataset));
        await measureLatency(server, WARM_UP, options);
      }
      return measureLatency(server, query, options);
    });
    console.error(`${engine.name}: ${query.name} ${failed(outcome) ? outcome.failure : `${figure(outcome.ms)} ms`}`);
    outcomes.push(outcome);
    mkdirSync(dirname(record), { recursive: true });
    writeFileSync(record, JSON.stringify(outcome));
    // A server may go on with an abandoned query, which would slow the next.
    if (failed(outcome) && (outcome.failure === 'timeout' || !server?.service.alive)) {
      await server?.service.stop(2000);
      server = undefined;
    }
  }
  await server?.service.stop();
  return outcomes;
}

function recordPath(engine: Engine, dataset: Dataset, query: Query, { seed }: Options): string {
  const version = shortHash(`${seed} ${query.text(new Random(seed))}`);
  return cachePath('bench', 'latencies', dataset.id, `${engine.name}-${query.name}-${version}.json`);
}
