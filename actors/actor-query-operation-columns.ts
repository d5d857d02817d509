import {
  ActorQueryOperation,
  type IActionQueryOperation,
  type IActorQueryOperationArgs,
} from '@comunica/bus-query-operation';
import { type IActorTest, passTest, type TestResult } from '@comunica/core';
import type { IQueryOperationResult } from '@comunica/types';
import { Execution } from '../src/execute/execution.js';
import { EXECUTION_OPTIONS, TASK } from './context-keys.js';
import type { ExecutionResult, PlannedOperation } from './operations.js';

/** Hands a plan to the column executor. Its rows stay ids, and are worked out as they are read. */
export class ActorQueryOperationColumns extends ActorQueryOperation {
  constructor(args: IActorQueryOperationArgs) {
    super(args);
  }

  async test(): Promise<TestResult<IActorTest>> {
    return passTest({ httpRequests: 0 });
  }

  async run({ operation, context }: IActionQueryOperation): Promise<IQueryOperationResult> {
    const { store, budget } = context.getSafe(TASK);
    const execution = new Execution(
      (operation as PlannedOperation).plan,
      (operation as PlannedOperation).store ?? store,
      budget,
      context.get(EXECUTION_OPTIONS),
    );
    const result: ExecutionResult = { type: 'sparqlp-execution', execution };
    return result as unknown as IQueryOperationResult;
  }
}
