// A page holds the keys of one range of hashes, with their values where those are small. One SQLite row for
// each key would take several times as long to load. An entry is these varints and bytes:
//   hash, length of the rest; key length, key; stamp, rows; 1 and the encoded rows, or 0 if they are in chunks
import { ByteBuilder, ByteReader, COPY_SLACK } from '../../columns/byte-builder.js';
import { type TermBytes, termBytes } from '../../output/bytes.js';
import type { KeyedChunk, Value } from './key-value.js';

/** With its SQLite header a page of this size fills one page of the file. */
export const PAGE_BYTES = 4000;
const INLINE_BYTES = 1900;

/** An entry as it is stored: `source[start, end)` is all that follows its hash and length. */
export interface Entry {
  hash: number;
  source: TermBytes;
  start: number;
  end: number;
}

export function isInline({ rows, total, start, end }: KeyedChunk): boolean {
  return rows === total && end - start <= INLINE_BYTES;
}

/** The entry for a value that starts with this chunk, encoded at the end of `to`. */
export function encodeEntry(chunk: KeyedChunk, stamp: number, to: ByteBuilder): Entry {
  const start = to.length;
  // Most keys are ASCII, and writing one is the cheapest way to find out.
  to.varint(chunk.key.length);
  const keyStart = to.length;
  to.text(chunk.key);
  const keyBytes = to.length - keyStart;
  if (keyBytes !== chunk.key.length) {
    to.length = start;
    to.varint(keyBytes);
    to.text(chunk.key);
  }
  to.varint(stamp);
  to.varint(chunk.total);
  to.byte(isInline(chunk) ? 1 : 0);
  if (isInline(chunk)) to.append(chunk.source.view, chunk.start, chunk.end);
  return { hash: chunk.hash, source: to, start, end: to.length };
}

export function decodeEntry({ source, start, end }: Entry): Value & { key: string } {
  const reader = new ByteReader(source.bytes);
  reader.at = start;
  const length = reader.varint();
  const key = source.bytes.toString('utf8', reader.at, reader.at + length);
  reader.at += length;
  const stamp = reader.varint() >>> 0;
  const rows = reader.varint();
  const whole = reader.varint() === 1 ? { key, first: 0, rows, source, start: reader.at, end } : undefined;
  return { key, stamp, rows, whole };
}

export function entriesOf(page: Buffer): Entry[] {
  const source = termBytes(page);
  const reader = new ByteReader(page);
  const entries: Entry[] = [];
  while (reader.at < page.length - COPY_SLACK) {
    const hash = reader.varint();
    const length = reader.varint();
    entries.push({ hash, source, start: reader.at, end: reader.at + length });
    reader.at += length;
  }
  return entries;
}

/** A page whose entries can be found without walking through it. */
export class OpenPage {
  /** Ascending. */
  readonly hashes: number[] = [];
  private readonly starts: number[] = [];
  private readonly source: TermBytes;

  constructor(data: Buffer) {
    this.source = termBytes(data);
    for (const reader = new ByteReader(data); reader.at < data.length - COPY_SLACK; reader.skip(reader.varint())) {
      this.hashes.push(reader.varint());
      this.starts.push(reader.at);
    }
  }

  find(hash: number, key: string): Value | undefined {
    const { hashes, source } = this;
    for (let position = hashes.indexOf(hash); position >= 0 && hashes[position] === hash; position++) {
      const reader = new ByteReader(source.bytes);
      reader.at = this.starts[position];
      const length = reader.varint();
      const value = decodeEntry({ hash, source, start: reader.at, end: reader.at + length });
      if (value.key === key) return value;
    }
    return undefined;
  }
}

const ENTRY_HEAD_BYTES = 7;

/**
 * Cuts entries, in order of hash, into pages. Each is given with its lowest hash, and is valid until the next.
 * Entries of equal hash stay together. No entries make one empty page.
 */
export function* pagesOf(entries: Entry[]): Generator<[hash: number, page: Buffer]> {
  const sizeOf = ({ start, end }: Entry): number => end - start + ENTRY_HEAD_BYTES;
  const total = entries.reduce((sum, entry) => sum + sizeOf(entry), 0);
  // A page that has just overflowed is halved, or each later insertion would split it again.
  const target = total > PAGE_BYTES && total < PAGE_BYTES * 1.5 ? total * 0.6 : PAGE_BYTES;
  const page = new ByteBuilder(Math.min(total, PAGE_BYTES));
  let next = 0;
  do {
    const lowest = entries[next]?.hash ?? 0;
    page.length = 0;
    for (; next < entries.length; next++) {
      const entry = entries[next];
      if (page.length > 0 && page.length + sizeOf(entry) > target && entry.hash !== entries[next - 1].hash) break;
      page.varint(entry.hash);
      page.varint(entry.end - entry.start);
      page.append(entry.source.view, entry.start, entry.end);
    }
    yield [lowest, page.bytes.fill(0, page.length, page.length + COPY_SLACK).subarray(0, page.length + COPY_SLACK)];
  } while (next < entries.length);
}
