// GET in the thread that took the request. It loads neither the parser nor the executor, and never waits.
import type { Get } from '../../algebra/request.js';
import { chooseFormat, createSolutionWriter, type FormatWish, type SolutionFormat } from '../../output/formats.js';
import type { Store } from '../../store/store.js';
import { Catalog, checkArity, type IndexVersion, isCurrent, isUsable } from '../catalog.js';
import { type Chunk, keyOf } from '../values/key-value.js';
import { PageCache } from '../values/page-cache.js';
import { chunkOf, writeChunk } from '../values/rows.js';
import { SqliteValues } from '../values/sqlite-values.js';

/** More of a value would keep other requests waiting for longer than a worker takes to start on it. */
const MAX_BYTES = 200 << 10;

/** The stamp of an answer whose rows are to be read from Redis. */
export const IN_REDIS = 'redis';

export interface QuickAnswer {
  mediaType: string;
  /** Absent when the answer needs a worker: the value is large, or the index is out of date. */
  body?: Uint8Array;
  /** For `entityTag`: the version, and what tells this state of the key's value from all others in it. */
  index: IndexVersion;
  stamp: number | string;
  format: SolutionFormat;
}

interface OpenIndex {
  index: IndexVersion;
  absent: Chunk;
  pages: PageCache;
  /** The store's `snapshot` when the index was last found usable. */
  snapshot: number;
}

export class IndexReader {
  private readonly catalog: Catalog;
  private readonly values: SqliteValues;
  private readonly open = new Map<string, OpenIndex>();

  /** @param store one that is read with `readNow` alone */
  constructor(
    private readonly store: Store,
    private readonly unionDefaultGraph: boolean,
  ) {
    this.catalog = Catalog.of(store.database);
    this.values = new SqliteValues(store.database);
  }

  /** It reflects every commit so far, by any process. Throws for an unknown name, arity or format. */
  answer(get: Get, wish: FormatWish): QuickAnswer {
    return this.store.readNow(() => {
      const known = this.open.get(get.name);
      if (known?.snapshot === this.store.snapshot) {
        checkArity(known.index, get.arguments.length);
        return this.lookUp(known, get, wish);
      }
      known?.pages.clear();
      this.open.delete(get.name);
      const index = this.catalog.require(get.name, get.arguments.length);
      if (!isUsable(index, this.unionDefaultGraph)) return answerOf(index, this.stampElsewhere(index), get, wish);
      const opened = { ...(known?.index === index ? known : this.opening(index)), snapshot: this.store.snapshot };
      this.open.set(get.name, opened);
      return this.lookUp(opened, get, wish);
    });
  }

  private opening(index: IndexVersion): Omit<OpenIndex, 'snapshot'> {
    return { index, absent: chunkOf(index.absent), pages: new PageCache(this.values, index.id, this.store.cache) };
  }

  /** For an index whose rows come from Redis, or from its query. */
  private stampElsewhere(index: IndexVersion): string {
    if (isCurrent(index, this.unionDefaultGraph)) return IN_REDIS;
    return `${this.unionDefaultGraph ? 'u' : 'q'}${this.store.version}`;
  }

  private lookUp({ index, absent, pages }: OpenIndex, get: Get, wish: FormatWish): QuickAnswer {
    const key = keyOf(get.arguments);
    const value = pages.get(key);
    if (!value) return answerOf(index, 'none', get, wish, [absent]);
    if (value.whole) return answerOf(index, value.stamp, get, wish, [value.whole]);
    const isSmall = this.values.fits(index.id, key, get, value.rows, MAX_BYTES);
    return answerOf(index, value.stamp, get, wish, isSmall ? this.values.chunks(index.id, key, get, value) : undefined);
  }
}

function answerOf(
  index: IndexVersion,
  stamp: number | string,
  get: Get,
  wish: FormatWish,
  chunks?: Iterable<Chunk>,
): QuickAnswer {
  const { format, mediaType } = chooseFormat('solutions', wish);
  if (!chunks) return { mediaType, body: undefined, index, stamp, format };
  const writer = createSolutionWriter(format, index.variables);
  for (const chunk of chunks) writeChunk(chunk, index.variables.length, get, writer);
  writer.end();
  return { mediaType, body: writer.take(), index, stamp, format };
}
