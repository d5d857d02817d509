import { gather, NO_IDS, narrowRuns, newColumn } from '../columns/columns.js';
import type { Block } from '../storage/block.js';
import { Cursor, MAX_ID } from '../storage/cursor.js';
import type { TableKind } from '../storage/schema.js';
import type { Tables } from '../storage/tables.js';
import { BATCH_ROWS, Batch } from './batch.js';
import { expand, type Runs } from './runs.js';

/** A run this long is handed on as a view of its block, and not copied. */
const LONG_RUN = 1024;
/** Batches start small and double, so that a LIMIT above stops the work early. */
const FIRST_BATCH_ROWS = 128;
/** Fewer probes than this are no reason to hold a table in one piece. */
const MANY_PROBES = 64;

// Filled and copied out within one call, so all probes can share them.
const foundRows = new Int32Array(BATCH_ROWS + LONG_RUN);
const foundA = new Int32Array(BATCH_ROWS + LONG_RUN);
const foundB = new Int32Array(BATCH_ROWS + LONG_RUN);
const foundC = new Int32Array(BATCH_ROWS + LONG_RUN);
const FOUND = [foundA, foundB, foundC];

function copyOf(found: Int32Array, length: number): Int32Array {
  const column = newColumn(length);
  if (length > 64) column.set(found.subarray(0, length));
  else for (let row = 0; row < length; row++) column[row] = found[row];
  return column;
}

/** What to look up for each row of a batch. */
export interface Lookup {
  batch: Batch;
  /** Whose table to look in: one for all rows, or one for each. */
  owners: number | Int32Array;
  /** The ids that the table's first columns must have. */
  keys: Int32Array[];
}

/** Joins batches with the stored tables of one kind: the inner loop of every triple pattern. */
export class TableProbe {
  private readonly cursors = new Map<number, Cursor>();
  private limit = FIRST_BATCH_ROWS;
  private cursor: Cursor | undefined;
  private owner = 0;
  // The join under way.
  private row = 0;
  /** Whether the cursor stands on rows for `row` that are not yet handed on. */
  private pending = false;

  constructor(
    private readonly tables: Tables,
    private readonly kind: TableKind,
  ) {}

  /**
   * @param outputs the slots for the columns after the keys
   * @param low with `high`, the ids wanted in the first of those, when there is at most one key
   */
  *join(lookup: Lookup, outputs: number[], low = 1, high = MAX_ID): Generator<Batch> {
    const { batch, keys } = lookup;
    const whole = this.whole(lookup);
    if (whole && low === 1 && high === MAX_ID) {
      for (const { rows, positions } of expand(runsIn(whole, keys))) {
        const joined = new Batch(positions.length, batch, rows);
        for (const [i, slot] of outputs.entries()) joined.set(slot, gather(whole.columns[keys.length + i], positions));
        yield joined;
      }
      return;
    }
    this.row = 0;
    this.pending = false;
    while (this.row < batch.length) {
      const count = this.collect(lookup, keys.length + outputs.length, low, high);
      if (count === 0 && !this.pending) return;
      const joined = count > 0 ? this.collected(lookup, count, outputs) : this.longRun(lookup, outputs);
      if (joined.length >= this.limit) this.limit = Math.min(BATCH_ROWS, this.limit * 2);
      yield joined;
    }
  }

  /** How many matches each row has. Blocks that lie wholly within a key's rows are not read. */
  count(lookup: Lookup): Int32Array {
    const { batch, owners, keys } = lookup;
    const counts = newColumn(batch.length);
    const whole = this.whole(lookup);
    if (whole) {
      const { starts, ends } = runsIn(whole, keys);
      for (let row = 0; row < counts.length; row++) counts[row] = ends[row] - starts[row];
      return counts;
    }
    for (let row = 0; row < counts.length; row++) {
      const cursor = this.cursorOf(typeof owners === 'number' ? owners : owners[row]);
      if (keys.length < 2) {
        counts[row] = keys.length === 0 ? cursor.table.rows : cursor.table.count(keys[0][row]);
        continue;
      }
      for (let more = cursor.seekPair(keys[0][row], keys[1][row], keys[2]?.[row]); more; more = cursor.nextRun()) {
        counts[row] += cursor.end - cursor.start;
      }
    }
    return counts;
  }

