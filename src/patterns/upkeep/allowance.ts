import type { Task } from '../../engine/task.js';
import { SparqlpError } from '../../errors.js';
import { Budget } from '../../execute/budget.js';

/** A part of a task's budget, with memory of its own and perhaps less time. Running out of either is a `limit`. */
export class Allowance extends Budget {
  private readonly end: number;

  constructor(
    private readonly task: Task,
    milliseconds = Number.POSITIVE_INFINITY,
  ) {
    super({ memoryBytes: task.settings.queryMemoryBytes });
    this.end = performance.now() + milliseconds;
  }

  override check(): void {
    this.task.budget.check();
    if (performance.now() > this.end) throw new SparqlpError('limit', 'the work takes too long');
  }
}

export function isLimit(error: unknown): boolean {
  return error instanceof SparqlpError && error.code === 'limit';
}

/** Whether a failure during upkeep is the definition's own, and so no reason to fail the write. */
export function spoilsOnlyIndex(error: unknown): boolean {
  return isLimit(error) || (error instanceof SparqlpError && error.code === 'bad-request');
}
