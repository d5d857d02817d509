import { answerOf } from '../answer/answer.js';
import { Buses } from '../engine/buses.js';
import { prepareQuery, type RequestText } from '../engine/prepare.js';
import type { Task } from '../engine/task.js';
import type { FormatWish } from '../output/formats.js';

export interface QueryCall extends RequestText, FormatWish {}

/** Sends the answer to a SELECT, ASK, CONSTRUCT or DESCRIBE. */
export async function run(call: QueryCall, task: Task): Promise<void> {
  if (task.settings.executor === 'comunica') {
    const { sendByReference } = await import('../engine/reference.js');
    return task.store.read(() => sendByReference(call, task));
  }
  const buses = await Buses.of(task);
  await task.store.read(async () => {
    const { query, operation } = await prepareQuery(call, buses, task);
    const answer = answerOf(query, await buses.execute(operation), operation.options);
    await task.send(await buses.serialize(answer, call));
  });
}
