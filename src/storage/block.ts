import { NO_IDS } from '../columns/columns.js';
import { KeyIndex } from '../columns/key-index.js';
import type { CacheEntry } from './block-cache.js';
import { BLOCK_ROWS } from './block-codec.js';

/** A decoded run of a sorted table's rows. `c` is empty in a table of two columns. */
export class Block {
  readonly a: Int32Array;
  readonly b: Int32Array;
  readonly c: Int32Array;
  readonly index: KeyIndex;

  constructor(readonly columns: Int32Array[]) {
    this.a = columns[0];
    this.b = columns[1];
    this.c = columns[2] ?? NO_IDS;
    // A whole table is probed so often that it pays to give each id its own bucket, even when ids are sparse.
    const { length } = this.a;
    this.index = new KeyIndex(
      this.a,
      length > BLOCK_ROWS ? Math.max(length * 2, Math.min(length * 16, 1 << 22)) : length * 2,
    );
  }

  get bytes(): number {
    // The constant stands for the objects around the arrays, which outweigh them in a tiny block.
    return this.a.byteLength * this.columns.length + this.index.bytes + 600;
  }
}

export const EMPTY_BLOCK: Block = new Block([NO_IDS, NO_IDS]);

/** What is known of a block without reading it. A block's id is never reused, nor its content changed. */
export class Fence implements CacheEntry {
  used = false;
  block: Block | undefined = undefined;

  constructor(
    /** The block's first row. */
    readonly a: number,
    readonly b: number,
    readonly c: number,
    /** The first column's last id, and how many distinct ids it holds. */
    readonly last: number,
    readonly keys: number,
    readonly rows: number,
    readonly blockId: number,
  ) {}

  /** Whether the block's first row sorts at or before the given row. */
  startsBy(a: number, b: number, c: number): boolean {
    if (this.a !== a) return this.a < a;
    return this.b !== b ? this.b < b : this.c <= c;
  }

  evict(): void {
    this.block = undefined;
  }
}
