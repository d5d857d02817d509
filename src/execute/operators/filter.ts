import type { StepOf } from '../../plan/plan.js';
import type { Context, Operator } from '../context.js';
import { compileCondition, TRUE } from '../formula.js';

export function filter(step: StepOf<'filter'>, context: Context): Operator {
  const test = compileCondition(step.condition, context);
  return function* (input, seed) {
    for (const batch of input) {
      const kept = batch.where(test(batch, seed), TRUE);
      if (kept) yield kept;
    }
  };
}
