// Brings Redis into line with one snapshot of a store's indexes.
import { createHash } from 'node:crypto';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import { Catalog, type IndexVersion, isCurrent, isSnapshot, newToken } from '../patterns/catalog.js';
import { listingOf } from '../patterns/listing.js';
import { SqliteValues } from '../patterns/values/sqlite-values.js';
import { type Bucket, bucketsAt, type Location, newVersion } from './buckets.js';
import type { RedisConnection } from './connection.js';
import { IndexCopier } from './copy.js';
import { directoryKey, directoryText, type PublishedIndex, parseDirectory, swapDirectory } from './directory.js';
import { RedisValues } from './redis-values.js';

const SOURCE_SETTING = 'redisSource';

type PublishedRows = Location & Pick<PublishedIndex, 'digest'>;

export class Publication {
  private readonly values: RedisValues;
  private readonly copier: IndexCopier;
  private readonly catalog: Catalog;
  private readonly copied: Bucket[] = [];
  /** Those that were only in Redis, which has lost some of them. */
  private readonly lost: IndexVersion[] = [];

  /** @param verifies whether to check that Redis still holds what was published before */
  constructor(
    private readonly redis: RedisConnection,
    private readonly task: Task,
    private readonly verifies: boolean,
  ) {
    this.values = new RedisValues(redis);
    this.copier = new IndexCopier(new SqliteValues(task.store.database), this.values, task.budget);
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
    try {
      await store.read(async () => {
        for (const index of catalog.served()) {
          const before = old.indexes.find(({ name }) => name === index.name);
          const entry = await this.entryFor(index, before);
          if (entry) indexes.push(entry);
        }
      });
      await values.retire(wholeVersions(unusedBy(indexes, old.retired)));
      if (!(await values.keep(this.copied)))
        throw new SparqlpError('remote', 'Redis lost an index as it was published');
    } catch (error) {
      await this.discardCopies();
      throw error;
    }
    const retired = unusedBy(indexes, [...versionsIn(old.indexes)]);
    // A swap that throws may have happened, so the copies must then stay.
    if (!(await swapDirectory(redis, text, { source, indexes, retired }))) {
      await this.discardCopies();
      return false;
    }
    await values.retire([...wholeVersions(retired), ...replacedBuckets(old.indexes, indexes)]);
    for (const { id } of this.lost) {
      await store.write(() => catalog.stateOf(id) === 'current' && catalog.setState(id, 'outdated'));
    }
    return true;
  }

  private async source(): Promise<string> {
    const { store } = this.task;
    const known = (): string | undefined => store.database.setting<string>(SOURCE_SETTING);
    if (!known()) await store.write(() => store.database.set(SOURCE_SETTING, known() ?? newToken()));
    return known() as string;
  }

  private async entryFor(index: IndexVersion, before?: PublishedIndex): Promise<PublishedIndex | undefined> {
    const { store, settings } = this.task;
    const { name, parameters, variables, absent, token } = index;
    const dataVersion = isSnapshot(index) ? 'snapshot' : (index.warehouse?.version ?? `${store.version}`);
    const rows =
      isCurrent(index, settings.unionDefaultGraph) &&
      (await this.rowsOf(index, dataVersion, before?.token === token ? before : undefined));
    if (rows) {
      const { version, patches, digest } = rows;
      const listing = listingOf(index, this.catalog, settings.unionDefaultGraph);
      return { name, parameters, variables, absent, token, version, patches, dataVersion, digest, listing };
    }
    // Until it is rebuilt, the last rows stay, under the data version that they had.
    if (before?.listing.definition !== index.text) return undefined;
    return { ...before, listing: { ...before.listing, state: 'outdated' } };
  }

  /** @param before what was published of the same build. Nothing is returned for rows that are lost. */
  private async rowsOf(
    index: IndexVersion,
    dataVersion: string,
    before?: PublishedIndex,
  ): Promise<PublishedRows | undefined> {
    const isHeld = before && (!this.verifies || (await this.values.keep(bucketsAt(before))));
    if (isHeld && before.dataVersion === dataVersion) return before;
    if (index.redis !== undefined) {
      const loaded = { version: index.redis, digest: '' };
      if (await this.values.keep(bucketsAt(loaded))) return loaded;
      this.lost.push(index);
      return undefined;
    }
    const digests = this.copier.digests(index.id);
    const digest = createHash('sha256').update(digests.join()).digest('base64url');
    if (isHeld && before.digest === digest) return before;
    return { ...(await this.copyChanged(index, digests, before)), digest };
  }

  /** A bucket that Redis has lost counts as changed. */
  private async copyChanged({ id }: IndexVersion, digests: string[], before?: Location): Promise<Location> {
    const held = before ? await this.values.digests(bucketsAt(before)) : [];
    const changed = new Map([...digests.entries()].filter(([number, digest]) => digest !== held[number]));
    const version = newVersion();
    const numbers = [...changed.keys()];
    this.copied.push(...numbers.map((number) => ({ version, number })));
    await this.copier.copy(id, changed, version);
    if (!before || changed.size === digests.length) return { version };
    const patches = { ...before.patches, ...Object.fromEntries(numbers.map((number) => [number, version])) };
    return { version: before.version, patches };
  }

  private async discardCopies(): Promise<void> {
    await this.values.discard(this.copied).catch(() => {});
  }
}

function versionsIn(indexes: PublishedIndex[]): Set<number> {
  return new Set(indexes.flatMap(bucketsAt).map(({ version }) => version));
}

function unusedBy(indexes: PublishedIndex[], versions: number[]): number[] {
  const used = versionsIn(indexes);
  return versions.filter((version) => !used.has(version));
}

/** They include any bucket that a publisher replaced, and died before it had made it expire. */
function wholeVersions(versions: number[]): Bucket[] {
  return versions.flatMap((version) => bucketsAt({ version }));
}

function replacedBuckets(before: PublishedIndex[], now: PublishedIndex[]): Bucket[] {
  const nameOf = ({ version, number }: Bucket): string => `${version} ${number}`;
  const [names, versions] = [new Set(now.flatMap(bucketsAt).map(nameOf)), versionsIn(now)];
  return before.flatMap(bucketsAt).filter((bucket) => versions.has(bucket.version) && !names.has(nameOf(bucket)));
}
