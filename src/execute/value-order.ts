// A predicate's objects in the order of their values. Ids say nothing of values, so this is what turns a scan for a
// range of numbers or times, or for the latest few, into a few probes. It is made in memory for the predicates that
// are asked in that way again and again, and is dropped when they change.
import { ColumnBuilder, rowNumbers } from '../columns/columns.js';
import { sortDistinct, sortedOrderOfNumbers } from '../columns/sort.js';
import type { Fence } from '../storage/block.js';
import type { CacheEntry } from '../storage/block-cache.js';
import { TableKind } from '../storage/schema.js';
import type { SortedTable } from '../storage/sorted-table.js';
import type { Store } from '../store/store.js';
import { BATCH_ROWS } from './batch.js';
import type { Budget } from './budget.js';
import { Family, StoredNumbers } from './stored-numbers.js';

/** Sorting costs about as much as this many scans. */
const SCANS_BEFORE_SORTING = 4;
const BYTES_PER_OBJECT = 12;
/** Of the objects. With more outside the family, every use would be close to a scan. */
const MAX_OTHERS_SHARE = 1 / 4;
const SAMPLES = 15;

export interface ValueOrder {
  family: Family;
  /** The objects of that family, ascending, and the double of each. */
  ids: Int32Array;
  numbers: Float64Array;
  others: Int32Array;
}

/** A predicate's scans so far, and its order once they have earned one. */
class KeptOrder implements CacheEntry {
  used = true;
  scans = 0;
  order: ValueOrder | undefined;

  /** @param basis each table's fences, which every change replaces */
  constructor(readonly basis: Fence[][]) {}

  evict(): void {
    this.order = undefined;
    this.scans = 0;
  }
}

const keptOrders = new WeakMap<SortedTable, KeptOrder>();

/** For a caller that scans when it gets nothing. It covers the default graph and the named ones. */
export function valueOrderOf(predicate: number, store: Store, budget: Budget): ValueOrder | undefined {
  const { cache } = store;
  const tables = [TableKind.objectSubject, TableKind.objectGraphSubject]
    .map((kind) => store.tables.get(kind, predicate))
    .filter(({ rows }) => rows > 0);
  const bytes = tables.reduce((sum, { keys }) => sum + keys * BYTES_PER_OBJECT, 0);
  if (tables.length === 0 || !cache.allowsLongBuilds || bytes > cache.capacity / 4) return undefined;
  const basis = tables.map(({ fences }) => fences);
  let kept = keptOrders.get(tables[0]);
  if (kept?.basis.length !== basis.length || kept.basis.some((fences, i) => fences !== basis[i])) {
    if (kept) cache.release(kept);
    kept = new KeptOrder(basis);
    keptOrders.set(tables[0], kept);
  }
  kept.used = true;
  if (kept.scans++ === SCANS_BEFORE_SORTING) {
    kept.order = sortObjects(objectsOf(tables), StoredNumbers.of(store), budget);
    if (kept.order) cache.charge(kept, bytes);
  }
  return kept.order;
}

/** The first position whose double is at least `number`, or with `isAfter` above it. */
export function positionOf({ numbers }: ValueOrder, number: number, isAfter: boolean): number {
  let low = 0;
  let high = numbers.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (numbers[middle] < number || (isAfter && numbers[middle] === number)) low = middle + 1;
    else high = middle;
  }
  return low;
}

function objectsOf(tables: SortedTable[]): Int32Array {
  const objects = new ColumnBuilder();
  for (const table of tables) {
    for (const fence of table.fences) {
      const [ids] = table.columnsOf(fence);
      for (let row = 0; row < ids.length; row++) if (row === 0 || ids[row] !== ids[row - 1]) objects.push(ids[row]);
    }
  }
  return sortDistinct([objects.build()])[0];
}

function sortObjects(objects: Int32Array, stored: StoredNumbers, budget: Budget): ValueOrder | undefined {
  const sampled = Array.from({ length: SAMPLES }, (_, i) => objects[Math.floor((objects.length * i) / SAMPLES)]);
  // The median is the majority, when there is one.
  const family = sampled.map((id) => stored.familyOf(id)).sort()[SAMPLES >> 1];
  if (family === Family.none) return undefined;
  const numbers = new Float64Array(objects.length);
  for (let start = 0; start < objects.length; start += BATCH_ROWS) {
    stored.read(objects.subarray(start, start + BATCH_ROWS), family, numbers.subarray(start));
    budget.check();
  }
  const others = objects.filter((_, row) => Number.isNaN(numbers[row]));
  if (others.length > objects.length * MAX_OTHERS_SHARE) return undefined;
  const rows = sortedOrderOfNumbers(
    numbers,
    rowNumbers(numbers.length).filter((row) => !Number.isNaN(numbers[row])),
  );
  const order = { family, ids: new Int32Array(rows.length), numbers: new Float64Array(rows.length), others };
  for (let i = 0; i < rows.length; i++) {
    order.ids[i] = objects[rows[i]];
    order.numbers[i] = numbers[rows[i]];
  }
  return order;
}
