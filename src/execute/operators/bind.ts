import { newColumn } from '../../columns/columns.js';
import type { StepOf } from '../../plan/plan.js';
import type { Context } from '../context.js';
import { compileTerms } from '../formula.js';
import { mapping, type Operator } from '../operator.js';

export function bind(step: StepOf<'bind'>, context: Context): Operator {
  const compute = compileTerms(step.formula, context);
  const slot = context.slotOf(step.variable);
  return mapping((batch, seed) => {
    const computed = compute(batch, seed);
    const existing = batch.column(slot);
    if (!existing) return batch.with(slot, computed);
    const merged = newColumn(batch.length);
    const clashes = newColumn(batch.length);
    for (let row = 0; row < batch.length; row++) {
      merged[row] = existing[row] || computed[row];
      if (computed[row] !== 0 && computed[row] !== merged[row]) clashes[row] = 1;
    }
    return batch.with(slot, merged).where(clashes, 0);
  });
}