  cursorOf(owner: number): Cursor {
    if (this.cursor && owner === this.owner) return this.cursor;
    this.owner = owner;
    this.cursor = this.cursors.get(owner) ?? new Cursor(this.tables.get(this.kind, owner));
    this.cursors.set(owner, this.cursor);
    return this.cursor;
  }

  private whole({ batch, owners, keys }: Lookup): Block | undefined {
    if (typeof owners !== 'number' || keys.length === 0 || batch.length < MANY_PROBES) return undefined;
    return this.cursorOf(owners).table.whole(batch.length);
  }

  /** Copies matches until there are enough for a batch, or a long run is next. */
  private collect({ batch, owners, keys }: Lookup, width: number, low: number, high: number): number {
    const { length } = batch;
    const { limit } = this;
    const depth = keys.length;
    const [keyA = NO_IDS, keyB = NO_IDS, keyC = NO_IDS] = keys;
    const isBounded = low !== 1 || high !== MAX_ID;
    let { row, pending } = this;
    let cursor = this.cursorOf(typeof owners === 'number' ? owners : owners[row]);
    let count = 0;
    while (row < length && count < limit) {
      if (!pending) {
        if (typeof owners !== 'number') cursor = this.cursorOf(owners[row]);
        if (depth === 1) pending = isBounded ? cursor.seekPairRange(keyA[row], low, high) : cursor.seek(keyA[row]);
        else if (depth === 0) pending = cursor.seekRange(low, high);
        else pending = cursor.seekPair(keyA[row], keyB[row], depth === 3 ? keyC[row] : 0);
        if (!pending) {
          row++;
          continue;
        }
      }
      const { block, start, end } = cursor;
      if (end - start >= LONG_RUN) break;
      const { a, b, c } = block;
      for (let at = start; at < end; at++, count++) {
        foundRows[count] = row;
        foundB[count] = b[at];
        if (depth === 0) foundA[count] = a[at];
        if (width === 3) foundC[count] = c[at];
      }
      pending = cursor.nextRun();
      if (!pending) row++;
    }
    this.row = row;
    this.pending = pending;
    return count;
  }

  private collected({ batch, keys }: Lookup, count: number, outputs: number[]): Batch {
    let isOneToOne = count === batch.length;
    for (let row = 0; isOneToOne && row < count; row++) isOneToOne = foundRows[row] === row;
    const origin =
      foundRows[0] === foundRows[count - 1] ? foundRows[0] : isOneToOne ? undefined : copyOf(foundRows, count);
    const joined = new Batch(count, batch, origin);
    for (let i = 0; i < outputs.length; i++) joined.set(outputs[i], copyOf(FOUND[keys.length + i], count));
    return joined;
  }

  private longRun({ batch, keys }: Lookup, outputs: number[]): Batch {
    const cursor = this.cursor as Cursor;
    const { block, start } = cursor;
    const end = Math.min(cursor.end, start + this.limit);
    const joined = new Batch(end - start, batch, this.row);
    for (const [i, slot] of outputs.entries()) joined.set(slot, block.columns[keys.length + i].subarray(start, end));
    cursor.start = end;
    this.pending = end < cursor.end || cursor.nextRun();
    if (!this.pending) this.row++;
    return joined;
  }
}

/** A pass for each key, with no step that waits on the one before, so that the cache misses overlap. */
function runsIn(block: Block, keys: Int32Array[]): Runs {
  const starts = newColumn(keys[0].length);
  const ends = newColumn(keys[0].length);
  block.index.findRuns(keys[0], starts, ends);
  for (let depth = 1; depth < keys.length; depth++) narrowRuns(block.columns[depth], keys[depth], starts, ends);
  return { starts, ends };
}
