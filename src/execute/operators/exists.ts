import { ColumnBuilder, gather, newColumn } from '../../columns/columns.js';
import type { Existence } from '../../plan/plan.js';
import type { Batch } from '../batch.js';
import type { Context } from '../context.js';
import { mark } from './optional.js';

/** For each row of a batch, 1 when the pattern has a solution and otherwise 0. */
export function existenceTest(
  { steps, inputs }: Existence,
  context: Context,
): (batch: Batch, seed: Batch) => Int32Array {
  const run = context.compile(steps, context);
  const rowSlot = context.newSlot();
  const test = (batch: Batch, seed: Batch): Int32Array => {
    const found = newColumn(batch.length);
    let open = batch.length;
    for (const solutions of run([batch.numbered(rowSlot)], seed)) {
      open -= mark(found, solutions.ids(rowSlot));
      if (open === 0) break;
    }
    return found;
  };
  if (steps.length === 1 && steps[0].type === 'match') return test;

  // Longer pipelines can fan out, so each combination of inputs is tested once.
  const slots = context.slotsOf(inputs);
  const tested = context.rowMap(slots.length, context.reserve());
  const answers = new ColumnBuilder();
  return (batch, seed) => {
    const columns = slots.map((slot) => batch.ids(slot));
    const fresh = tested.addNew(columns, batch.length);
    if (fresh.length > 0) answers.append(test(batch.select(fresh), seed));
    return gather(answers.ids, tested.find(columns, batch.length));
  };
}
