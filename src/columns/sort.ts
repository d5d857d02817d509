// Stable sorting of rows by columns of non-negative ids.
import { gather, newColumn, rowNumbers } from './columns.js';

const MAX_DIGIT_BITS = 12;
const INSERTION_SORT_ROWS = 48;

/** The row numbers in `order` (by default all rows), stably sorted by their `keys`. */
export function sortedOrder(keys: Int32Array, order?: Int32Array): Int32Array {
  const rows = order ? order.slice() : rowNumbers(keys.length);
  const rowKeys = order ? gather(keys, order) : keys;
  let min = 0x7fffffff;
  let max = 0;
  let sorted = true;
  for (let i = 0; i < rowKeys.length; i++) {
    const key = rowKeys[i];
    if (key < max) sorted = false;
    else max = key;
    if (key < min) min = key;
  }
  if (sorted) return rows;
  return rows.length <= INSERTION_SORT_ROWS ? insertionSort(keys, rows) : radixSort(rowKeys, rows, min, max - min);
}

function insertionSort(keys: Int32Array, rows: Int32Array): Int32Array {
  for (let i = 1; i < rows.length; i++) {
    const row = rows[i];
    let at = i;
    for (; at > 0 && keys[rows[at - 1]] > keys[row]; at--) rows[at] = rows[at - 1];
    rows[at] = row;
  }
  return rows;
}

function radixSort(rowKeys: Int32Array, order: Int32Array, min: number, range: number): Int32Array {
  const { length } = order;
  const bits = 32 - Math.clz32(range);
  const passes = Math.ceil(bits / Math.min(MAX_DIGIT_BITS, 32 - Math.clz32(length)));
  const digitBits = Math.ceil(bits / passes);
  const mask = (1 << digitBits) - 1;
  let keys = rowKeys;
  let rows = order;
  let spareRows = newColumn(length);
  for (let pass = 0; pass < passes; pass++) {
    const shift = pass * digitBits;
    const starts = newColumn(mask + 2);
    for (let i = 0; i < length; i++) starts[(((keys[i] - min) >>> shift) & mask) + 1]++;
    for (let digit = 1; digit <= mask; digit++) starts[digit] += starts[digit - 1];
    if (pass === passes - 1) {
      for (let i = 0; i < length; i++) spareRows[starts[((keys[i] - min) >>> shift) & mask]++] = rows[i];
    } else {
      const nextKeys = newColumn(length);
      for (let i = 0; i < length; i++) {
        const at = starts[((keys[i] - min) >>> shift) & mask]++;
        nextKeys[at] = keys[i];
        spareRows[at] = rows[i];
      }
      keys = nextKeys;
    }
    [rows, spareRows] = [spareRows, rows];
  }
  return rows;
}

/** The row numbers in `order`, stably sorted by the bits of their doubles. */
export function sortedOrderOfNumbers(numbers: Float64Array, order: Int32Array): Int32Array {
  const bits = new DataView(new ArrayBuffer(8));
  const [low, middle, high] = [0, 1, 2].map(() => newColumn(numbers.length));
  for (let row = 0; row < numbers.length; row++) {
    bits.setFloat64(0, numbers[row]);
    // A negative double's bits grow as it falls, and all lie above those of the positive ones.
    const flip = bits.getInt32(0) >> 31;
    const upper = bits.getInt32(0) ^ (flip | 0x80000000);
    const lower = bits.getInt32(4) ^ flip;
    high[row] = upper >>> 10;
    middle[row] = ((upper & 0x3ff) << 11) | (lower >>> 21);
    low[row] = lower & 0x1fffff;
  }
  return [low, middle, high].reduce((sorted, digits) => sortedOrder(digits, sorted), order);
}

/** The rows stably sorted by their first column alone: a full sort when the other columns were in order. */
export function sortByFirst(columns: Int32Array[]): Int32Array[] {
  const order = sortedOrder(columns[0]);
  return columns.map((column) => gather(column, order));
}

/** The distinct rows among `rows` (by default all), in lexicographic order. */
export function sortDistinct(columns: Int32Array[], rows?: Int32Array): Int32Array[] {
  const order = columns.reduceRight((sorted: Int32Array | undefined, column) => sortedOrder(column, sorted), rows);
  const sorted = columns.map((column) => gather(column, order as Int32Array));
  const { length } = sorted[0];
  const differs = new Uint8Array(length);
  differs[0] = 1;
  for (const column of sorted) for (let i = 1; i < length; i++) if (column[i] !== column[i - 1]) differs[i] = 1;
  return sorted.map((column) => {
    let kept = 0;
    for (let i = 0; i < length; i++) {
      column[kept] = column[i];
      kept += differs[i];
    }
    return column.subarray(0, kept);
  });
}
