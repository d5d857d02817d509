// GET in the thread that took the request. It loads neither the parser nor the executor, and never waits.
import type { Get } from '../../algebra/request.js';
import { chooseFormat, createSolutionWriter, type FormatWish, type SolutionFormat } from '../../output/formats.js';
import type { Database } from '../../storage/database.js';
import { Catalog, type IndexVersion, isCurrent, isUsable } from '../catalog.js';
import { type Chunk, keyOf } from '../values/key-value.js';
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

export class IndexReader {
  private readonly catalog: Catalog;
  private readonly values: SqliteValues;
  /** Versions that were usable when last seen. Each lookup checks that its own still is. */
  private readonly usable = new Map<string, { index: IndexVersion; absent: Chunk }>();

  /** @param database one that is never left in a transaction */
  constructor(
    private readonly database: Database,
    private readonly unionDefaultGraph: boolean,
  ) {
    this.catalog = Catalog.of(database);
    this.values = new SqliteValues(database);
  }

  /** It reflects every commit so far, by any process. Throws for an unknown name, arity or format. */
  answer(get: Get, wish: FormatWish): QuickAnswer {
    const key = keyOf(get.arguments);
    const known = this.usable.get(get.name);
    if (known?.index.parameters.length === get.arguments.length) {
      const value = this.values.getIfCurrent(known.index.id, key);
      if (value === undefined) return answerOf(known.index, 'none', get, wish, [known.absent]);
      if (value !== 'not current' && value.whole) return answerOf(known.index, value.stamp, get, wish, [value.whole]);
    }
    this.database.run('BEGIN');
    try {
      return this.answerSlowly(get, key, wish);
    } finally {
      if (this.database.sqlite.inTransaction) this.database.run('COMMIT');
    }
  }

  private answerSlowly(get: Get, key: string, wish: FormatWish): QuickAnswer {
    const { values, usable } = this;
    const known = usable.get(get.name);
    usable.delete(get.name);
    const index = this.catalog.require(get.name, get.arguments.length);
    if (!isUsable(index, this.unionDefaultGraph)) {
      if (isCurrent(index, this.unionDefaultGraph)) return answerOf(index, IN_REDIS, get, wish);
      return answerOf(index, `${this.unionDefaultGraph ? 'u' : 'q'}${this.database.counter('version')}`, get, wish);
    }
    const absent = known?.index === index ? known.absent : chunkOf(index.absent);
    usable.set(get.name, { index, absent });
    const value = values.get(index.id, key);
    if (!value) return answerOf(index, 'none', get, wish, [absent]);
    const isSmall = value.whole || values.fits(index.id, key, get, value.rows, MAX_BYTES);
    return answerOf(index, value.stamp, get, wish, isSmall ? values.chunks(index.id, key, get, value) : undefined);
  }
}

/** Weak, since it holds for the compressed bytes too. */
export function entityTag({ index, stamp, format }: QuickAnswer): string {
  return `W/"${index.token}.${stamp}.${format}"`;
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
