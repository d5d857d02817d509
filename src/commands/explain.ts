import { answerOf } from '../answer/answer.js';
import { type ExplainedStep, explainSteps } from '../answer/explain.js';
import { Buses } from '../engine/buses.js';
import { prepareQuery, type RequestText } from '../engine/prepare.js';
import type { Task } from '../engine/task.js';
import type { StepProfile } from '../execute/context.js';
import { explainStored } from '../patterns/rewrite/explain-stored.js';
import type { Step } from '../plan/plan.js';
import type { ExplainedStatement } from '../warehouse/query/request.js';

export interface Explanation {
  steps: ExplainedStep[];
  /** The pattern indexes that it reads: for its whole answer, or for a `{ GET … }`. */
  indexes: string[];
  /** On a warehouse, the statements whose rows the steps start from. Their time counts as planning. */
  spark?: ExplainedStatement[];
  rows: number;
  planningMilliseconds: number;
  /** Without decoding and sending the result. */
  executionMilliseconds: number;
}

/** Runs a query to its end, and reports on its plan in place of its answer. */
export async function run(call: RequestText, task: Task): Promise<Explanation> {
  const buses = await Buses.of(task);
  return task.store.read(async () => {
    const started = performance.now();
    const { query, operation } = await prepareQuery(call, buses, task);
    const planned = performance.now();
    const profile = new Map<Step, StepProfile>();
    const indexes = [...new Set(operation.hits?.map(([name]) => name))];
    if (operation.stored) {
      const step = explainStored(operation.stored, task);
      const times = { planningMilliseconds: planned - started, executionMilliseconds: step.milliseconds };
      return { steps: [step], indexes, rows: step.rows, ...times };
    }
    const answer = answerOf(query, await buses.execute(operation, { profile }), operation.options);
    let rows = answer.kind === 'boolean' ? 1 : 0;
    if (answer.kind !== 'boolean') for (const { length } of answer.rows) rows += length;
    return {
      steps: explainSteps(operation.plan.steps, profile),
      indexes,
      rows,
      planningMilliseconds: planned - started,
      executionMilliseconds: performance.now() - planned,
    };
  });
}
