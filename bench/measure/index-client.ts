import type { Endpoint } from '../engines/engine.js';
import { UB_PREFIX } from '../queries/lubm.js';
import { digestAnswer } from './answer.js';
import { bodyText, Connection, queryRequest, updateRequest } from './client.js';

const TIMEOUT_SECONDS = 600;

/** One DEFINE or REFRESH: its time as the client sees it, and the server's account of it. */
export interface Build {
  ms: number;
  keys: number;
  rows: number;
  bytes: number;
  stages: { name: string; milliseconds: number; notes: string[] }[];
}

/** Timed requests about pattern indexes, over one connection. They may use the prefix `ub:`. */
export class IndexClient {
  readonly #connection: Connection;

  constructor(private readonly endpoint: Endpoint) {
    this.#connection = new Connection(endpoint.port, TIMEOUT_SECONDS);
  }

  async update(text: string): Promise<number> {
    return (await this.#timed(updateRequest(this.endpoint, `${UB_PREFIX} ${text}`))).ms;
  }

  async build(text: string): Promise<Build> {
    const { ms, body } = await this.#timed(updateRequest(this.endpoint, `${UB_PREFIX} ${text}`));
    return { ms, ...JSON.parse(body()) };
  }

  /** The rows are counted only when asked for, which takes longer than fetching them. */
  async query(text: string): Promise<{ ms: number; rows(): number }> {
    const { ms, body } = await this.#timed(queryRequest(this.endpoint, `${UB_PREFIX} ${text}`));
    return { ms, rows: () => digestAnswer(body()).rows };
  }

  /** A write that left an index to be rebuilt would look cheaper than it is. */
  async checkNoRebuild(): Promise<void> {
    const read = async (path: string): Promise<string> =>
      (await fetch(`http://127.0.0.1:${this.endpoint.port}${path}`)).text();
    const [patterns, jobs] = [await read('/patterns'), await read('/jobs')];
    if (patterns.includes('"state":"outdated"') || jobs.includes('"kind":"rebuild"')) {
      throw new Error('a write left an index out of date');
    }
  }

  close(): void {
    this.#connection.close();
  }

  async #timed(request: Buffer): Promise<{ ms: number; body(): string }> {
    const start = performance.now();
    const reply = await this.#connection.send(request);
    return { ms: performance.now() - start, body: () => bodyText(reply) };
  }
}
