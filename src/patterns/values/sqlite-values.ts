import { ByteBuilder, COPY_SLACK } from '../../columns/byte-builder.js';
import { termBytes } from '../../output/bytes.js';
import type { Database } from '../../storage/database.js';
import {
  CHUNK_TEXT_BYTES,
  type Chunk,
  endOf,
  type IndexSize,
  KEY_HASH_BITS,
  type KeyedChunk,
  type KeyValueStore,
  keyHash,
  type Value,
  type Window,
} from './key-value.js';
import { decodeEntry, type Entry, encodeEntry, entriesOf, isInline, OpenPage, pagesOf } from './page.js';

const HASHES = 2 ** KEY_HASH_BITS;
const PAGES_PER_SHRINK = 2000;
const CHUNKS_PER_SHRINK = 200;
const PADDING = Buffer.alloc(COPY_SLACK);

/** A page's id is its version and then the lowest hash that it may hold. Each `?` is a version or a hash. */
const PAGE_ID = `((? << ${KEY_HASH_BITS}) | ?)`;
const PAGES_BETWEEN = `FROM index_pages WHERE id BETWEEN ${PAGE_ID} AND ${PAGE_ID}`;
const PAGES = `SELECT id & ${HASHES - 1}, data ${PAGES_BETWEEN} ORDER BY id LIMIT 100`;
const PAGE_WITH_START = `SELECT id & ${HASHES - 1}, data ${PAGES_BETWEEN} ORDER BY id DESC LIMIT 1`;
const NEXT_START = `SELECT id & ${HASHES - 1} ${PAGES_BETWEEN} ORDER BY id LIMIT 1`;
const PUT_PAGE = `INSERT INTO index_pages VALUES (${PAGE_ID}, ?) ON CONFLICT DO UPDATE SET data = excluded.data`;
const CHUNK_WITH_ROW = 'FROM index_chunks WHERE version = ? AND key = ? AND first <= ? ORDER BY first DESC LIMIT 1';
const CHUNK = `SELECT first, rows, data ${CHUNK_WITH_ROW}`;
const CHUNK_EXTENT = `SELECT first + rows, length(data) ${CHUNK_WITH_ROW}`;

/** A key's new entry, or without one its removal. */
interface Change {
  key: string;
  hash: number;
  entry?: Entry;
}

/** It holds the keys from its `lowest` hash up to the next page's. */
export interface StoredPage {
  lowest: number;
  data: Buffer;
}

/** Index values in the store's own file, so that they change in the same transaction as the quads. */
export class SqliteValues implements KeyValueStore {
  constructor(private readonly database: Database) {}

  get(version: number, key: string): Value | undefined {
    const hash = keyHash(key);
    const page = this.pageWith(version, hash);
    return page && new OpenPage(page.data).find(hash, key);
  }

  pageWith(version: number, hash: number): StoredPage | undefined {
    const [row] = this.database.rows<[number, Buffer]>(PAGE_WITH_START, version, 0, version, hash);
    return row && { lowest: row[0], data: row[1] };
  }

  *chunks(version: number, key: string, window: Window, value = this.get(version, key)): Generator<Chunk> {
    const end = Math.min(value?.rows ?? 0, endOf(window));
    for (let row = window.offset; row < end; ) {
      const chunk = value?.whole ?? this.chunkWith(version, key, row);
      yield chunk;
      row = chunk.first + chunk.rows;
    }
  }

  /** All of a version's, in order of hash. */
  *pages(version: number): Generator<Buffer> {
    for (let from = 0; from < HASHES; ) {
      const pages = this.database.rows<[number, Buffer]>(PAGES, version, from, version, HASHES - 1);
      for (const [, page] of pages) yield page;
      from = (pages.at(-1)?.[0] ?? HASHES) + 1;
    }
  }

  /** Whether the chunks that hold the window come to about `bytes` of text at most. It reads none of them. */
  fits(version: number, key: string, window: Window, rows: number, bytes: number): boolean {
    let left = bytes;
    for (let row = window.offset; row < Math.min(rows, endOf(window)) && left >= 0; ) {
      const [[next, length]] = this.database.rows<number[]>(CHUNK_EXTENT, version, key, row);
      left -= Math.max(length, CHUNK_TEXT_BYTES);
      row = next;
    }
    return left >= 0;
  }

