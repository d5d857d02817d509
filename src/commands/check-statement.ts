import type { Task } from '../engine/task.js';
import { type Order, orderOf, type StatementCall } from '../patterns/statements.js';

/** What a DEFINE, a REFRESH or an UNDEFINE would do, or why it would fail, without waiting for any build. */
export async function run(call: StatementCall, task: Task): Promise<Pick<Order, 'name' | 'outcome'>> {
  const { name, outcome } = await task.store.read(() => orderOf(call, task));
  return { name, outcome };
}
