import type { StepOf } from '../../plan/plan.js';
import type { Context } from '../context.js';
import { flatMapped, flatMapping, type Operator } from '../operator.js';

export function union(step: StepOf<'union'>, context: Context): Operator {
  const branches = step.branches.map((steps) => context.compile(steps, context));
  return flatMapping((batch, seed) => flatMapped(branches, (run) => run([batch], seed)));
}
