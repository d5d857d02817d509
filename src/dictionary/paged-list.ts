import { deflateSync, inflateSync } from 'node:zlib';
import { ByteBuilder } from '../columns/byte-builder.js';
import { ColumnBuilder, gather } from '../columns/columns.js';
import { sortByFirst } from '../columns/sort.js';
import { SparqlpError } from '../errors.js';
import type { BlockCache } from '../storage/block-cache.js';
import { Cursor } from '../storage/cursor.js';
import type { Database } from '../storage/database.js';
import { TableKind } from '../storage/schema.js';
import type { Tables } from '../storage/tables.js';
import type { Interner } from './interner.js';
import { PAGE_BITS, PAGE_MASK, PAGE_SIZE, PackedPage, type Page, type RecordFormat } from './page.js';
import { sameTerm } from './term-hash.js';
import { TermList } from './term-list.js';

/** Two part ids must fit a 64-bit code, and hot loops add 1 to a term id. */
const MAX_ENTRIES = 2 ** 30 - 1;

/** Spelling out a whole page costs about as much as this many reads of single entries. */
const READS_BEFORE_SPELLING = 48;
const SCRATCH_BYTES = 1 << 16;
const MAX_KEPT_SCRATCH_BYTES = 1 << 20;
const PACKED_OVERHEAD_BYTES = 800;

/**
 * Byte strings numbered from 1, in compressed blocks that are paged in through the cache, with a table of
 * hashes to find a string's number. Both the terms and the parts of IRIs are kept this way.
 */
export class PagedList {
  /** The highest id. */
  size = 0;
  private readonly pages: (Page | undefined)[] = [];
  private readonly packed: (PackedPage | undefined)[] = [];
  private scratch = new TermList(SCRATCH_BYTES, PAGE_SIZE);
  private readonly hashKind: TableKind;

  constructor(
    private readonly database: Database,
    private readonly tables: Tables,
    private readonly cache: BlockCache,
    private readonly name: 'terms' | 'parts',
    private readonly format: RecordFormat,
  ) {
    this.hashKind = name === 'terms' ? TableKind.termHashes : TableKind.partHashes;
  }

  /** For a reader of many entries. */
  pageOf(id: number): Page {
    const page = this.pages[id >>> PAGE_BITS] ?? this.spellPage(id >>> PAGE_BITS);
    page.used = true;
    return page;
  }

  /** A list whose entry `id & PAGE_MASK` is that of `id`. It may have no other, and holds until the next read. */
  listWith(id: number): TermList {
    const page = this.pages[id >>> PAGE_BITS];
    if (page === undefined) return this.spellEntry(id);
    page.used = true;
    return page;
  }

  textOf(id: number): string {
    return this.listWith(id).textOf(id & PAGE_MASK);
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
        const page = this.listWith(id);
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
    for (const page of [...this.pages, ...this.packed]) if (page) this.cache.release(page);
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
    const block = this.size >>> PAGE_BITS;
    for (const page of [this.pages[block], this.packed[block]]) if (page) this.cache.release(page);
  }

  private spellEntry(id: number): TermList {
    const packed = this.packed[id >>> PAGE_BITS] ?? this.readPacked(id >>> PAGE_BITS);
    if (++packed.reads > READS_BEFORE_SPELLING) return this.spellPage(id >>> PAGE_BITS);
    packed.used = true;
    packed.spellOne(id & PAGE_MASK, this.freeScratch());
    return this.scratch;
  }

  private readPacked(block: number): PackedPage {
    // A copy, since what inflating gives is a piece of a larger buffer.
    const records = new Uint8Array(this.recordsOf(block));
    const packed = new PackedPage(records, Number(block === 0), this.format);
    return this.keep(this.packed, block, packed, records.length + PACKED_OVERHEAD_BYTES);
  }

  private spellPage(block: number): Page {
    const packed = this.packed[block] ?? new PackedPage(this.recordsOf(block), Number(block === 0), this.format);
    this.cache.release(packed);
    const page = packed.spellAll(this.freeScratch());
    return this.keep(this.pages, block, page, page.bytes.length + page.offsets.byteLength);
  }

  private freeScratch(): TermList {
    if (this.scratch.bytes.length > MAX_KEPT_SCRATCH_BYTES) this.scratch = new TermList(SCRATCH_BYTES, PAGE_SIZE);
    return this.scratch;
  }

  private keep<Form extends Page | PackedPage>(
    kept: (Form | undefined)[],
    block: number,
    page: Form,
    bytes: number,
  ): Form {
    page.evict = () => {
      kept[block] = undefined;
    };
    this.cache.charge(page, bytes);
    // Filled up to here, so that the array stays dense and quick.
    while (kept.length < block) kept.push(undefined);
    kept[block] = page;
    return page;
  }
}
