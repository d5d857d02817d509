// ORDER BY. Only the distinct terms of a key are compared; the rows are then radix-sorted on their ranks.

import { gather, newColumn } from '../../columns/columns.js';
import { sortedOrder } from '../../columns/sort.js';
import { compareForOrder, comparerOf } from '../../expression/order.js';
import type { Value } from '../../expression/value.js';
import type { StepOf } from '../../plan/plan.js';
import { BATCH_ROWS, type Batch, batchesOf } from '../batch.js';
import type { Context } from '../context.js';
import { Collected } from '../join-table.js';
import { collecting, type Operator } from '../operator.js';
import { compareRoughly, hasRoughOrder } from '../rough-order.js';

const SORTED_VALUE_BYTES = 160;

export function order({ keys, carried, top = Number.POSITIVE_INFINITY }: StepOf<'order'>, context: Context): Operator {
  const keySlots = keys.map(({ variable }) => context.slotOf(variable));
  const slots = [...new Set([...keySlots, ...context.slotsOf(carried)])];
  const directions = keys.map(({ descending }) => (descending ? -1 : 1));

  /** The first `top` rows in order. */
  const sorted = (rows: Collected): Int32Array[] => {
    const columns = rows.columns();
    let positions: Int32Array | undefined;
    for (let key = keys.length - 1; key >= 0; key--) {
      positions = sortedOrder(ranksOf(columns[slots.indexOf(keySlots[key])], directions[key], context), positions);
    }
    return columns.map((column) => gather(column, positions as Int32Array, Math.min(top, rows.length)));
  };

  /** The rows that sort before `last`, the keys of the last row that is wanted so far. */
  const before = (batch: Batch, last: (Value | undefined)[]): Batch | undefined => {
    const columns = keySlots.map((slot) => batch.ids(slot));
    const marks = newColumn(batch.length);
    const rough = hasRoughOrder(last[0]) ? compareRoughly(columns[0], last[0], context.store) : undefined;
    for (let row = 0; row < batch.length; row++) {
      let comparison = rough ? directions[0] * rough[row] : 0;
      for (let key = 0; comparison === 0 && key < columns.length; key++) {
        comparison = directions[key] * compareForOrder(context.terms.value(columns[key][row]), last[key]);
      }
      if (comparison < 0) marks[row] = 1;
    }
    return batch.where(marks, 1);
  };

  if (top === 0) return () => [];
  return collecting(context.budget, (memory, seed) => {
    let rows = new Collected(slots, memory);
    let last: (Value | undefined)[] | undefined;
    return {
      add(batch) {
        const candidates = last ? before(batch, last) : batch;
        if (candidates) rows.add(candidates);
        if (rows.length < top * 2 + BATCH_ROWS / 16) return;
        const best = sorted(rows);
        last = keySlots.map((slot) => context.terms.value(best[slots.indexOf(slot)][top - 1]));
        memory.release();
        rows = new Collected(slots, memory);
        for (const kept of batchesOf(top, slots, best)) rows.add(kept);
      },
      finish: () => batchesOf(Math.min(top, rows.length), slots, sorted(rows), seed),
    };
  });
}

/** For each id, its place among the column's terms; terms of equal value share one. */
function ranksOf(ids: Int32Array, direction: number, context: Context): Int32Array {
  const memory = context.reserve();
  const distinct = context.rowMap(1, memory);
  const numbers = distinct.add([ids], ids.length);
  memory.charge(distinct.size * SORTED_VALUE_BYTES);
  const values = Array.from(distinct.columns()[0], (id) => context.terms.value(id));
  let comparisons = 0;
  const compareAt = comparerOf(values);
  const compare = (a: number, b: number): number => {
    if ((++comparisons & 0xffff) === 0) context.budget.check();
    return direction * compareAt(a, b);
  };
  const ascending = values.map((_, number) => number).sort(compare);
  const ranks = newColumn(values.length);
  for (let i = 1, rank = 0; i < ascending.length; i++) {
    if (compare(ascending[i - 1], ascending[i]) !== 0) rank++;
    ranks[ascending[i]] = rank;
  }
  memory.release();
  return gather(ranks, numbers);
}
