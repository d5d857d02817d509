import { type Answer, judge } from './answer.js';
import { Timeout } from './client.js';

export interface Failure {
  failure: 'timeout' | 'error';
  detail: string;
}

export type Outcome<T> = T | Failure;

export function failed<T extends object>(outcome: Outcome<T>): outcome is Failure {
  return 'failure' in outcome;
}

/** One engine's failure is a result to show; it does not end the run. */
export async function attempt<T>(work: () => Promise<T>): Promise<Outcome<T>> {
  try {
    return await work();
  } catch (error) {
    const detail = error instanceof Error ? error.message : String(error);
    console.error(`  failed: ${detail}`);
    return { failure: error instanceof Timeout ? 'timeout' : 'error', detail };
  }
}

/** The engines' outcomes for the same requests, with their answers compared. */
export class Contest<T extends { answers: Answer[] }> {
  /** The engines whose figures count: they answered, and the answers agreed. */
  readonly counted = new Map<string, T>();
  readonly #verdicts;

  constructor(readonly outcomes: Map<string, Outcome<T>>) {
    const answered = [...outcomes].filter((entry): entry is [string, T] => !failed(entry[1]));
    this.#verdicts = judge(new Map(answered.map(([engine, { answers }]) => [engine, answers])));
    for (const [engine, result] of answered) {
      if (this.#verdicts.get(engine) === 'agreed') this.counted.set(engine, result);
    }
  }

  /** Whether the engine ran, and failed or was contradicted. */
  faulted(engine: string): boolean {
    return this.outcomes.has(engine) && (this.#verdicts.get(engine) ?? 'differs') === 'differs';
  }

  /** The engine's figure, marked if it does not count. */
  cell(engine: string, show: (result: T) => string): string {
    const outcome = this.outcomes.get(engine);
    if (!outcome) return 'not run';
    if (failed(outcome)) return outcome.failure;
    return this.counted.has(engine) ? show(outcome) : `${this.#verdicts.get(engine)} (${show(outcome)})`;
  }

  /** How many times less `cost` is for sparqlp than for the best of `peers`; undefined unless both count. */
  advantage(cost: (result: T) => number, peers = [...this.counted.keys()]): number | undefined {
    const own = this.counted.get('sparqlp');
    const rivals = [...this.counted].filter(([engine]) => engine !== 'sparqlp' && peers.includes(engine));
    if (!own || rivals.length === 0) return undefined;
    return Math.min(...rivals.map(([, result]) => cost(result))) / cost(own);
  }

  /** For the results file: every figure, and the first answer. */
  toJSON(): unknown {
    const entries = [...this.outcomes].map(([engine, outcome]) => {
      if (failed(outcome)) return [engine, outcome];
      return [engine, { ...outcome, answers: outcome.answers.slice(0, 1), verdict: this.#verdicts.get(engine) }];
    });
    return Object.fromEntries(entries);
  }
}
