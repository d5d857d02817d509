import { Random } from '../data/random.js';
import type { Endpoint } from '../engines/engine.js';
import type { Options } from '../options.js';
import type { Query } from '../queries/query.js';
import { type Answer, digestAnswer } from './answer.js';
import { bodyText, Connection, queryRequest } from './client.js';
import { median } from './statistics.js';

export interface Latency {
  /** The median after warm-up. */
  ms: number;
  firstMs: number;
  runs: number;
  /** One for each request, warm-up included. */
  answers: Answer[];
}

const MOST_RUNS = 2000;
const FEWEST_RUNS = 3;

/**
 * Warms up for the budget, then repeats for as long again, drawing new constants each time. A slow query gets three
 * timed runs while they fit in three budgets, and one at least. Only sending and receiving are timed.
 */
export async function measureLatency(endpoint: Endpoint, query: Query, options: Options): Promise<Latency> {
  const connection = new Connection(endpoint.port, options.timeout);
  const random = new Random(options.seed);
  const budget = options.budget * 1000;
  const answers: Answer[] = [];
  const known = new Map<string, { bytes: number; answer: Answer }>();

  async function repeat(isEnough: (runs: number, spent: number) => boolean): Promise<number[]> {
    const times: number[] = [];
    let spent = 0;
    do {
      const text = query.text(random);
      const request = queryRequest(endpoint, text);
      const start = performance.now();
      const reply = await connection.send(request);
      const ms = performance.now() - start;
      times.push(ms);
      spent += ms;
      // Reading a large answer takes longer than getting it, so a repeat of the same length is not read again.
      const earlier = known.get(text);
      const answer = earlier?.bytes === reply.bytes ? earlier.answer : digestAnswer(bodyText(reply));
      known.set(text, { bytes: reply.bytes, answer });
      answers.push(answer);
    } while (times.length < MOST_RUNS && !isEnough(times.length, spent));
    return times;
  }

  try {
    const [firstMs] = await repeat((_, spent) => spent > budget);
    const times = await repeat((runs, spent) => spent > (runs < FEWEST_RUNS ? budget * FEWEST_RUNS : budget));
    return { ms: median(times), firstMs, runs: times.length, answers };
  } finally {
    connection.close();
  }
}
