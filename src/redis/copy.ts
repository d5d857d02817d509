// From an index in the store to buckets in Redis.
import { createHash } from 'node:crypto';
import type { Budget } from '../execute/budget.js';
import type { KeyedChunk } from '../patterns/values/key-value.js';
import { decodeEntry, entriesOf } from '../patterns/values/page.js';
import { chunkOf } from '../patterns/values/rows.js';
import type { SqliteValues } from '../patterns/values/sqlite-values.js';
import { BUCKET_NUMBERS, bucketNumberOf } from './buckets.js';
import type { RedisValues } from './redis-values.js';

const BATCH_BYTES = 1 << 20;
const BATCH_CHUNKS = 2000;
const NO_ROWS = chunkOf([]);

/** Within one read of the store. */
export class IndexCopier {
  constructor(
    private readonly from: SqliteValues,
    private readonly to: RedisValues,
    private readonly budget: Budget,
  ) {}

  /** One for each bucket. Every write to a key changes the stamp in its entry, so the chunks need not be read. */
  digests(id: number): string[] {
    const hashes = BUCKET_NUMBERS.map(() => createHash('sha256'));
    for (const page of this.from.pages(id)) {
      this.budget.check();
      const entries = entriesOf(page);
      let start = 0;
      for (const [at, { hash, end }] of entries.entries()) {
        const number = bucketNumberOf(hash);
        if (at + 1 < entries.length && bucketNumberOf(entries[at + 1].hash) === number) continue;
        hashes[number].update(page.subarray(start, end));
        start = end;
      }
    }
    return hashes.map((hash) => hash.digest('base64url'));
  }

  /** @param digests by number, those of the buckets to store under `version` and seal */
  async copy(id: number, digests: ReadonlyMap<number, string>, version: number): Promise<void> {
    const { from, to } = this;
    const size = { keys: 0, rows: 0 };
    let [byStamp, count, bytes] = [new Map<number, KeyedChunk[]>(), 0, 0];
    const flush = async (): Promise<void> => {
      this.budget.check();
      await Promise.all([...byStamp].map(([stamp, chunks]) => to.put(version, chunks, stamp)));
      [byStamp, count, bytes] = [new Map(), 0, 0];
    };
    for (const page of from.pages(id)) {
      for (const entry of entriesOf(page)) {
        if (!digests.has(bucketNumberOf(entry.hash))) continue;
        const value = decodeEntry(entry);
        const { key, stamp, rows: total } = value;
        size.keys++;
        size.rows += total;
        for (const chunk of total === 0 ? [NO_ROWS] : from.chunks(id, key, { offset: 0 }, value)) {
          const batch = byStamp.get(stamp) ?? [];
          batch.push({ ...chunk, key, hash: entry.hash, total });
          byStamp.set(stamp, batch);
          bytes += chunk.end - chunk.start;
          if (++count >= BATCH_CHUNKS || bytes >= BATCH_BYTES) await flush();
        }
      }
    }
    await flush();
    await to.seal(version, size, digests);
  }
}
