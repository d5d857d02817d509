// From values in Redis to result documents.
import type { Get } from '../algebra/request.js';
import type { ResultDocument } from '../answer/decode.js';
import { chooseFormat, createSolutionWriter, type FormatWish } from '../output/formats.js';
import type { ResultWriter } from '../output/writer.js';
import { type Chunk, entityTag, keyOf, type Window } from '../patterns/values/key-value.js';
import { chunkOf, keysTable, writeChunk, writeProjected } from '../patterns/values/rows.js';
import type { Term } from '../rdf/term.js';
import { type Location, versionHolding } from './buckets.js';
import type { PublishedIndex } from './directory.js';
import type { RedisValue, RedisValues } from './redis-values.js';

/** Up to this size a reply is whole before it starts, so that a failure has a status of its own. */
const PIECE_BYTES = 256 << 10;
const KEYS_AT_ONCE = 100;

type Stored = Location & Pick<PublishedIndex, 'parameters' | 'variables' | 'absent' | 'token'>;

export interface KeyAnswer {
  /** The tag that the store itself gives this value. */
  etag: string;
  document(): Promise<ResultDocument>;
}

export async function answerKey(values: RedisValues, index: Stored, get: Get, wish: FormatWish): Promise<KeyAnswer> {
  const { format, mediaType } = chooseFormat('solutions', wish);
  const key = keyOf(get.arguments);
  const value = await values.get(versionHolding(key, index), key);
  async function* write(writer: ResultWriter): AsyncGenerator<void> {
    for await (const chunk of chunksOf(values, index, key, get, value)) {
      writeChunk(chunk, index.variables.length, get, writer);
      yield;
    }
  }
  return {
    etag: entityTag(index.token, value?.stamp ?? 'none', format),
    document: () => documentOf(mediaType, createSolutionWriter(format, index.variables), write),
  };
}

/** One table for all keys, in their order. */
export function answerKeys(
  values: RedisValues,
  index: Stored,
  keys: Term[][],
  window: Window,
  wish: FormatWish,
): Promise<ResultDocument> {
  const { format, mediaType } = chooseFormat('solutions', wish);
  const distinct = [...new Map(keys.map((terms) => [keyOf(terms), terms]))];
  const table = keysTable(index);
  async function* write(writer: ResultWriter): AsyncGenerator<void> {
    for (let from = 0; from < distinct.length; from += KEYS_AT_ONCE) {
      const some = distinct.slice(from, from + KEYS_AT_ONCE);
      const found = await Promise.all(some.map(([key]) => values.get(versionHolding(key, index), key)));
      for (const [at, [key, terms]] of some.entries()) {
        for await (const chunk of chunksOf(values, index, key, window, found[at])) {
          writeProjected(chunk, table.projectionOf(terms), window, writer);
          yield;
        }
      }
    }
  }
  return documentOf(mediaType, createSolutionWriter(format, table.variables), write);
}

function chunksOf(
  values: RedisValues,
  index: Stored,
  key: string,
  window: Window,
  value: RedisValue | undefined,
): Iterable<Chunk> | AsyncIterable<Chunk> {
  if (!value) return [chunkOf(index.absent)];
  return value.whole ? [value.whole] : values.chunks(versionHolding(key, index), key, window, value);
}

/** @param write yields whenever the document may be cut */
async function documentOf(
  mediaType: string,
  writer: ResultWriter,
  write: (writer: ResultWriter) => AsyncGenerator<void>,
): Promise<ResultDocument> {
  const steps = write(writer);
  const fill = async (): Promise<boolean> => {
    while (writer.pending < PIECE_BYTES) {
      if (!(await steps.next()).done) continue;
      writer.end();
      return false;
    }
    return true;
  };
  if (!(await fill())) return { mediaType, chunks: [writer.take()] };
  async function* pieces(): AsyncGenerator<Uint8Array> {
    do yield writer.take();
    while (await fill());
    yield writer.take();
  }
  return { mediaType, chunks: pieces() };
}
