// From grouped ids to the chunks that are stored.
import type { TermTable } from '../../execute/term-table.js';
import type { Definition } from '../definition.js';
import { CHUNK_TEXT_BYTES, type KeyedChunk, keyHash } from '../values/key-value.js';
import { chunkOf, RowEncoder, rowsWithin } from '../values/rows.js';
import type { Groups } from './key-groups.js';

/** A batch is written in one transaction, which other writers wait for. */
const BATCH_BYTES = 1 << 20;
const BATCH_CHUNKS = 5000;
const NO_ROWS = chunkOf([]);

/** The values of some keys, each cut to the definition's window, in batches. */
export function* encodeGroups(groups: Groups, definition: Definition, terms: TermTable): Generator<KeyedChunk[]> {
  const { keys, hashes, starts } = groups;
  const { window, parameters } = definition;
  const columns = groups.columns.slice(parameters.length);
  const newEncoder = (rowsLeft: number): RowEncoder =>
    new RowEncoder(columns.length, Math.min(rowsLeft * columns.length * 32, BATCH_BYTES + CHUNK_TEXT_BYTES));
  let source = newEncoder(starts[keys.length]);
  let batch: KeyedChunk[] = [];
  for (let number = 0; number < keys.length; number++) {
    const total = rowsWithin({ first: 0, rows: starts[number + 1] - starts[number] }, window);
    const base = starts[number] + window.offset;
    if (total === 0 && definition.storesEmptyValues) batch.push(emptyValue(keys[number]));
    for (let first = 0; first < total; ) {
      const start = source.length;
      source.startChunk(keys[number]);
      const rows = encodeRows(columns, base + first, base + total, terms, source);
      batch.push({ key: keys[number], hash: hashes[number], total, first, rows, source, start, end: source.length });
      first += rows;
      if (source.length < BATCH_BYTES && batch.length < BATCH_CHUNKS) continue;
      yield batch;
      batch = [];
      source = newEncoder(starts[keys.length] - base - first);
    }
  }
  if (batch.length > 0) yield batch;
}

export function emptyValue(key: string): KeyedChunk {
  return { ...NO_ROWS, key, hash: keyHash(key), total: 0 };
}

/** Stops when a chunk is full, and returns how many rows it took. */
function encodeRows(columns: Int32Array[], from: number, to: number, terms: TermTable, encoder: RowEncoder): number {
  let row = from;
  for (; row < to && encoder.textBytes < CHUNK_TEXT_BYTES; row++) {
    for (let column = 0; column < columns.length; column++) {
      const id = columns[column][row];
      if (id !== 0) terms.write(encoder, column, id);
    }
    encoder.endRow();
  }
  return row - from;
}
