import { answerOf } from '../answer/answer.js';
import { Buses } from '../engine/buses.js';
import { type PreparedQuery, prepareQuery, type RequestText, recallQuery } from '../engine/prepare.js';
import type { PlannedQuery } from '../engine/shape-plans.js';
import type { Task } from '../engine/task.js';
import type { FormatWish } from '../output/formats.js';
import { storedAnswer } from '../patterns/look-up.js';
import { isLight } from '../plan/light.js';

export interface QueryCall extends RequestText, FormatWish {}

/** What the statistics of indexes and of query shapes need to know. */
export interface QueryReport extends Pick<PreparedQuery, 'shape'>, Pick<PreparedQuery['operation'], 'hits'> {
  milliseconds: number;
  /** For a query that has come before and is small enough for the caller's own thread. */
  light?: PlannedQuery;
}

/** Sends the answer to a SELECT, ASK, CONSTRUCT or DESCRIBE. */
export async function run(call: QueryCall, task: Task): Promise<QueryReport> {
  const started = performance.now();
  if (task.settings.executor === 'comunica') {
    const { sendByReference } = await import('../engine/reference.js');
    await task.store.read(() => sendByReference(call, task));
    return { milliseconds: performance.now() - started };
  }
  const buses = await Buses.of(task);
  return task.store.read(async () => {
    const recalled = recallQuery(call, task);
    const { query, operation, shape, shapePlan: plan } = recalled ?? (await prepareQuery(call, buses, task));
    if (operation.stored) {
      await task.send(storedAnswer(operation.stored, call, task));
    } else {
      const answer = answerOf(query, await buses.execute(operation), operation.options);
      await task.send(await buses.serialize(answer, call));
    }
    const light = recalled && plan && query.type !== 'describe' && isLight(plan) ? { query, plan } : undefined;
    return { shape, hits: operation.hits, milliseconds: performance.now() - started, light };
  });
}
