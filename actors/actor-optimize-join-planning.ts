import type { IActorOptimizeQueryOperationArgs } from '@comunica/bus-optimize-query-operation';
import type { IActionContext } from '@comunica/types';
import { planPattern } from '../src/plan/planner.js';
import { TASK } from './context-keys.js';
import type { PatternOperation } from './operations.js';
import { PatternOptimizer } from './pattern-optimizer.js';

/** Orders the joins by cost, and so turns the algebra into a plan. */
export class ActorOptimizeJoinPlanning extends PatternOptimizer {
  constructor(args: IActorOptimizeQueryOperationArgs) {
    super(args);
  }

  protected optimize(operation: PatternOperation, context: IActionContext): PatternOperation {
    const plan = planPattern(operation.pattern, operation.store ?? context.getSafe(TASK).store, operation.options);
    return { ...operation, plan, joinPlan: plan };
  }
}
