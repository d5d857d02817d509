// Brings Redis into line with one snapshot of a store's indexes. A published version never changes: an index whose
// rows have changed is copied again as a whole.
import { createHash } from 'node:crypto';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import { Catalog, type IndexVersion, isCurrent, isSnapshot, newToken } from '../patterns/catalog.js';
import { listingOf } from '../patterns/listing.js';
import type { KeyedChunk } from '../patterns/values/key-value.js';
import { decodeEntry, entriesOf } from '../patterns/values/page.js';
import { chunkOf } from '../patterns/values/rows.js';
import { SqliteValues } from '../patterns/values/sqlite-values.js';
import type { RedisConnection } from './connection.js';
import { directoryKey, directoryText, type PublishedIndex, parseDirectory, swapDirectory } from './directory.js';
import { newVersion, RedisValues } from './redis-values.js';

const BATCH_BYTES = 1 << 20;
const BATCH_CHUNKS = 2000;
const SOURCE = 'redisSource';
const NO_ROWS = chunkOf([]);

export class Publication {
  private readonly values: RedisValues;
  private readonly local: SqliteValues;
  private readonly catalog: Catalog;
  private readonly copies: number[] = [];
  /** Those that were only in Redis, which has lost some of them. */
  private readonly lost: IndexVersion[] = [];

  /** @param verifies whether to check that Redis still holds what was published before */
  constructor(
    private readonly redis: RedisConnection,
    private readonly task: Task,
    private readonly verifies: boolean,
  ) {
    this.values = new RedisValues(redis);
    this.local = new SqliteValues(task.store.database);
    this.catalog = Catalog.of(task.store.database);
  }

  /** Returns false when another process has published meanwhile. */
  async run(): Promise<boolean> {
    const { redis, values, catalog } = this;
    const { store } = this.task;
    const source = await this.source();
    // Read before the snapshot is taken, so that an older state never replaces a newer one.
    const text = await directoryText(redis);
    const old = text ? parseDirectory(text, redis) : { source, indexes: [], retired: [] };
    if (old.source !== source) {
      const remedy = `add ?prefix=NAME to --redis, or delete the keys ${redis.key('*')}`;
      throw new SparqlpError('conflict', `${directoryKey(redis)} in Redis lists another store's indexes; ${remedy}`);
    }
    const indexes: PublishedIndex[] = [];
    const isUnused = (version: number): boolean => indexes.every((it) => it.version !== version);
    try {
      await store.read(async () => {
        for (const index of catalog.served()) {
          const before = old.indexes.find(({ name }) => name === index.name);
          const entry = await this.entryFor(index, before);
          if (entry) indexes.push(entry);
        }
      });
      for (const version of old.retired.filter(isUnused)) await values.retire(version);
      for (const version of this.copies) {
        if (!(await values.keep(version))) throw new SparqlpError('remote', 'Redis lost an index as it was published');
      }
    } catch (error) {
      await this.discardCopies();
      throw error;
    }
    const retired = old.indexes.map(({ version }) => version).filter(isUnused);
    // A swap that throws may have happened, so the copies must then stay.
    if (!(await swapDirectory(redis, text, { source, indexes, retired }))) {
      await this.discardCopies();
      return false;
    }
    for (const version of retired) await values.retire(version);
    for (const { id } of this.lost) {
      await store.write(() => catalog.stateOf(id) === 'current' && catalog.setState(id, 'outdated'));
    }
    return true;
  }

  private async source(): Promise<string> {
    const { store } = this.task;
    const known = (): string | undefined => store.database.setting<string>(SOURCE);
    if (!known()) await store.write(() => store.database.set(SOURCE, known() ?? newToken()));
    return known() as string;
  }

  private async entryFor(index: IndexVersion, before?: PublishedIndex): Promise<PublishedIndex | undefined> {
    const { store, settings } = this.task;
    const listing = listingOf(index, this.catalog, settings.unionDefaultGraph);
    // Until it is rebuilt, the last rows stay, under the data version that they had.
    const outdated: PublishedIndex | undefined =
      before?.listing.definition === index.text
        ? { ...before, listing: { ...before.listing, state: 'outdated' } }
        : undefined;
    if (!isCurrent(index, settings.unionDefaultGraph)) return outdated;

    const { name, parameters, variables, absent, token } = index;
    const dataVersion = isSnapshot(index) ? 'snapshot' : (index.warehouse?.version ?? `${store.version}`);
    const same = before?.token === token ? before : undefined;
    const digest = same?.dataVersion === dataVersion ? same.digest : this.digestOf(index);
    let version = same?.digest === digest ? same.version : undefined;
    if (version !== undefined && this.verifies && !(await this.values.keep(version))) version = undefined;
    if (version === undefined && index.redis !== undefined && !(await this.values.keep(index.redis))) {
      this.lost.push(index);
      return outdated;
    }
    version ??= index.redis ?? (await this.copy(index));
    return { name, parameters, variables, absent, token, version, dataVersion, digest, listing };
  }

  /** Every write to a key changes the stamp in its page. */
  private digestOf({ id }: IndexVersion): string {
    const hash = createHash('sha256');
    for (const page of this.local.pages(id)) {
      this.task.budget.check();
      hash.update(page);
    }
    return hash.digest('base64url');
  }

  private async copy({ id }: IndexVersion): Promise<number> {
    const { local, values } = this;
    const version = newVersion();
    this.copies.push(version);
    let [batches, count, bytes] = [new Map<number, KeyedChunk[]>(), 0, 0];
    const flush = async (): Promise<void> => {
      this.task.budget.check();
      await Promise.all([...batches].map(([stamp, chunks]) => values.put(version, chunks, stamp)));
      [batches, count, bytes] = [new Map(), 0, 0];
    };
    for (const page of local.pages(id)) {
      for (const entry of entriesOf(page)) {
        const value = decodeEntry(entry);
        const { key, stamp, rows: total } = value;
        for (const chunk of total === 0 ? [NO_ROWS] : local.chunks(id, key, { offset: 0 }, value)) {
          const batch = batches.get(stamp) ?? [];
          batch.push({ ...chunk, key, hash: entry.hash, total });
          batches.set(stamp, batch);
          bytes += chunk.end - chunk.start;
          if (++count >= BATCH_CHUNKS || bytes >= BATCH_BYTES) await flush();
        }
      }
    }
    await flush();
    await values.seal(version, this.catalog.sizeOf(id));
    return version;
  }

  private async discardCopies(): Promise<void> {
    await Promise.allSettled(this.copies.map((version) => this.values.shrink(version)));
  }
}
