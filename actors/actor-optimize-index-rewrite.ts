import type { IActorOptimizeQueryOperationArgs } from '@comunica/bus-optimize-query-operation';
import type { IActionContext } from '@comunica/types';
import { rewrite } from '../src/patterns/rewrite/rewrite.js';
import { TASK } from './context-keys.js';
import type { PatternOperation } from './operations.js';
import { PatternOptimizer } from './pattern-optimizer.js';

/**
 * Answers a SELECT from an index that holds its answer, and replaces each `{ GET … }` by its rows. It comes first,
 * since no other actor knows which variables a GET binds.
 */
export class ActorOptimizeIndexRewrite extends PatternOptimizer {
  constructor(args: IActorOptimizeQueryOperationArgs) {
    super(args);
  }

  protected optimize(
    operation: PatternOperation,
    context: IActionContext,
  ): PatternOperation | Promise<PatternOperation> {
    return rewrite(operation, context.getSafe(TASK));
  }
}
