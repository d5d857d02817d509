// What a GET node knows of the indexes: a recent copy of the directory.
import { SparqlpError } from '../errors.js';
import { checkArity } from '../patterns/catalog.js';
import type { RedisConnection } from './connection.js';
import { directoryText, type PublishedIndex, parseDirectory } from './directory.js';
import { RedisValues } from './redis-values.js';

/** Reading the directory for every request would send them all to one node of a Cluster. */
const MAX_AGE_MS = 100;

type ByName = Map<string, PublishedIndex>;

export class PublishedIndexes {
  readonly values: RedisValues;
  /** By name, since this process started. */
  readonly hits = new Map<string, number>();
  private latest: { askedAt: number; indexes: Promise<ByName> } | undefined;
  private parsed = { text: '', indexes: new Map() as ByName };

  constructor(private readonly redis: RedisConnection) {
    this.values = new RedisValues(redis, true);
  }

  async list(): Promise<PublishedIndex[]> {
    return [...(await this.directory(0)).values()];
  }

  /** @param arity the number of arguments that the caller has */
  async require(name: string, arity?: number): Promise<PublishedIndex> {
    const index = (await this.directory(MAX_AGE_MS)).get(name) ?? (await this.directory(0)).get(name);
    if (!index) throw new SparqlpError('not-found', `there is no index named ${name}`);
    checkArity(index, arity);
    return index;
  }

  countHits(name: string, count = 1): void {
    this.hits.set(name, (this.hits.get(name) ?? 0) + count);
  }

  private directory(maxAgeMs: number): Promise<ByName> {
    const now = performance.now();
    if (!this.latest || now - this.latest.askedAt >= maxAgeMs) this.latest = { askedAt: now, indexes: this.read() };
    return this.latest.indexes;
  }

  private async read(): Promise<ByName> {
    const text = await directoryText(this.redis);
    if (text === '') {
      const cause = 'no server has published to it under this prefix, or a node has lost its data';
      throw new SparqlpError('remote', `Redis at ${this.redis.address.label} has no list of indexes: ${cause}`);
    }
    if (text !== this.parsed.text) {
      const { indexes } = parseDirectory(text, this.redis);
      this.parsed = { text, indexes: new Map(indexes.map((index) => [index.name, index])) };
    }
    return this.parsed.indexes;
  }
}
