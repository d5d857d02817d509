import type { Task } from '../engine/task.js';
import { RedisConnection } from '../redis/connection.js';
import { Publication } from '../redis/publication.js';

export interface PublishCall {
  redis: string;
  /** Whether to check that Redis still holds what was published before. */
  verifies: boolean;
}

/** When it returns, Redis has the indexes as they were when it was called, or later. */
export function run({ redis, verifies }: PublishCall, task: Task): Promise<void> {
  return RedisConnection.during(redis, async (connection) => {
    while (!(await new Publication(connection, task, verifies).run())) task.budget.check();
  });
}
