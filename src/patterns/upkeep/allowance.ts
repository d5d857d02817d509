import type { Task } from '../../engine/task.js';
import { SparqlpError } from '../../errors.js';
import { Budget } from '../../execute/budget.js';

/** Work of fewer batches than this is small, however long a busy machine takes over it. */
const UNTIMED_CHECKS = 64;

/** A part of a task's budget, with memory of its own and perhaps less time. Running out of either is a `limit`. */
export class Allowance extends Budget {
  private readonly end: number;
  private untimed: number;

  constructor(
    private readonly task: Task,
    milliseconds = Number.POSITIVE_INFINITY,
  ) {
    super({ memoryBytes: task.settings.queryMemoryBytes });
    this.end = performance.now() + milliseconds;
    this.untimed = task.settings.indexUpkeepMs > 0 ? UNTIMED_CHECKS : 0;
  }

  override check(): void {
    this.task.budget.check();
    if (this.untimed-- <= 0 && performance.now() >= this.end)
      throw new SparqlpError('limit', 'the work takes too long');
  }
}

export function isLimit(error: unknown): boolean {
  return error instanceof SparqlpError && error.code === 'limit';
}

/** Whether a failure during upkeep is the definition's own, and so no reason to fail the write. */
export function spoilsOnlyIndex(error: unknown): boolean {
  return isLimit(error) || (error instanceof SparqlpError && error.code === 'bad-request');
}
