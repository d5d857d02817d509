// A stored block of the dictionary in memory, in its two forms.
import { ByteReader, viewOf } from '../columns/byte-builder.js';
import type { CacheEntry } from '../storage/block-cache.js';
import { TermList } from './term-list.js';

export const PAGE_BITS = 9;
export const PAGE_SIZE = 1 << PAGE_BITS;
export const PAGE_MASK = PAGE_SIZE - 1;
const MARK_BITS = 4;

/** How a list's entries are stored. Each record is self-contained, so a block grows by appending. */
export interface RecordFormat {
  skip(records: Records): void;
  /** Appends the next record's entry to `to`, and leaves it open. */
  spell(records: Records, to: TermList): void;
}

export class Records extends ByteReader {
  readonly view: DataView;

  constructor(bytes: Uint8Array) {
    super(bytes);
    this.view = viewOf(bytes);
  }
}

/** The entries of one block, spelled out. Id `n` is entry `n & PAGE_MASK` of page `n >>> PAGE_BITS`. */
export class Page extends TermList implements CacheEntry {
  used = true;
  // What the executor has worked out from these entries. It goes when the page goes.
  values: unknown[] | undefined = undefined;
  evict = (): void => {};
}

/** A block as it is stored, less the compression: a tenth of a Page's size, for reading a few of its entries. */
export class PackedPage implements CacheEntry {
  used = true;
  reads = 0;
  evict = (): void => {};
  private readonly records: Records;
  /** Where every so many records start, as far as any read has come. */
  private readonly marks = [0];

  /** @param first the entry that the first record is, since no record stands for id 0 */
  constructor(
    records: Uint8Array,
    private readonly first: number,
    private readonly format: RecordFormat,
  ) {
    this.records = new Records(records);
  }

  /** Makes `entry` the only one of `to`, under the same number. */
  spellOne(entry: number, to: TermList): void {
    const { records, format, marks } = this;
    const wanted = entry - this.first;
    const mark = Math.max(0, Math.min(wanted >> MARK_BITS, marks.length - 1));
    records.at = marks[mark];
    for (let record = mark << MARK_BITS; record < wanted && records.at < records.bytes.length; ) {
      format.skip(records);
      if (++record === marks.length << MARK_BITS) marks.push(records.at);
    }
    to.length = 0;
    if (wanted >= 0 && records.at < records.bytes.length) format.spell(records, to);
    to.offsets[entry] = 0;
    to.offsets[entry + 1] = to.length;
  }

  /** @param scratch of any content, which is lost */
  spellAll(scratch: TermList): Page {
    const { records, format } = this;
    records.at = 0;
    scratch.length = scratch.count = scratch.offsets[0] = 0;
    if (this.first > 0) scratch.endEntry();
    while (records.at < records.bytes.length) {
      format.spell(records, scratch);
      scratch.endEntry();
    }
    // A copy of the exact size, since pages fill most of the cache.
    const page = new Page(scratch.length, PAGE_SIZE);
    page.length = scratch.bytes.copy(page.bytes, 0, 0, scratch.length);
    page.bytes.fill(0, page.length);
    page.offsets.set(scratch.offsets.subarray(0, Math.min(scratch.count, PAGE_SIZE) + 1));
    page.count = scratch.count;
    return page;
  }
}
