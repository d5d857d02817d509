// Keeps Redis following a store, whichever process writes to it.
import type { Get } from '../algebra/request.js';
import type { ResultDocument } from '../answer/decode.js';
import { messageOf } from '../errors.js';
import type { FormatWish } from '../output/formats.js';
import type { IndexVersion } from '../patterns/catalog.js';
import type { RedisLink } from '../patterns/serve/indexes.js';
import type { Pool } from '../pool/pool.js';
import { answerKey } from './answers.js';
import { RedisConnection } from './connection.js';
import { RedisValues } from './redis-values.js';

const CHECK_MS = 100;
const RETRY_MS = 1000;
const VERIFY_MS = 10_000;

export class Publisher implements RedisLink {
  private last: Promise<unknown> = Promise.resolve();
  private published = '';
  private verifiedAt = 0;
  private failure: string | undefined;
  private timer: NodeJS.Timeout | undefined;
  private isClosed = false;

  private constructor(
    private readonly pool: Pool,
    private readonly url: string,
    private readonly connection: RedisConnection,
    private readonly warn: (message: string) => void,
  ) {}

  /** Resolves once the indexes that the store has are published. */
  static async start(pool: Pool, url: string, warn: (message: string) => void): Promise<Publisher> {
    const publisher = new Publisher(pool, url, await RedisConnection.open(url), warn);
    try {
      await publisher.publish();
    } catch (error) {
      publisher.close();
      throw error;
    }
    void publisher.follow();
    return publisher;
  }

  get values(): RedisValues {
    return new RedisValues(this.connection, true);
  }

  publish(verifies = true): Promise<void> {
    const done = this.last.then(async () => {
      const state = this.state();
      await this.pool.run('publish', { redis: this.url, verifies }, { lane: 'background' });
      this.published = state;
      if (verifies) this.verifiedAt = Date.now();
    });
    this.last = done.catch(() => {});
    return done;
  }

  async answer(index: IndexVersion, get: Get, wish: FormatWish): Promise<ResultDocument> {
    const stored = { ...index, version: index.redis as number };
    return (await answerKey(this.values, stored, get, wish)).document();
  }

  close(): void {
    this.isClosed = true;
    clearTimeout(this.timer);
    this.connection.close();
  }

  private state(): string {
    const { database } = this.pool.store;
    return `${database.counter('version')} ${database.setting('indexes')}`;
  }

  /** Resting for as long as a round took keeps a stream of writes from occupying a core with copies. */
  private async follow(): Promise<void> {
    const started = Date.now();
    try {
      const verifies = this.failure !== undefined || started - this.verifiedAt > VERIFY_MS;
      if (verifies || this.state() !== this.published) await this.publish(verifies);
      this.failure = undefined;
    } catch (error) {
      if (!this.isClosed && this.failure !== messageOf(error)) this.warn(`cannot publish: ${messageOf(error)}`);
      this.failure = messageOf(error);
    }
    const rest = this.failure === undefined ? Math.max(CHECK_MS, Date.now() - started) : RETRY_MS;
    if (!this.isClosed) this.timer = setTimeout(() => this.follow(), rest).unref();
  }
}
