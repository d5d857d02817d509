import {
  ActorOptimizeQueryOperation,
  type IActionOptimizeQueryOperation,
  type IActorOptimizeQueryOperationArgs,
  type IActorOptimizeQueryOperationOutput,
} from '@comunica/bus-optimize-query-operation';
import { type IActorTest, passTestVoid, type TestResult } from '@comunica/core';
import type { IActionContext } from '@comunica/types';
import type { PatternOperation } from './operations.js';

/** An actor on the optimise bus. They run in the order of config/engine.json, each on the last one's result. */
export abstract class PatternOptimizer extends ActorOptimizeQueryOperation {
  constructor(args: IActorOptimizeQueryOperationArgs) {
    super(args);
  }

  protected abstract optimize(
    operation: PatternOperation,
    context: IActionContext,
  ): PatternOperation | Promise<PatternOperation>;

  async test(): Promise<TestResult<IActorTest>> {
    return passTestVoid();
  }

  async run({ operation, context }: IActionOptimizeQueryOperation): Promise<IActorOptimizeQueryOperationOutput> {
    return { operation: await this.optimize(operation as PatternOperation, context), context };
  }
}
