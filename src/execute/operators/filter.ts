import type { StepOf } from '../../plan/plan.js';
import { compileCondition } from '../conditions/condition.js';
import { TRUE } from '../conditions/truth.js';
import type { Context } from '../context.js';
import { mapping, type Operator } from '../operator.js';

export function filter(step: StepOf<'filter'>, context: Context): Operator {
  const test = compileCondition(step.condition, context);
  return mapping((batch, seed) => batch.where(test(batch, seed), TRUE));
}
