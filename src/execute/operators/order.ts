// ORDER BY. Only the distinct terms of a key are compared; the rows are then radix-sorted on their ranks.
// Rows whose keys tie go by their ids, so that pages taken with LIMIT and OFFSET fit together whatever their plans.
import { gather } from '../../columns/columns.js';
import { sortedOrder } from '../../columns/sort.js';
import { compareForOrder } from '../../expression/order.js';
import type { StepOf } from '../../plan/plan.js';
import { type Batch, batchesOf } from '../batch.js';
import { Collected } from '../collected.js';
import type { Context } from '../context.js';
import { Cutoff } from '../cutoff.js';
import { collecting, type Operator } from '../operator.js';
import { ranksOf } from '../ranks.js';

/** The rows that are collected, beyond twice those wanted, before the worse ones are dropped. */
const SPARE_ROWS = 64;
/** Until there is a cutoff, a batch is taken in parts, so that most of it need not be sorted. */
const FIRST_PART_ROWS = 128;

export function order(step: StepOf<'order'>, context: Context): Operator {
  const { keys, carried, top = Number.POSITIVE_INFINITY } = step;
  const { terms } = context;
  const keySlots = keys.map(({ variable }) => context.slotOf(variable));
  const slots = [...new Set([...keySlots, ...context.slotsOf(carried)])];
  const keyColumns = keySlots.map((slot) => slots.indexOf(slot));
  const directions = keys.map(({ descending }) => (descending ? -1 : 1));
  const cutoff = step.cutoff ? context.cutoff(step.cutoff) : new Cutoff(context.store);
  cutoff.direction = directions[0];

  /** The first `top` rows in order. */
  const sorted = (rows: Collected): Int32Array[] => {
    const columns = rows.columns();
    const criteria: Int32Array[] = [];
    const isDecided = keyColumns.some((column, key) => {
      const { ranks, count } = ranksOf(columns[column], directions[key], context);
      criteria.push(ranks);
      return count === rows.length;
    });
    let positions: Int32Array | undefined;
    const sortBy = (criterion: Int32Array): void => {
      context.budget.check();
      positions = sortedOrder(criterion, positions);
    };
    if (!isDecided) for (const column of columns.toReversed()) sortBy(column.map((id) => terms.tieBreaker(id)));
    for (const ranks of criteria.toReversed()) sortBy(ranks);
    return columns.map((column) => gather(column, positions as Int32Array, Math.min(top, rows.length)));
  };

  const isBefore = (columns: Int32Array[], row: number, last: number[]): boolean => {
    for (let key = 0; key < keyColumns.length; key++) {
      const id = columns[keyColumns[key]][row];
      const other = last[keyColumns[key]];
      const comparison = id === other ? 0 : directions[key] * compareForOrder(terms.value(id), terms.value(other));
      if (comparison !== 0) return comparison < 0;
    }
    for (let column = 0; column < columns.length; column++) {
      const id = columns[column][row];
      if (id !== last[column]) return terms.tieBreaker(id) < terms.tieBreaker(last[column]);
    }
    return false;
  };

  /** The rows that sort before `last`, the last row that is wanted so far. */
  const before = (batch: Batch, last: number[]): Batch | undefined => {
    const marks = cutoff.sides(batch.ids(keySlots[0]));
    let columns: Int32Array[] | undefined;
    for (let row = 0; row < marks.length; row++) {
      if (marks[row] !== 0) continue;
      columns ??= slots.map((slot) => batch.ids(slot));
      if (isBefore(columns, row, last)) marks[row] = -1;
    }
    return batch.where(marks, -1);
  };

  if (top === 0) return () => [];
  return collecting(context.budget, (memory, seed) => {
    let rows = new Collected(slots, memory);
    let last: number[] | undefined;
    cutoff.key = undefined;
    const add = (batch: Batch): void => {
      const candidates = last ? before(batch, last) : batch;
      if (candidates) rows.add(candidates);
      if (rows.length < top * 2 + SPARE_ROWS) return;
      const best = sorted(rows);
      last = best.map((column) => column[top - 1]);
      cutoff.key = terms.value(last[keyColumns[0]]);
      memory.release();
      rows = new Collected(slots, memory);
      for (const kept of batchesOf(top, slots, best)) rows.add(kept);
    };
    return {
      add(batch) {
        let start = 0;
        for (let end = top * 2 + FIRST_PART_ROWS; end < batch.length && (start > 0 || !last); end *= 4) {
          add(batch.slice(start, end));
          start = end;
        }
        add(batch.slice(start, batch.length));
      },
      finish: () => batchesOf(Math.min(top, rows.length), slots, sorted(rows), seed),
    };
  });
}
