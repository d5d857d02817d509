import type { StepOf } from '../../plan/plan.js';
import type { Context } from '../context.js';
import { mapped, type Operator, reserving } from '../operator.js';

export function distinct(step: StepOf<'distinct'>, context: Context): Operator {
  const slots = context.slotsOf(step.variables);
  return (input) =>
    reserving(context.budget, (memory) => {
      const seen = context.rowMap(slots.length, memory);
      return mapped(input, (batch) => {
        const columns = slots.map((slot) => batch.ids(slot));
        const fresh = seen.addNew(columns, batch.length);
        if (fresh.length === batch.length) return batch;
        return fresh.length > 0 ? batch.select(fresh) : undefined;
      });
    });
}
