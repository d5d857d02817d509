import type { StepOf } from '../../plan/plan.js';
import type { Context, Operator } from '../context.js';
import { RowMap } from '../row-map.js';

export function distinct(step: StepOf<'distinct'>, context: Context): Operator {
  const slots = context.slotsOf(step.variables);
  return function* (input) {
    const memory = context.reserve();
    const seen = new RowMap(slots.length, memory);
    try {
      for (const batch of input) {
        const columns = slots.map((slot) => batch.ids(slot));
        const fresh = seen.addNew(columns, batch.length);
        if (fresh.length > 0) yield fresh.length === batch.length ? batch : batch.select(fresh);
      }
    } finally {
      memory.release();
    }
  };
}
