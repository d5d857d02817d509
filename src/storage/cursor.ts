import { lowerBound } from '../columns/columns.js';
import { type Block, EMPTY_BLOCK } from './block.js';
import type { SortedTable } from './sorted-table.js';

/** Stands for "any id" in the second and third column, where no stored id is 0. */
const ANY = 0;
/** Above every id. */
export const MAX_ID = 2 ** 30;

/**
 * Reads the rows of a sorted table that start with given ids. They come as runs, `block[start, end)`: a seek
 * finds the first and `nextRun` each later one. A cursor is void once its table has been written to.
 */
export class Cursor {
  block: Block = EMPTY_BLOCK;
  start = 0;
  end = 0;
  private position = 0;
  private highA = 0;
  private b = ANY;
  private highB = ANY;
  private c = ANY;

  constructor(readonly table: SortedTable) {}

  /** Rows whose first id lies in `[low, high]`. */
  seekRange(low: number, high: number): boolean {
    this.highA = high;
    this.b = ANY;
    // Strictly inside: a block's first and last key may have rows in its neighbours.
    if (!(low > this.block.index.first && low <= this.block.index.last)) {
      const position = this.table.lastKeys.lowerBound(low);
      const { fences } = this.table;
      if (position === fences.length || fences[position].a > high) return this.miss();
      this.enter(position);
    }
    const { index } = this.block;
    this.start = index.lowerBound(low);
    this.end = index.lowerBound(high + 1);
    return this.start < this.end;
  }

  seek(a: number): boolean {
    return this.seekRange(a, a);
  }

  /** Rows that start with `a` and `b`, and with `c` when it is given. */
  seekPair(a: number, b: number, c: number = ANY): boolean {
    return this.seekPairRange(a, b, b, c);
  }

  /** Rows that start with `a` and an id in `[b, highB]`. A third id goes only with a range of one. */
  seekPairRange(a: number, b: number, highB: number, c: number = ANY): boolean {
    if (!this.seekRange(a, a)) return false;
    this.b = b;
    this.highB = highB;
    this.c = c;
    if (this.end === this.block.a.length && this.table.fences[this.position + 1]?.startsBy(a, b, c)) {
      this.enter(this.table.blockFor(a, b, c));
      this.start = 0;
      this.end = this.block.index.lowerBound(a + 1);
    }
    this.narrow();
    return this.start < this.end || this.nextRun();
  }

  nextRun(): boolean {
    if (this.end < this.block.a.length) return false;
    const next = this.table.fences[this.position + 1];
    if (next === undefined || next.a > this.highA) return false;
    if (this.b !== ANY && (next.b > this.highB || (this.c !== ANY && next.c !== this.c))) return false;
    this.enter(this.position + 1);
    this.start = 0;
    this.end = this.block.index.lowerBound(this.highA + 1);
    if (this.b !== ANY) this.narrow();
    return true;
  }

  /** The second ids of the rows that start with `a`. */
  seconds(a: number): number[] {
    const ids: number[] = [];
    for (let more = this.seek(a); more; more = this.nextRun()) {
      for (let row = this.start; row < this.end; row++) ids.push(this.block.b[row]);
    }
    return ids;
  }

  private narrow(): void {
    const { b, c } = this.block;
    this.start = lowerBound(b, this.b, this.start, this.end);
    this.end = lowerBound(b, this.highB + 1, this.start, this.end);
    if (this.c === ANY) return;
    this.start = lowerBound(c, this.c, this.start, this.end);
    this.end = lowerBound(c, this.c + 1, this.start, this.end);
  }

  private enter(position: number): void {
    this.position = position;
    this.block = this.table.blockOf(this.table.fences[position]);
  }

  private miss(): boolean {
    this.start = this.end = 0;
    return false;
  }
}
