import { newColumn } from '../../columns/columns.js';
import type { StepOf } from '../../plan/plan.js';
import type { Batch } from '../batch.js';
import type { Context } from '../context.js';
import { flatMapping, type Operator } from '../operator.js';

/** Runs the inner steps on each batch, with its rows numbered so as to tell which of them found no match. */
export function optional(step: StepOf<'optional'>, context: Context): Operator {
  const run = context.compile(step.steps, context);
  const rowSlot = context.newSlot();
  return flatMapping((batch, seed) => withUnmatched(batch, run([batch.numbered(rowSlot)], seed), rowSlot));
}

function* withUnmatched(batch: Batch, matches: Iterable<Batch>, rowSlot: number): Generator<Batch> {
  const matched = newColumn(batch.length);
  for (const extended of matches) {
    mark(matched, extended.ids(rowSlot));
    yield extended;
  }
  const unmatched = batch.where(matched, 0);
  if (unmatched) yield unmatched;
}

/** Returns how many of the rows were not marked before. */
export function mark(marks: Int32Array, rows: Int32Array): number {
  let fresh = 0;
  for (let i = 0; i < rows.length; i++) {
    fresh += 1 - marks[rows[i]];
    marks[rows[i]] = 1;
  }
  return fresh;
}
