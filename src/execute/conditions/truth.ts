// What a condition gives for each row.
import { ColumnBuilder, newColumn } from '../../columns/columns.js';
import type { ColumnFunction } from '../formula.js';

export const TRUE = 1;
export const FALSE = 0;
export const ERROR = -1;
/** From a quick test: this row takes a closer look. */
export const OPEN = 2;

/** Fewer rows do not repay a quick test's setting up. */
const MIN_QUICK_ROWS = 32;

/** `exact` decides the rows that the quick test leaves open. That test is made only once enough rows have come. */
export function withQuickTest(makeQuick: () => ColumnFunction | undefined, exact: ColumnFunction): ColumnFunction {
  let rows = 0;
  let quick: ColumnFunction | undefined;
  return (batch, seed) => {
    if (rows < MIN_QUICK_ROWS && rows + batch.length >= MIN_QUICK_ROWS) quick = makeQuick();
    rows += batch.length;
    if (!quick) return exact(batch, seed);
    const truths = quick(batch, seed);
    const open = rowsWith(truths, OPEN);
    if (open.length === truths.length) return exact(batch, seed);
    const decided = open.length > 0 ? exact(batch.select(open), seed) : open;
    for (let i = 0; i < decided.length; i++) truths[open[i]] = decided[i];
    return truths;
  };
}

function rowsWith(truths: Int32Array, wanted: number): Int32Array {
  const rows = new ColumnBuilder();
  for (let row = 0; row < truths.length; row++) if (truths[row] === wanted) rows.push(row);
  return rows.build();
}

export function mapIds(ids: Int32Array, change: (id: number) => number): Int32Array {
  const results = newColumn(ids.length);
  for (let row = 0; row < ids.length; row++) results[row] = change(ids[row]);
  return results;
}
