// Redis loses or evicts a bucket only as a whole, seal included, so one read tells a key that is absent from one that
// is lost.
import { COPY_SLACK } from '../columns/byte-builder.js';
import { SparqlpError } from '../errors.js';
import { termBytes } from '../output/bytes.js';
import {
  type Chunk,
  endOf,
  type IndexSize,
  type KeyedChunk,
  type KeyValueStore,
  keyHash,
  type Value,
  type Window,
} from '../patterns/values/key-value.js';
import { BUCKET_NUMBERS, type Bucket, bucketNumberOf, bucketsAt } from './buckets.js';
import type { RedisConnection } from './connection.js';
import { KEEP, PUT, REMOVE, SEAL } from './scripts.js';

/** A version that no one keeps, such as that of a killed build, goes by itself. */
const UNKEPT_SECONDS = 24 * 3600;
/** For those who are reading a bucket when it is replaced. */
const GRACE_SECONDS = 60;
const [ENTRY_HEAD, CHUNK_HEAD] = [12, 4];
const PADDING = Buffer.alloc(COPY_SLACK);
const NO_DIGESTS = new Map(BUCKET_NUMBERS.map((number) => [number, '']));

export interface RedisValue extends Value {
  head: Chunk;
  /** Where each later chunk starts. */
  firsts: number[];
}

export class RedisValues implements KeyValueStore {
  /** @param needsSeal whether to read only sealed versions, and fail on any other */
  constructor(
    private readonly redis: RedisConnection,
    private readonly needsSeal = false,
  ) {}

  async get(version: number, key: string): Promise<RedisValue | undefined> {
    const bucket = this.bucketKey(version, bucketNumberOf(keyHash(key)));
    const [seal, entry, list] = await this.redis.run((it) => it.hmgetBuffer(bucket, 'sealed', `k${key}`, `d${key}`));
    if (this.needsSeal && !seal) throw this.lost();
    if (!entry) return undefined;
    const [stamp, rows] = [entry.readUInt32BE(0), entry.readUInt32BE(4)];
    const head = chunkIn(entry, ENTRY_HEAD, key, 0);
    const firsts = list?.toString().trim().split(' ').map(Number) ?? [];
    return { rows, stamp, whole: head.rows === rows ? head : undefined, head, firsts };
  }

  async *chunks(version: number, key: string, window: Window, known?: RedisValue): AsyncGenerator<Chunk> {
    const value = known ?? (await this.get(version, key));
    if (!value) return;
    const bucket = this.bucketKey(version, bucketNumberOf(keyHash(key)));
    let first = value.firsts.reduce((best, it) => (it <= window.offset ? Math.max(best, it) : best), 0);
    for (let row = window.offset; row < Math.min(value.rows, endOf(window)); first = row) {
      let chunk = value.head;
      if (first > 0) {
        const data = await this.redis.run((it) => it.hgetBuffer(bucket, `c${first} ${key}`));
        if (!data) throw this.lost();
        chunk = chunkIn(data, CHUNK_HEAD, key, first);
      }
      if (first + chunk.rows <= row) throw this.lost();
      yield chunk;
      row = first + chunk.rows;
    }
  }

  put(version: number, chunks: KeyedChunk[], stamp: number): Promise<IndexSize> {
    return this.change(
      PUT,
      version,
      chunks.map((chunk) => [chunk.hash, [chunk.key, chunk.first, encode(chunk, stamp)]]),
    );
  }

  remove(version: number, keys: string[]): Promise<IndexSize> {
    return this.change(
      REMOVE,
      version,
      keys.map((key) => [keyHash(key), [key]]),
    );
  }

  /** Redis frees the memory in the background, so one call does it all. */
  async shrink(version: number): Promise<boolean> {
    await this.discard(bucketsAt({ version }));
    return false;
  }

  /**
   * Ends the loading. A version must not be named to readers unless this succeeds.
   * @param digests by number, for each bucket that the version has
   */
  async seal(
    version: number,
    expected: Pick<IndexSize, 'keys' | 'rows'>,
    digests: ReadonlyMap<number, string> = NO_DIGESTS,
  ): Promise<void> {
    const counts = await Promise.all(
      [...digests].map(([number, digest]) =>
        this.redis.script<string[]>(SEAL, this.bucketKey(version, number), [UNKEPT_SECONDS, digest]),
      ),
    );
    const [keys, rows] = [0, 1].map((field) => counts.reduce((sum, count) => sum + Number(count[field]), 0));
    if (keys === expected.keys && rows === expected.rows) return;
    throw new SparqlpError(
      'remote',
      `Redis at ${this.redis.address.label} holds ${keys} of the ${expected.keys} keys and ${rows} of the ` +
        `${expected.rows} rows that were loaded: a node has lost data, or a worker has another --redis`,
    );
  }

  /** What each was sealed with, or null if it is not there. */
  digests(buckets: Bucket[]): Promise<(string | null)[]> {
    return this.each(buckets, (key) => this.redis.run((it) => it.hget(key, 'digest')));
  }

  /** Stops sealed buckets from expiring. Returns whether all of them are there. */
  async keep(buckets: Bucket[]): Promise<boolean> {
    return (await this.each(buckets, (key) => this.redis.script<number>(KEEP, key))).every(Boolean);
  }

  async retire(buckets: Bucket[]): Promise<void> {
    await this.each(buckets, (key) => this.redis.run((it) => it.expire(key, GRACE_SECONDS)));
  }

  async discard(buckets: Bucket[]): Promise<void> {
    await this.each(buckets, (key) => this.redis.run((it) => it.unlink(key)));
  }

  private async change(
    lua: string,
    version: number,
    items: [hash: number, args: (string | number | Buffer)[]][],
  ): Promise<IndexSize> {
    const byBucket = new Map<number, (string | number | Buffer)[]>();
    for (const [hash, args] of items) {
      const own = byBucket.get(bucketNumberOf(hash)) ?? [UNKEPT_SECONDS];
      own.push(...args);
      byBucket.set(bucketNumberOf(hash), own);
    }
    const changes = await Promise.all(
      [...byBucket].map(([bucket, args]) => this.redis.script<number[]>(lua, this.bucketKey(version, bucket), args)),
    );
    const [keys, rows, bytes] = [0, 1, 2].map((field) => changes.reduce((sum, change) => sum + change[field], 0));
    return { keys, rows, bytes };
  }

  private each<Result>(buckets: Bucket[], work: (key: string) => Promise<Result>): Promise<Result[]> {
    return Promise.all(buckets.map(({ version, number }) => work(this.bucketKey(version, number))));
  }

  private bucketKey(version: number, bucket: number): string {
    return this.redis.key(`${version.toString(36)}:${bucket}`);
  }

  private lost(): SparqlpError {
    const cause = 'a node has lost its data, or the version was replaced during a long read';
    return new SparqlpError(
      'remote',
      `part of the index is missing from Redis at ${this.redis.address.label}: ${cause}`,
    );
  }
}

function encode({ first, rows, total, source, start, end }: KeyedChunk, stamp: number): Buffer {
  const head = first === 0 ? [stamp >>> 0, total, rows] : [rows];
  const data = Buffer.allocUnsafe(head.length * 4 + end - start);
  for (const [at, number] of head.entries()) data.writeUInt32BE(number, at * 4);
  source.bytes.copy(data, head.length * 4, start, end);
  return data;
}

function chunkIn(data: Buffer, start: number, key: string, first: number): Chunk {
  const source = termBytes(Buffer.concat([data, PADDING]));
  return { key, first, rows: data.readUInt32BE(start - 4), source, start, end: data.length };
}
