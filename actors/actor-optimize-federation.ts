import type { IActorOptimizeQueryOperationArgs } from '@comunica/bus-optimize-query-operation';
import type { IActionContext } from '@comunica/types';
import { subpatterns } from '../src/algebra/traverse.js';
import { TASK } from './context-keys.js';
import type { PatternOperation } from './operations.js';
import { PatternOptimizer } from './pattern-optimizer.js';

/** Replaces each SERVICE by its solutions, so that the planner knows their number and the executor never waits. */
export class ActorOptimizeFederation extends PatternOptimizer {
  constructor(args: IActorOptimizeQueryOperationArgs) {
    super(args);
  }

  protected optimize(
    operation: PatternOperation,
    context: IActionContext,
  ): PatternOperation | Promise<PatternOperation> {
    const isFederated = subpatterns(operation.pattern).some(({ type }) => type === 'service');
    return isFederated ? federated(operation, context) : operation;
  }
}

async function federated(operation: PatternOperation, context: IActionContext): Promise<PatternOperation> {
  const [{ federate }, { Buses }] = await Promise.all([
    import('../src/federation/federate.js'),
    import('../src/engine/buses.js'),
  ]);
  const task = context.getSafe(TASK);
  const buses = await Buses.of(task);
  const pattern = await federate(
    operation.pattern,
    operation.options,
    { store: operation.store ?? task.store, budget: task.budget },
    (url, init) => buses.fetch(url, init),
  );
  return { ...operation, pattern, isTransient: true };
}
