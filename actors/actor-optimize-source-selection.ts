import type { IActorOptimizeQueryOperationArgs } from '@comunica/bus-optimize-query-operation';
import type { IActionContext } from '@comunica/types';
import { selectSources } from '../src/partition/select-sources.js';
import { TASK } from './context-keys.js';
import type { PatternOperation } from './operations.js';
import { PatternOptimizer } from './pattern-optimizer.js';

/** Narrows each triple pattern of a plan to the partitions that can hold its matches. */
export class ActorOptimizeSourceSelection extends PatternOptimizer {
  constructor(args: IActorOptimizeQueryOperationArgs) {
    super(args);
  }

  protected optimize(operation: PatternOperation, context: IActionContext): PatternOperation {
    const { store, settings } = context.getSafe(TASK);
    if (!operation.plan || !settings.sourceSelection) return operation;
    return { ...operation, plan: selectSources(operation.plan, operation.store ?? store) };
  }
}
