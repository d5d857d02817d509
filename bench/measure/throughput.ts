import type { Endpoint } from '../engines/engine.js';
import type { Options } from '../options.js';
import { type Answer, digestAnswer } from './answer.js';
import { bodyText, Connection, queryRequest } from './client.js';
import { median, quantile } from './statistics.js';

export interface Rate {
  clients: number;
  perSecond: number;
  medianMs: number;
  p99Ms: number;
}

export interface Throughput {
  rates: Rate[];
  /** For each query, its answer and the length of its reply. */
  answers: Answer[];
  bytes: number[];
}

const MOST_REQUESTS = 1_000_000;

/** Reads every answer once; then, after a warm-up, each number of clients cycles through the queries for two budgets. */
export async function measureThroughput(
  endpoint: Endpoint,
  queries: string[],
  clientCounts: number[],
  options: Options,
): Promise<Throughput> {
  const requests = queries.map((query) => queryRequest(endpoint, query));
  const result: Throughput = { rates: [], answers: [], bytes: [] };
  const connections = Array.from({ length: Math.max(...clientCounts) }, () => {
    return new Connection(endpoint.port, options.timeout);
  });

  async function drive(clients: number): Promise<Rate> {
    const times: number[] = [];
    const start = performance.now();
    const end = start + options.budget * 2000;
    let sent = 0;
    async function client(connection: Connection): Promise<void> {
      for (let now = performance.now(); now < end && sent < MOST_REQUESTS; ) {
        const index = sent++ % requests.length;
        const { bytes } = await connection.send(requests[index]);
        if (bytes !== result.bytes[index]) throw new Error(`the answer changed length under load: ${queries[index]}`);
        const before = now;
        now = performance.now();
        times.push(now - before);
      }
    }
    await Promise.all(connections.slice(0, clients).map(client));
    const perSecond = (times.length * 1000) / (performance.now() - start);
    return { clients, perSecond, medianMs: median(times), p99Ms: quantile(times, 0.99) };
  }

  try {
    const deadline = performance.now() + options.timeout * 6000;
    for (const request of requests) {
      const reply = await connections[0].send(request);
      result.answers.push(digestAnswer(bodyText(reply)));
      result.bytes.push(reply.bytes);
      if (performance.now() > deadline) throw new Error(`one pass over the queries took over ${options.timeout * 6} s`);
    }
    await drive(connections.length);
    for (const clients of clientCounts) result.rates.push(await drive(clients));
    return result;
  } finally {
    for (const connection of connections) connection.close();
  }
}
