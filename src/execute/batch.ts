import { gather, NO_IDS, newColumn, rowNumbers } from '../columns/columns.js';
import { sortedOrder } from '../columns/sort.js';

export const BATCH_ROWS = 4096;

// Fresh memory costs more than the work done on it, so the commonest columns are shared. A batch may overshoot.
const ZEROS = new Int32Array(BATCH_ROWS * 2);
const ROW_NUMBERS = ZEROS.map((_, row) => row);

/**
 * Some solutions, as a column of ids for each variable's slot. Id 0 is unbound, positive ids are the store's,
 * and negative ids are the query's own terms. A column is never changed once set.
 *
 * A batch holds only the columns that its step made. The rest it takes from its parent when someone asks, so
 * a join copies nothing for variables that are no longer needed, nor for rows that a later step drops.
 */
export class Batch {
  /** NO_IDS marks a slot that is known to be unbound. */
  private readonly columns: (Int32Array | undefined)[] = [];
  private numberedSlot = -1;

  /** @param origin each row's row in the parent: a column of them, one for all, or by default the same row */
  constructor(
    readonly length: number,
    private readonly parent?: Batch,
    private readonly origin?: Int32Array | number,
  ) {}

  /** Only for a batch that no one else has seen yet. Without ids, the slot is unbound whatever the parent has. */
  set(slot: number, ids: Int32Array | undefined): this {
    this.columns[slot] = ids ?? NO_IDS;
    return this;
  }

  /** Undefined when no step has bound the slot. */
  column(slot: number): Int32Array | undefined {
    let column = this.columns[slot];
    if (column === undefined) {
      column = this.inherit(slot);
      this.columns[slot] = column;
    }
    return column === NO_IDS ? undefined : column;
  }

  ids(slot: number): Int32Array {
    return this.column(slot) ?? (this.length <= ZEROS.length ? ZEROS.subarray(0, this.length) : newColumn(this.length));
  }

  /** The same rows with their numbers in `slot`, by which whatever is made of them can be traced back. */
  numbered(slot: number): Batch {
    const { length } = this;
    const numbered = this.with(
      slot,
      length <= ROW_NUMBERS.length ? ROW_NUMBERS.subarray(0, length) : rowNumbers(length),
    );
    numbered.numberedSlot = slot;
    return numbered;
  }

  select(rows: Int32Array): Batch {
    return new Batch(rows.length, this, rows);
  }

  slice(start: number, end: number): Batch {
    return end - start === this.length ? this : this.select(rowNumbers(end).subarray(start));
  }

  /** Whether all rows come from one row of the parent. */
  get hasOneOrigin(): boolean {
    return typeof this.origin === 'number';
  }

  /** The rows whose mark equals `wanted`; undefined when there are none. */
  where(marks: Int32Array, wanted: number): Batch | undefined {
    return this.marked(marks, wanted, 1);
  }

  whereNot(marks: Int32Array, unwanted: number): Batch | undefined {
    return this.marked(marks, unwanted, 0);
  }

  /** The same rows with one more column. */
  with(slot: number, ids: Int32Array | undefined): Batch {
    return new Batch(this.length, this).set(slot, ids);
  }

  /** Batches that together hold these rows, in each of which every one of `slots` is bound in all rows or in none. */
  splitByBound(slots: readonly number[]): Batch[] {
    let parts: Batch[] = [this];
    for (const slot of slots) {
      if (!this.column(slot)?.includes(0)) continue;
      parts = parts.flatMap((part) => {
        const isBound = part.ids(slot).map((id) => (id === 0 ? 0 : 1));
        return [part.where(isBound, 1) ?? [], part.where(isBound, 0)?.with(slot, undefined) ?? []].flat();
      });
    }
    return parts;
  }

  /** Without a branch, which would be mispredicted for every other row. */
  private marked(marks: Int32Array, mark: number, keepEqual: number): Batch | undefined {
    const rows = newColumn(this.length);
    let count = 0;
    for (let row = 0; row < rows.length; row++) {
      rows[count] = row;
      count += (((marks[row] ^ mark) | -(marks[row] ^ mark)) >>> 31) ^ keepEqual;
    }
    if (count === 0) return undefined;
    return count === this.length ? this : this.select(rows.subarray(0, count));
  }

  private inherit(slot: number): Int32Array {
    let owner = this.parent;
    while (owner !== undefined && owner.columns[slot] === undefined) owner = owner.parent;
    const source = owner?.columns[slot] ?? NO_IDS;
    if (source === NO_IDS) return NO_IDS;
    let rows: Int32Array | number | undefined;
    let origin = this.origin;
    for (let batch: Batch = this; batch !== owner; batch = batch.parent as Batch, origin = batch.origin) {
      if (origin === undefined) continue;
      if (rows === undefined || typeof origin === 'number') rows = origin;
      else rows = typeof rows === 'number' ? origin[rows] : gather(origin, rows);
    }
    if (rows === undefined) return source;
    if (typeof rows === 'number') return newColumn(this.length).fill(source[rows]);
    return owner?.numberedSlot === slot ? rows : gather(source, rows);
  }
}

/** Every row with each of `ids` in `slot`. */
export function* withEach(batch: Batch, slot: number, ids: Int32Array): Generator<Batch> {
  if (ids.length < batch.length) {
    for (const id of ids) yield batch.with(slot, newColumn(batch.length).fill(id));
    return;
  }
  for (let row = 0; row < batch.length; row++) yield* batchesOf(ids.length, [slot], [ids], new Batch(1, batch, row));
}

/** Whole columns as batches of rows under `seed`, a batch of one row. */
export function* batchesOf(length: number, slots: number[], columns: Int32Array[], seed?: Batch): Generator<Batch> {
  for (let start = 0; start < length; start += BATCH_ROWS) {
    const end = Math.min(length, start + BATCH_ROWS);
    const batch = new Batch(end - start, seed, 0);
    for (const [position, slot] of slots.entries()) batch.set(slot, columns[position].subarray(start, end));
    yield batch;
  }
}

/** The rows of each number, in ascending order of the numbers. */
export function* partsBy(batch: Batch, numbers: Int32Array): Generator<[number, Batch]> {
  const order = sortedOrder(numbers);
  for (let start = 0, end = 0; start < order.length; start = end) {
    const number = numbers[order[start]];
    while (end < order.length && numbers[order[end]] === number) end++;
    yield [number, end - start === order.length ? batch : batch.select(order.subarray(start, end))];
  }
}