  put(version: number, chunks: KeyedChunk[], stamp: number): IndexSize {
    const inlineBytes = chunks.reduce(
      (sum, it) => sum + it.key.length + 16 + (isInline(it) ? it.end - it.start : 0),
      0,
    );
    const encoded = new ByteBuilder(inlineBytes);
    const added: IndexSize = { keys: 0, rows: 0, bytes: 0 };
    const changes: Change[] = [];
    for (const chunk of chunks) {
      added.bytes += chunk.end - chunk.start;
      if (chunk.first > 0) continue;
      changes.push({ key: chunk.key, hash: chunk.hash, entry: encodeEntry(chunk, stamp, encoded) });
      added.keys++;
      added.rows += chunk.total;
      added.bytes += chunk.key.length;
    }
    this.change(version, changes, added);
    for (const chunk of chunks) {
      if (isInline(chunk)) continue;
      const data = Buffer.concat([chunk.source.bytes.subarray(chunk.start, chunk.end), PADDING]);
      const sql = 'INSERT INTO index_chunks VALUES (?, ?, ?, ?, ?)';
      this.database.run(sql, version, chunk.key, chunk.first, chunk.rows, data);
    }
    return added;
  }

  remove(version: number, keys: string[]): IndexSize {
    const size: IndexSize = { keys: 0, rows: 0, bytes: 0 };
    const changes = keys.map((key) => ({ key, hash: keyHash(key) }));
    this.change(version, changes, size);
    return size;
  }

  shrink(version: number): boolean {
    const pages = `DELETE FROM index_pages WHERE id IN (SELECT id ${PAGES_BETWEEN} LIMIT ${PAGES_PER_SHRINK})`;
    const chunks = `DELETE FROM index_chunks WHERE rowid IN
      (SELECT rowid FROM index_chunks WHERE version = ? LIMIT ${CHUNKS_PER_SHRINK})`;
    return (
      this.database.run(pages, version, 0, version, HASHES - 1).changes === PAGES_PER_SHRINK ||
      this.database.run(chunks, version).changes === CHUNKS_PER_SHRINK
    );
  }

  private chunkWith(version: number, key: string, row: number): Chunk {
    const [[first, rows, data]] = this.database.rows<[number, number, Buffer]>(CHUNK, version, key, row);
    return { key, first, rows, source: termBytes(data), start: 0, end: data.length - COPY_SLACK };
  }

  /** Rewrites each page that the changes touch, and takes what they replace off `size`. */
  private change(version: number, changes: Change[], size: IndexSize): void {
    const { database } = this;
    changes.sort((a, b) => a.hash - b.hash);
    for (let from = 0, to = 0; from < changes.length; from = to) {
      const { hash } = changes[from];
      const page = this.pageWith(version, hash);
      const start = page?.lowest ?? 0;
      const isLast = from === changes.length - 1 || hash === HASHES - 1;
      const next = isLast ? undefined : database.value<number>(NEXT_START, version, hash + 1, version, HASHES - 1);
      while (to < changes.length && changes[to].hash < (next ?? HASHES)) to++;

      const own = changes.slice(from, to);
      const old = page ? entriesOf(page.data) : [];
      const entries = old.filter((entry) => !this.releaseIfChanged(version, entry, own, size));
      for (const { entry } of own) if (entry) entries.push(entry);
      if (entries.length === old.length && !own.some(({ entry }) => entry)) continue;
      if (entries.length === 0 && start > 0) {
        database.run(`DELETE FROM index_pages WHERE id = ${PAGE_ID}`, version, start);
        continue;
      }
      let isFirst = true;
      for (const [lowest, data] of pagesOf(entries.sort((a, b) => a.hash - b.hash))) {
        database.run(PUT_PAGE, version, isFirst ? start : lowest, data);
        isFirst = false;
      }
    }
  }

  private releaseIfChanged(version: number, entry: Entry, changes: Change[], size: IndexSize): boolean {
    if (entry.hash < changes[0].hash || !changes.some(({ hash }) => hash === entry.hash)) return false;
    const { key, rows, whole } = decodeEntry(entry);
    if (!changes.some((change) => change.key === key)) return false;
    const sql = `DELETE FROM index_chunks WHERE version = ? AND key = ? RETURNING length(data) - ${COPY_SLACK}`;
    const lengths = whole ? [whole.end - whole.start] : this.database.rows<[number]>(sql, version, key).flat();
    size.keys--;
    size.rows -= rows;
    size.bytes -= lengths.reduce((sum, length) => sum + length, key.length);
    return true;
  }
}
