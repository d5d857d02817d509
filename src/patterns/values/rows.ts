// The encoding of rows: for each column the length of its term as a varint, 0 when unbound, and then the term's
// text. Lengths spare a reader the search for separators, which would cost more than copying the text.
import { ByteBuilder, ByteReader } from '../../columns/byte-builder.js';
import type { TermBytes } from '../../output/bytes.js';
import type { ResultWriter } from '../../output/writer.js';
import type { Term } from '../../rdf/term.js';
import { type Chunk, endOf, type Window } from './key-value.js';

export type Row = (Term | null)[];

/** A writer whose document is encoded rows. Chunks may point into it while it grows. */
export class RowEncoder extends ByteBuilder implements ResultWriter {
  private nextColumn = 0;

  constructor(
    private readonly width: number,
    capacity?: number,
  ) {
    super(capacity);
  }

  get pending(): number {
    return this.length;
  }

  term(column: number, source: TermBytes, start: number, end: number): void {
    for (; this.nextColumn < column; this.nextColumn++) this.byte(0);
    this.nextColumn++;
    this.varint(end - start);
    copyText(source, start, end, this);
  }

  endRow(): void {
    for (; this.nextColumn < this.width; this.nextColumn++) this.byte(0);
    this.nextColumn = 0;
  }

  end(): void {}

  take(): Uint8Array {
    return Buffer.from(this.build());
  }
}

/** Eight bytes at a time, which is safe for term text alone (see `TermBytes`). */
function copyText({ view: from }: TermBytes, start: number, end: number, to: ByteBuilder): void {
  const length = end - start;
  to.reserve(length);
  const { view, length: at } = to;
  for (let i = 0; i < length; i += 8) view.setFloat64(at + i, from.getFloat64(start + i));
  to.length = at + length;
}

export function chunkOf(rows: Row[]): Chunk {
  const source = new ByteBuilder();
  for (const term of rows.flat()) {
    source.varint(Buffer.byteLength(term ?? ''));
    source.text(term ?? '');
  }
  return { first: 0, rows: rows.length, source, start: 0, end: source.length };
}

export function rowsOf({ rows, source, start }: Chunk, width: number): Row[] {
  const reader = new ByteReader(source.bytes);
  reader.at = start;
  const cell = (): Term | null => {
    const length = reader.varint();
    reader.at += length;
    return length === 0 ? null : source.bytes.toString('utf8', reader.at - length, reader.at);
  };
  return Array.from({ length: rows }, () => Array.from({ length: width }, cell));
}

/** Writes the rows of a chunk that lie in the window, whole and as they are stored. */
export function writeChunk(chunk: Chunk, width: number, window: Window, writer: ResultWriter): void {
  const { source } = chunk;
  const reader = readerAt(chunk, width, window);
  for (let left = rowsWithin(chunk, window); left > 0; left--) {
    for (let column = 0; column < width; column++) {
      const length = reader.varint();
      if (length === 0) continue;
      writer.term(column, source, reader.at, reader.at + length);
      reader.at += length;
    }
    writer.endRow();
  }
}

/** Which stored columns to write, in which order, and after which constant columns. */
export interface Projection {
  width: number;
  columns: number[];
  /** One row, whose terms lead every row written. */
  lead?: { chunk: Chunk; width: number };
}

export function writeProjected(chunk: Chunk, projection: Projection, window: Window, writer: ResultWriter): void {
  const { width, columns, lead } = projection;
  const bounds: number[] = [];
  const leadBounds: number[] = [];
  if (lead) readBounds(readerAt(lead.chunk, lead.width, { offset: 0 }), lead.width, leadBounds);
  const leading = lead?.width ?? 0;
  const reader = readerAt(chunk, width, window);
  for (let left = rowsWithin(chunk, window); left > 0; left--) {
    for (let i = 0; lead && i < leading; i++)
      writer.term(i, lead.chunk.source, leadBounds[i * 2], leadBounds[i * 2 + 1]);
    readBounds(reader, width, bounds);
    for (let i = 0; i < columns.length; i++) {
      const start = bounds[columns[i] * 2];
      const end = bounds[columns[i] * 2 + 1];
      if (end > start) writer.term(leading + i, chunk.source, start, end);
    }
    writer.endRow();
  }
}

export function rowsWithin({ first, rows }: Pick<Chunk, 'first' | 'rows'>, window: Window): number {
  return Math.max(0, Math.min(first + rows, endOf(window)) - Math.max(first, window.offset));
}

function readBounds(reader: ByteReader, width: number, bounds: number[]): void {
  for (let column = 0; column < width; column++) {
    const length = reader.varint();
    bounds[column * 2] = reader.at;
    reader.at += length;
    bounds[column * 2 + 1] = reader.at;
  }
}

/** A reader at the chunk's first row within the window. */
function readerAt({ first, rows, source, start }: Chunk, width: number, { offset }: Window): ByteReader {
  const reader = new ByteReader(source.bytes);
  reader.at = start;
  for (let cells = Math.min(rows, offset - first) * width; cells > 0; cells--) {
    const length = reader.varint();
    reader.at += length;
  }
  return reader;
}
