import type { StepOf } from '../../plan/plan.js';
import type { Context, Operator } from '../context.js';

export function union(step: StepOf<'union'>, context: Context): Operator {
  const branches = step.branches.map((steps) => context.compile(steps, context));
  return function* (input, seed) {
    for (const batch of input) for (const run of branches) yield* run([batch], seed);
  };
}
