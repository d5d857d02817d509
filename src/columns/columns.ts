// Columns of 32-bit ids, the unit of work from ingest to output.

export const NO_IDS: Int32Array = new Int32Array(0);

const SLAB_IDS = 1 << 16;
let slab = new ArrayBuffer(SLAB_IDS * 4);
let slabUsed = 0;

/**
 * A zeroed column. A typed array with a buffer of its own costs about a microsecond once it passes 64 bytes,
 * and more to collect, so those of a batch are cut from a shared slab. One that is kept keeps its whole slab
 * alive: whatever a cache holds must be allocated on its own.
 */
export function newColumn(length: number): Int32Array {
  if (length <= 16 || length > SLAB_IDS / 8) return new Int32Array(length);
  if (slabUsed + length > SLAB_IDS) {
    slab = new ArrayBuffer(SLAB_IDS * 4);
    slabUsed = 0;
  }
  const column = new Int32Array(slab, slabUsed * 4, length);
  slabUsed += length;
  return column;
}

/** A copy with room for at least `length` ids. */
export function grown(column: Int32Array, length: number): Int32Array {
  const larger = newColumn(Math.max(length, column.length * 2));
  larger.set(column);
  return larger;
}

/** The ids at the first `length` of `rows`. */
export function gather(column: Int32Array, rows: Int32Array, length: number = rows.length): Int32Array {
  const gathered = newColumn(length);
  for (let i = 0; i < length; i++) gathered[i] = column[rows[i]];
  return gathered;
}

export function rowNumbers(length: number): Int32Array {
  const rows = newColumn(length);
  for (let row = 0; row < length; row++) rows[row] = row;
  return rows;
}

/** The first position in `sorted[start, end)` whose id is at least `id`, or `end`. */
export function lowerBound(sorted: Int32Array, id: number, start: number, end: number): number {
  let low = start;
  let high = end;
  while (high - low > 4) {
    const middle = (low + high) >>> 1;
    if (sorted[middle] < id) low = middle + 1;
    else high = middle;
  }
  while (low < high && sorted[low] < id) low++;
  return low;
}

/** Narrows each run `sorted[starts[row], ends[row])` to the ids that equal `keys[row]`. */
export function narrowRuns(sorted: Int32Array, keys: Int32Array, starts: Int32Array, ends: Int32Array): void {
  for (let row = 0; row < keys.length; row++) {
    const key = keys[row];
    const end = ends[row];
    const start = lowerBound(sorted, key, starts[row], end);
    starts[row] = start;
    ends[row] = start < end && sorted[start] === key ? lowerBound(sorted, key + 1, start + 1, end) : start;
  }
}

/** A column that grows as ids are appended. */
export class ColumnBuilder {
  ids: Int32Array = newColumn(16);
  length = 0;

  push(id: number): void {
    if (this.length === this.ids.length) this.ids = grown(this.ids, 0);
    this.ids[this.length++] = id;
  }

  append(column: Int32Array, start = 0, end: number = column.length): void {
    this.reserve(end - start);
    this.ids.set(column.subarray(start, end), this.length);
    this.length += end - start;
  }

  repeat(id: number, times: number): void {
    this.reserve(times);
    this.ids.fill(id, this.length, this.length + times);
    this.length += times;
  }

  /** The ids so far, not copied. */
  build(): Int32Array {
    return this.ids.subarray(0, this.length);
  }

  private reserve(more: number): void {
    if (this.length + more > this.ids.length) this.ids = grown(this.ids, this.length + more);
  }
}
