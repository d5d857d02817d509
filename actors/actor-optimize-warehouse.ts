import type { IActorOptimizeQueryOperationArgs } from '@comunica/bus-optimize-query-operation';
import type { IActionContext } from '@comunica/types';
import type { Task } from '../src/engine/task.js';
import { TASK } from './context-keys.js';
import type { PatternOperation } from './operations.js';
import { PatternOptimizer } from './pattern-optimizer.js';

/** Has Spark evaluate all that it can of a pattern, over the partitions that can match. It comes before any actor that reads quads. */
export class ActorOptimizeWarehouse extends PatternOptimizer {
  constructor(args: IActorOptimizeQueryOperationArgs) {
    super(args);
  }

  protected optimize(
    operation: PatternOperation,
    context: IActionContext,
  ): PatternOperation | Promise<PatternOperation> {
    const task = context.getSafe(TASK);
    return task.settings.warehouse ? pushedDown(operation, task) : operation;
  }
}

async function pushedDown(operation: PatternOperation, task: Task): Promise<PatternOperation> {
  const { pushDown } = await import('../src/warehouse/query/push-down.js');
  return { ...operation, ...(await pushDown(operation.pattern, operation.options, task)), isTransient: true };
}
