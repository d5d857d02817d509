// Changes to a sorted table. Each rewrites only the blocks that its rows fall in.
import { NO_IDS } from '../columns/columns.js';
import { Fence } from './block.js';
import { BLOCK_ROWS, encodeBlock } from './block-codec.js';
import type { SortedTable } from './sorted-table.js';

const LONG_COPY_ROWS = 64;
/** A block that a small write changes is halved down to this size, so that the next such write has less to do. */
const BUSY_BLOCK_ROWS = 1024;
const SMALL_WRITE_ROWS = 16;

/** The new content of a block, given its rows and the rows `[start, end)` of a change. */
type Combine = (block: Int32Array[], change: Int32Array[], start: number, end: number) => Int32Array[];

/** `rows` are sorted and distinct. Returns how many were new. */
export function insertRows(table: SortedTable, rows: Int32Array[]): number {
  const before = table.rows;
  if (table.fences.length === 0) table.setFences(writeBlocks(table, rows));
  else rewrite(table, rows, union);
  return table.rows - before;
}

/** `rows` are sorted and distinct. Returns how many were there. */
export function removeRows(table: SortedTable, rows: Int32Array[]): number {
  const before = table.rows;
  if (before > 0) rewrite(table, rows, difference);
  return before - table.rows;
}

export function removeAllRows(table: SortedTable): void {
  for (const fence of table.fences) dropBlock(table, fence);
  table.setFences([]);
}

function rewrite(table: SortedTable, rows: Int32Array[], combine: Combine): void {
  const [a, b, c] = rows;
  const { fences } = table;
  const result: Fence[] = [];
  let untouched = 0;
  for (let start = 0, end = 0; start < a.length; start = end) {
    const position = table.blockFor(a[start], b[start], c?.[start] ?? 0);
    const next = fences[position + 1];
    end = next ? start + 1 : a.length;
    while (end < a.length && !next.startsBy(a[end], b[end], c?.[end] ?? 0)) end++;

    const fence = fences[position];
    const combined = combine(table.columnsOf(fence), rows, start, end);
    if (combined[0].length === fence.rows) continue;
    while (untouched < position) result.push(fences[untouched++]);
    untouched++;
    dropBlock(table, fence);
    const { length } = combined[0];
    const isHalved = a.length <= SMALL_WRITE_ROWS && length > BUSY_BLOCK_ROWS;
    const written = writeBlocks(table, combined, isHalved ? Math.ceil(length / 2) : BLOCK_ROWS);
    // Small writes tend to come back to the same blocks.
    if (written.length === 1 && a.length < BLOCK_ROWS) table.keep(written[0], combined);
    for (const replacement of written) result.push(replacement);
  }
  if (untouched > 0) table.setFences(result.concat(fences.slice(untouched)));
}

/** The first row of `block`, from `from`, that sorts at or after row `row` of `change`. */
function placeOf(block: Int32Array[], from: number, change: Int32Array[], row: number): number {
  const { length } = block[0];
  let low = from;
  let step = 1;
  // Gallops, so that both a single row and a dense merge cost little.
  while (low + step <= length && compareRows(block, low + step - 1, change, row) < 0) {
    low += step;
    step *= 2;
  }
  let high = Math.min(length, low + step - 1);
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (compareRows(block, middle, change, row) < 0) low = middle + 1;
    else high = middle;
  }
  return low;
}

function compareRows(left: Int32Array[], leftRow: number, right: Int32Array[], rightRow: number): number {
  for (let column = 0; column < left.length; column++) {
    const difference = left[column][leftRow] - right[column][rightRow];
    if (difference !== 0) return difference;
  }
  return 0;
}

/** Returns the position after the copied rows. */
function copyRows(from: Int32Array[], start: number, end: number, to: Int32Array[], at: number): number {
  for (let column = 0; column < from.length; column++) {
    const source = from[column];
    const target = to[column];
    if (end - start > LONG_COPY_ROWS) target.set(source.subarray(start, end), at);
    else for (let row = start; row < end; row++) target[at + row - start] = source[row];
  }
  return at + end - start;
}

function merge(block: Int32Array[], change: Int32Array[], start: number, end: number, add: boolean): Int32Array[] {
  const { length } = block[0];
  const merged = block.map(() => new Int32Array(length + (add ? end - start : 0)));
  let read = 0;
  let written = 0;
  for (let row = start; row < end; row++) {
    // Past the block's last row, the rest is simply appended.
    if (add && read === length) {
      written = copyRows(change, row, end, merged, written);
      break;
    }
    const place = placeOf(block, read, change, row);
    written = copyRows(block, read, place, merged, written);
    read = place < length && compareRows(block, place, change, row) === 0 ? place + 1 : place;
    if (add) written = copyRows(change, row, row + 1, merged, written);
  }
  written = copyRows(block, read, length, merged, written);
  return merged.map((column) => column.subarray(0, written));
}

const union: Combine = (block, change, start, end) => merge(block, change, start, end, true);
const difference: Combine = (block, change, start, end) => merge(block, change, start, end, false);

/** Blocks of equal size, so that an overfull block splits in halves and not into a full one and a sliver. */
function writeBlocks({ database, kind, owner }: SortedTable, rows: Int32Array[], maxRows = BLOCK_ROWS): Fence[] {
  const [a, b, c = NO_IDS] = rows;
  const size = Math.ceil(a.length / Math.ceil(a.length / maxRows));
  const fences: Fence[] = [];
  for (let start = 0; start < a.length; start += size) {
    const end = Math.min(a.length, start + size);
    let keys = 1;
    for (let row = start + 1; row < end; row++) if (a[row] !== a[row - 1]) keys++;
    const { lastInsertRowid } = database.run('INSERT INTO blocks (data) VALUES (?)', encodeBlock(rows, start, end));
    const fence = [a[start], b[start], c[start] ?? 0, a[end - 1], keys, end - start, Number(lastInsertRowid)] as const;
    database.run('INSERT INTO fences VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)', kind, owner, ...fence);
    fences.push(new Fence(...fence));
  }
  return fences;
}

function dropBlock({ database, cache, kind, owner }: SortedTable, fence: Fence): void {
  database.run('DELETE FROM blocks WHERE id = ?', fence.blockId);
  const { a, b, c } = fence;
  database.run('DELETE FROM fences WHERE kind = ? AND owner = ? AND a = ? AND b = ? AND c = ?', kind, owner, a, b, c);
  cache.release(fence);
}
