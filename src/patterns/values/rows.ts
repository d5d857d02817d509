// The encoding of a chunk's rows. Each cell is two varints and some bytes: how many bytes its term shares with the
// start of the last term in its column, how many follow, and those. Both are 0 for an unbound cell. A column's first
// term is compared with the key. IRIs mostly differ at their ends, so this takes a fraction of the plain text's room.
import { ByteBuilder, ByteReader } from '../../columns/byte-builder.js';
import type { TermBytes } from '../../output/bytes.js';
import type { ResultWriter } from '../../output/writer.js';
import type { Term } from '../../rdf/term.js';
import { type Chunk, endOf, type Window } from './key-value.js';

export type Row = (Term | null)[];

/** A writer whose document is encoded chunks, which may point into it while it grows. */
export class RowEncoder extends ByteBuilder implements ResultWriter {
  /** The length of the terms in the present chunk, before encoding. */
  textBytes = 0;
  private nextColumn = 0;
  /** The last term of each column. */
  private readonly last: ByteBuilder[];

  constructor(width: number, capacity?: number) {
    super(capacity);
    this.last = Array.from({ length: width }, () => new ByteBuilder());
  }

  get pending(): number {
    return this.length;
  }

  startChunk(key: string): void {
    this.textBytes = 0;
    for (const [column, last] of this.last.entries()) startWithKey(last, column === 0 ? key : this.last[0]);
  }

  term(column: number, { view }: TermBytes, start: number, end: number): void {
    this.skipTo(column);
    this.nextColumn++;
    const last = this.last[column];
    const length = end - start;
    const shared = sharedLength(view, start, last.view, Math.min(length, last.length));
    this.varint(shared);
    this.varint(length - shared);
    appendText(view, start + shared, length - shared, this);
    last.length = shared;
    appendText(view, start + shared, length - shared, last);
    this.textBytes += length;
  }

  endRow(): void {
    this.skipTo(this.last.length);
    this.nextColumn = 0;
    this.textBytes += this.last.length + 1;
  }

  end(): void {}

  take(): Uint8Array {
    return Buffer.from(this.build());
  }

  private skipTo(column: number): void {
    for (; this.nextColumn < column; this.nextColumn++) {
      this.byte(0);
      this.byte(0);
    }
  }
}

/** @param key as text, or as the first column's cell already has it */
function startWithKey(cell: ByteBuilder, key: string | ByteBuilder): void {
  cell.length = 0;
  if (typeof key === 'string') cell.text(key);
  else appendText(key.view, 0, key.length, cell);
}

function sharedLength(one: DataView, start: number, other: DataView, most: number): number {
  for (let shared = 0; shared < most; shared += 4) {
    const difference = one.getInt32(start + shared) ^ other.getInt32(shared);
    if (difference !== 0) return Math.min(most, shared + (Math.clz32(difference) >> 3));
  }
  return most;
}

/** Eight bytes at a time, which is safe for term text alone (see `TermBytes`). */
function appendText(from: DataView, start: number, length: number, to: ByteBuilder): void {
  to.reserve(length);
  const { view, length: at } = to;
  for (let i = 0; i < length; i += 8) view.setFloat64(at + i, from.getFloat64(start + i));
  to.length = at + length;
}

/** Without a key, the chunk can stand for any. */
export function chunkOf(rows: Row[], key = ''): Chunk {
  const source = new RowEncoder(rows[0]?.length ?? 0);
  source.startChunk(key);
  for (const row of rows) {
    for (const [column, term] of row.entries()) {
      if (term === null) continue;
      const text = textOf(term);
      source.term(column, text, 0, text.length);
    }
    source.endRow();
  }
  return { key, first: 0, rows: rows.length, source, start: 0, end: source.length };
}

const MAX_KEPT_CELL_BYTES = 1 << 16;
/** Each column's last term, shared by all readers: none of them waits between its first row and its last. */
const cells: ByteBuilder[] = [];

class RowReader extends ByteReader {
  /** The rows of the window that have not been read. */
  left: number;
  private readonly view: DataView;

  constructor(chunk: Chunk, width: number, window: Window) {
    super(chunk.source.bytes);
    this.at = chunk.start;
    this.view = chunk.source.view;
    this.left = rowsWithin(chunk, window);
    if (this.left === 0) return;
    for (let column = 0; column < width; column++) {
      if (!cells[column] || cells[column].bytes.length > MAX_KEPT_CELL_BYTES) cells[column] = new ByteBuilder();
      startWithKey(cells[column], column === 0 ? chunk.key : cells[0]);
    }
    for (let row = chunk.first; row < window.offset; row++)
      for (let column = 0; column < width; column++) this.next(column);
  }

  /** The term of the next cell, which is in this column; undefined when it is unbound. */
  next(column: number): ByteBuilder | undefined {
    const shared = this.varint();
    const added = this.varint();
    if (shared + added === 0) return undefined;
    const cell = cells[column];
    cell.length = shared;
    appendText(this.view, this.at, added, cell);
    this.at += added;
    return cell;
  }
}

export function rowsOf(chunk: Chunk, width: number, window: Window = { offset: 0 }): Row[] {
  const reader = new RowReader(chunk, width, window);
  const row = (): Row => Array.from({ length: width }, (_, column) => reader.next(column)?.build().toString() ?? null);
  return Array.from({ length: reader.left }, row);
}

/** Writes the rows of a chunk that lie in the window, whole and as they are stored. */
export function writeChunk(chunk: Chunk, width: number, window: Window, writer: ResultWriter): void {
  for (const reader = new RowReader(chunk, width, window); reader.left > 0; reader.left--) {
    for (let column = 0; column < width; column++) {
      const cell = reader.next(column);
      if (cell) writer.term(column, cell, 0, cell.length);
    }
    writer.endRow();
  }
}

/** Which of the `width` stored columns to write, in which order. */
export interface Projection {
  width: number;
  columns: number[];
  /** Terms that come first in every row. */
  lead?: Term[];
}

export interface KeysTable {
  variables: string[];
  projectionOf(key: Term[]): Projection;
}

/** One table for many keys of an index. Each row starts with the parameters that the definition does not select. */
export function keysTable({ parameters, variables }: { parameters: string[]; variables: string[] }): KeysTable {
  const isLeading = (_: string, position: number): boolean => !variables.includes(parameters[position]);
  const columns = variables.map((_, column) => column);
  return {
    variables: [...parameters.filter(isLeading), ...variables],
    projectionOf: (key) => ({ width: columns.length, columns, lead: key.filter(isLeading) }),
  };
}

export function writeProjected(chunk: Chunk, projection: Projection, window: Window, writer: ResultWriter): void {
  const { width, columns, lead = [] } = projection;
  const leading = lead.map(textOf);
  const row: (ByteBuilder | undefined)[] = [];
  for (const reader = new RowReader(chunk, width, window); reader.left > 0; reader.left--) {
    for (let i = 0; i < leading.length; i++) writer.term(i, leading[i], 0, leading[i].length);
    for (let column = 0; column < width; column++) row[column] = reader.next(column);
    for (let i = 0; i < columns.length; i++) {
      const cell = row[columns[i]];
      if (cell) writer.term(leading.length + i, cell, 0, cell.length);
    }
    writer.endRow();
  }
}

export function rowsWithin({ first, rows }: Pick<Chunk, 'first' | 'rows'>, window: Window): number {
  return Math.max(0, Math.min(first + rows, endOf(window)) - Math.max(first, window.offset));
}

function textOf(term: Term): ByteBuilder {
  const text = new ByteBuilder(term.length * 3);
  text.text(term);
  return text;
}
