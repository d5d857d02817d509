import { deflateSync, inflateSync } from 'node:zlib';
import { ByteBuilder } from '../columns/byte-builder.js';
import { ColumnBuilder, gather } from '../columns/columns.js';
import { sortByFirst } from '../columns/sort.js';
import { SparqlpError } from '../errors.js';
import type { BlockCache, CacheEntry } from '../storage/block-cache.js';
import { Cursor } from '../storage/cursor.js';
import type { Database } from '../storage/database.js';
import { TableKind } from '../storage/schema.js';
import type { Tables } from '../storage/tables.js';
import type { Interner } from './interner.js';
import { sameTerm } from './term-hash.js';
import { TermList } from './term-list.js';

export const PAGE_BITS = 9;
export const PAGE_SIZE = 1 << PAGE_BITS;
export const PAGE_MASK = PAGE_SIZE - 1;
/** Two part ids must fit a 64-bit code, and hot loops add 1 to a term id. */
const MAX_ENTRIES = 2 ** 30 - 1;

/** The entries of one stored block, spelled out. Id `n` is entry `n & PAGE_MASK` of page `n >>> PAGE_BITS`. */
export class Page extends TermList implements CacheEntry {
  used = true;
  // What the executor has worked out from these entries. It goes when the page goes.
  values: unknown[] | undefined = undefined;
  keys: { families: Uint8Array; numbers: Float64Array } | undefined = undefined;
  evict = (): void => {};
}

/** Spells out a block's records. Each is self-contained, so a block grows by appending. */
export type Expand = (records: Buffer, page: TermList) => void;

/**
 * Byte strings numbered from 1, in compressed blocks that are paged in through the cache, with a table of
 * hashes to find a string's number. Both the terms and the parts of IRIs are kept this way.
 */
export class PagedList {
  /** The highest id. */
  size = 0;
  private pages: (Page | undefined)[] = [];
  private readonly hashKind: TableKind;

  constructor(
    private readonly database: Database,
    private readonly tables: Tables,
    private readonly cache: BlockCache,
    private readonly name: 'terms' | 'parts',
    private readonly expand: Expand,
  ) {
    this.hashKind = name === 'terms' ? TableKind.termHashes : TableKind.partHashes;
  }

  pageOf(id: number): Page {
    const page = this.pages[id >>> PAGE_BITS] ?? this.readPage(id >>> PAGE_BITS);
    page.used = true;
    return page;
  }

  textOf(id: number): string {
    return this.pageOf(id).textOf(id & PAGE_MASK);
  }

  /** The id of `bytes[start, end)`, or 0. */
  find(
    bytes: Uint8Array,
    view: DataView,
    start: number,
    end: number,
    hash: number,
    cursor = this.hashCursor(),
  ): number {
    for (let more = cursor.seek(hash); more; more = cursor.nextRun()) {
      for (let row = cursor.start; row < cursor.end; row++) {
        const id = cursor.block.b[row];
        const page = this.pageOf(id);
        const known = page.offsets[id & PAGE_MASK];
        const length = page.offsets[(id & PAGE_MASK) + 1] - known;
        if (length === end - start && sameTerm(bytes, view, start, end, page.view, known)) return id;
      }
    }
    return 0;
  }

  /** For each id of `interner`, its id here or 0. */
  findAll({ list, hashes }: Interner): Int32Array {
    const ids = new Int32Array(list.count);
    const cursor = this.hashCursor();
    for (let local = 1; local < list.count; local++) {
      ids[local] = this.find(
        list.bytes,
        list.view,
        list.offsets[local],
        list.offsets[local + 1],
        hashes[local],
        cursor,
      );
    }
    return ids;
  }

  /** Gives the next ids to the `locals` of `interner`, in that order, and notes them in `ids`. */
  append(
    interner: Interner,
    locals: Int32Array,
    ids: Int32Array,
    write: (local: number, to: ByteBuilder) => void,
  ): void {
    if (locals.length === 0) return;
    if (this.size + locals.length > MAX_ENTRIES) {
      throw new SparqlpError('limit', `a store holds at most ${MAX_ENTRIES} distinct ${this.name}`);
    }
    const records = new ByteBuilder();
    let block = (this.size + 1) >>> PAGE_BITS;
    if (this.size > 0 && block === this.size >>> PAGE_BITS) {
      const existing = this.recordsOf(block);
      records.reserve(existing.length);
      records.length = existing.copy(records.bytes);
    }
    const assigned = new ColumnBuilder();
    this.dropLastPage();
    for (let i = 0; i < locals.length; i++) {
      write(locals[i], records);
      ids[locals[i]] = ++this.size;
      assigned.push(this.size);
      if ((this.size & PAGE_MASK) === PAGE_MASK || i === locals.length - 1) {
        const compressed = deflateSync(records.build(), { level: 1 });
        this.database.run(`INSERT OR REPLACE INTO ${this.name} VALUES (?, ?)`, block++, compressed);
        records.length = 0;
      }
    }
    this.database.set(this.name, this.size);
    this.tables.insert(this.hashKind, 0, sortByFirst([gather(interner.hashes, locals), assigned.build()]));
  }

  recordsOf(block: number): Buffer {
    const compressed = this.database.value<Buffer>(`SELECT data FROM ${this.name} WHERE block = ?`, block);
    try {
      return inflateSync(compressed as Buffer);
    } catch {
      throw new SparqlpError('store', `block ${block} of the ${this.name} is damaged; restore the store from a backup`);
    }
  }

  catchUp(): void {
    const size = this.database.counter(this.name);
    if (size !== this.size) this.dropLastPage();
    this.size = size;
  }

  forget(): void {
    for (const page of this.pages) if (page) this.cache.release(page);
  }

  /** Removes every entry from the store. */
  clear(): void {
    this.forget();
    this.database.run(`DELETE FROM ${this.name}`);
    this.database.set(this.name, 0);
    this.tables.clear(this.hashKind);
    this.size = 0;
  }

  private hashCursor(): Cursor {
    return new Cursor(this.tables.get(this.hashKind));
  }

  private dropLastPage(): void {
    const page = this.pages[this.size >>> PAGE_BITS];
    if (page) this.cache.release(page);
  }

  private readPage(block: number): Page {
    const records = this.recordsOf(block);
    const spelled = new TermList(records.length * 4, PAGE_SIZE);
    if (block === 0) spelled.endEntry();
    this.expand(records, spelled);
    // A copy of the exact size, since pages fill most of the cache.
    const page = new Page(spelled.length, 0);
    page.length = spelled.bytes.copy(page.bytes, 0, 0, spelled.length);
    page.bytes.fill(0, page.length);
    page.offsets = spelled.offsets;
    page.count = spelled.count;
    page.evict = () => {
      this.pages[block] = undefined;
    };
    this.cache.charge(page, page.bytes.length + page.offsets.byteLength);
    // Filled up to here, so that the array stays dense and quick.
    while (this.pages.length < block) this.pages.push(undefined);
    this.pages[block] = page;
    return page;
  }
}
