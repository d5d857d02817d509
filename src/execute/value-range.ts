// A scan whose object the next filters bound, as probes for the objects that can pass them.
import type { Expression } from '../algebra/algebra.js';
import { type StepOf, WITHIN_TOP } from '../plan/plan.js';
import { BATCH_ROWS, Batch, batchesOf } from './batch.js';
import type { Context } from './context.js';
import type { Cutoff } from './cutoff.js';
import { constantOf } from './formula.js';
import { familyOf, marginOf } from './stored-numbers.js';
import { positionOf, type ValueOrder, valueOrderOf } from './value-order.js';

/** A probe in no particular order costs about as much as scanning and testing this many rows. */
const ROWS_PER_PROBE = 8;
const FIRST_PROBES = 128;

/** Positions `[start, end)` in a value order. */
interface Range {
  start: number;
  end: number;
}

/** The one row of `batch` with each object that may pass the step's `bounds`; undefined when a scan is better. */
export function withBoundedObjects(batch: Batch, step: StepOf<'match'>, context: Context): Iterable<Batch> | undefined {
  const order = valueOrderOf(context.terms.idOf(step.predicate), context.store, context.budget);
  if (!order) return undefined;
  const range = { start: 0, end: order.ids.length };
  let cutoff: Cutoff | undefined;
  for (const { name, limit } of step.bounds ?? []) {
    if (name === WITHIN_TOP && limit.type === 'term') cutoff = context.cutoff(limit.term);
    else narrow(range, order, name, limit, context);
  }
  const probes = Math.max(0, range.end - range.start) + order.others.length;
  if (probes > (cutoff ? step.estimate : step.estimate / ROWS_PER_PROBE)) return undefined;
  return probing(order, range, cutoff, context.slotOf(step.object), batch);
}

function narrow(range: Range, order: ValueOrder, name: string, limit: Expression, context: Context): void {
  const value = constantOf(limit, context);
  if (!value || familyOf(value) !== order.family || Number.isNaN(value.number)) return;
  const margin = marginOf(order.family);
  if (name[0] !== '<') range.start = Math.max(range.start, positionOf(order, value.number - margin, false));
  if (name[0] !== '>') range.end = Math.min(range.end, positionOf(order, value.number + margin, true));
}

/** With a cutoff, the best objects come first and in small batches, so that it soon closes the range. */
function* probing(
  order: ValueOrder,
  range: Range,
  cutoff: Cutoff | undefined,
  slot: number,
  row: Batch,
): Generator<Batch> {
  yield* batchesOf(order.others.length, [slot], [order.others], row);
  const isDescending = cutoff?.direction === -1;
  for (let size = FIRST_PROBES; ; size = Math.min(BATCH_ROWS, size * 2)) {
    const key = cutoff?.key;
    if (key && familyOf(key) === order.family && !Number.isNaN(key.number)) {
      if (isDescending) range.start = Math.max(range.start, positionOf(order, key.number, false));
      else range.end = Math.min(range.end, positionOf(order, key.number, true));
    }
    const length = Math.min(size, range.end - range.start);
    if (length <= 0) return;
    const start = isDescending ? range.end - length : range.start;
    if (isDescending) range.end -= length;
    else range.start += length;
    yield new Batch(length, row, 0).set(slot, order.ids.slice(start, start + length).sort());
  }
}
