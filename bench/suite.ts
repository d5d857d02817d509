import type { Engine } from './engines/engine.js';
import { sparqlp } from './engines/sparqlp.js';
import { attempt, type Outcome } from './measure/outcome.js';
import type { Stores } from './measure/stores.js';
import type { Options } from './options.js';
import type { Report } from './report/report.js';

/** Every file in suites/ exports one as `suite`; the file's name is the suite's. */
export interface Suite {
  /** Runs only when `--suite` names it. */
  optIn?: true;
  run(bench: Bench): Promise<Report>;
}

export interface Bench {
  options: Options;
  /** Those asked for and installed. */
  engines: Engine[];
  stores: Stores;
}

/** One engine after another, so that none competes with another for the machine. */
export async function onEachEngine<T>(
  bench: Bench,
  work: (engine: Engine) => Promise<T>,
): Promise<Map<string, Outcome<T>>> {
  const outcomes = new Map<string, Outcome<T>>();
  for (const engine of bench.engines) {
    console.error(`${engine.name}: measuring`);
    outcomes.set(engine.name, await attempt(() => work(engine)));
  }
  return outcomes;
}

export function requireSparqlp(bench: Bench): void {
  if (!bench.engines.includes(sparqlp)) throw new Error('this suite measures sparqlp, which is not among the engines');
}
