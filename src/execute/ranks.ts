// The order of a column's terms. The comparison of values alone decides it; but that is slow, so the terms are first
// put nearly in order by their doubles or their bytes, which leaves the merge sort little more than one pass.
import { gather, newColumn, rowNumbers } from '../columns/columns.js';
import { sortedOrder, sortedOrderOfNumbers } from '../columns/sort.js';
import { comparerOf, numericSortKey } from '../expression/order.js';
import type { Value } from '../expression/value.js';
import type { Context } from './context.js';

const SORTED_VALUE_BYTES = 160;
const MIN_PRESORTED = 16;
/** Terms that agree for longer are left to the comparison. */
const MAX_PRESORTED_BYTES = 240;

/** For each id, its place among the column's terms; terms of equal value share one. */
export function ranksOf(ids: Int32Array, direction: number, context: Context): { ranks: Int32Array; count: number } {
  const memory = context.reserve();
  const distinct = context.rowMap(1, memory);
  const numbers = distinct.add([ids], ids.length);
  memory.charge(distinct.size * SORTED_VALUE_BYTES);
  const [terms] = distinct.columns();
  const values = Array.from(terms, (id) => context.terms.value(id));
  let comparisons = 0;
  const compareAt = comparerOf(values);
  const compare = (a: number, b: number): number => {
    if ((++comparisons & 0xffff) === 0) context.budget.check();
    return compareAt(a, b);
  };
  const ascending = Array.from(nearlyInOrder(terms, values, context)).sort(compare);
  if (direction < 0) ascending.reverse();
  const ranks = newColumn(values.length);
  let rank = 0;
  for (let i = 1; i < ascending.length; i++) {
    if (compare(ascending[i - 1], ascending[i]) !== 0) rank++;
    ranks[ascending[i]] = rank;
  }
  memory.release();
  return { ranks: gather(ranks, numbers), count: rank + 1 };
}

function nearlyInOrder(ids: Int32Array, values: (Value | undefined)[], context: Context): Int32Array {
  const positions = rowNumbers(ids.length);
  if (ids.length < MIN_PRESORTED) return positions;
  if (!Number.isNaN(numericSortKey(values[values.length >> 1]))) {
    return sortedOrderOfNumbers(Float64Array.from(values, numericSortKey), positions);
  }
  const digits = newColumn(ids.length);
  const sortFrom = (run: Int32Array, offset: number): void => {
    for (const position of run) digits[position] = context.terms.threeBytesOf(ids[position], offset);
    run.set(sortedOrder(digits, run));
    if (run.length > 1024) context.budget.check();
    for (let start = 0, end = 0; start < run.length && offset < MAX_PRESORTED_BYTES; start = end) {
      const digit = digits[run[start]];
      while (end < run.length && digits[run[end]] === digit) end++;
      if (end - start > 1 && digit !== 0) sortFrom(run.subarray(start, end), offset + 3);
    }
  };
  sortFrom(positions, 0);
  return positions;
}
