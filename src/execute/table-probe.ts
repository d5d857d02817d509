import { NO_IDS, newColumn } from '../columns/columns.js';
import { Cursor, MAX_ID } from '../storage/cursor.js';
import type { TableKind } from '../storage/schema.js';
import type { Tables } from '../storage/tables.js';
import { BATCH_ROWS, Batch } from './batch.js';

/** A run this long is handed on as a view of its block, and not copied. */
const LONG_RUN = 1024;
/** Batches start small and double, so that a LIMIT above stops the work early. */
const FIRST_BATCH_ROWS = 128;

// Filled and copied out within one call, so all probes can share them.
const foundRows = new Int32Array(BATCH_ROWS + LONG_RUN);
const foundA = new Int32Array(BATCH_ROWS + LONG_RUN);
const foundB = new Int32Array(BATCH_ROWS + LONG_RUN);
const foundC = new Int32Array(BATCH_ROWS + LONG_RUN);

function copyOf(found: Int32Array, length: number): Int32Array {
  const column = newColumn(length);
  if (length > 64) column.set(found.subarray(0, length));
  else for (let row = 0; row < length; row++) column[row] = found[row];
  return column;
}

/** Joins batches with the stored tables of one kind: the inner loop of every triple pattern. */
export class TableProbe {
  private readonly cursors = new Map<number, Cursor>();
  private limit = FIRST_BATCH_ROWS;
  private cursor: Cursor | undefined;
  private owner = 0;
  // The join under way.
  private owners = NO_IDS;
  private keys: Int32Array[] = [];
  private row = 0;
  /** Whether the cursor stands on rows for `row` that are not yet handed on. */
  private pending = false;

  /** @param firstOnly whether one match for each row is enough */
  constructor(
    private readonly tables: Tables,
    private readonly kind: TableKind,
    private readonly firstOnly = false,
  ) {}

  /**
   * @param owners for each row, whose table to look in
   * @param keys for each row, the ids that the table's first columns must have
   * @param outputs the slots for the table's other columns
   */
  *join(batch: Batch, owners: Int32Array, keys: Int32Array[], outputs: number[]): Generator<Batch> {
    this.owners = owners;
    this.keys = keys;
    this.row = 0;
    this.pending = false;
    while (this.row < batch.length) {
      const count = this.collect(batch.length, keys.length + outputs.length);
      if (count === 0 && !this.pending) return;
      const joined = count > 0 ? this.collected(batch, count, outputs) : this.longRun(batch, outputs);
      if (joined.length >= this.limit) this.limit = Math.min(BATCH_ROWS, this.limit * 2);
      yield joined;
    }
  }

  /** Copies matches until there are enough for a batch, or a long run is next. */
  private collect(length: number, width: number): number {
    const { owners, keys, limit, firstOnly } = this;
    const depth = keys.length;
    const [keyA = NO_IDS, keyB = NO_IDS, keyC = NO_IDS] = keys;
    let { row, pending } = this;
    let cursor = this.cursor ?? this.switchTo(owners[row]);
    let count = 0;
    while (row < length && count < limit) {
      if (!pending) {
        if (owners[row] !== this.owner) cursor = this.switchTo(owners[row]);
        if (depth === 1) pending = cursor.seek(keyA[row]);
        else if (depth === 0) pending = cursor.seekRange(1, MAX_ID - 1);
        else pending = cursor.seekPair(keyA[row], keyB[row], depth === 3 ? keyC[row] : 0);
        if (!pending) {
          row++;
          continue;
        }
      }
      const { block, start } = cursor;
      const end = firstOnly ? start + 1 : cursor.end;
      if (end - start >= LONG_RUN) break;
      const { a, b, c } = block;
      for (let at = start; at < end; at++, count++) {
        foundRows[count] = row;
        foundB[count] = b[at];
        if (depth === 0) foundA[count] = a[at];
        if (width === 3) foundC[count] = c[at];
      }
      pending = !firstOnly && cursor.nextRun();
      if (!pending) row++;
    }
    this.row = row;
    this.pending = pending;
    return count;
  }

  private collected(batch: Batch, count: number, outputs: number[]): Batch {
    let isOneToOne = count === batch.length;
    for (let row = 0; isOneToOne && row < count; row++) isOneToOne = foundRows[row] === row;
    const joined = new Batch(count, batch, isOneToOne ? undefined : copyOf(foundRows, count));
    const found = [foundA, foundB, foundC];
    for (const [i, slot] of outputs.entries()) joined.set(slot, copyOf(found[this.keys.length + i], count));
    return joined;
  }

  private longRun(batch: Batch, outputs: number[]): Batch {
    const cursor = this.cursor as Cursor;
    const { block, start } = cursor;
    const end = Math.min(cursor.end, start + this.limit);
    const joined = new Batch(end - start, batch, this.row);
    for (const [i, slot] of outputs.entries())
      joined.set(slot, block.columns[this.keys.length + i].subarray(start, end));
    cursor.start = end;
    this.pending = end < cursor.end || cursor.nextRun();
    if (!this.pending) this.row++;
    return joined;
  }

  private switchTo(owner: number): Cursor {
    let cursor = this.cursors.get(owner);
    if (!cursor) {
      cursor = new Cursor(this.tables.get(this.kind, owner));
      this.cursors.set(owner, cursor);
    }
    this.owner = owner;
    this.cursor = cursor;
    return cursor;
  }
}
