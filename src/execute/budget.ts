import { SparqlpError } from '../errors.js';

export const DEFAULT_QUERY_MEMORY = 2 ** 31;

export interface BudgetOptions {
  /** In the terms of `Date.now()`. */
  deadline?: number;
  /** Shared with the thread that may cancel, which sets element 0. */
  cancelled?: Int32Array;
  memoryBytes?: number;
  /** The most that may leave the steps of its plans, all together. */
  rows?: number;
}

/** The time and memory that one request may use. */
export class Budget {
  private readonly deadline: number;
  private readonly cancelled: Int32Array | undefined;
  private readonly memoryBytes: number;
  private used = 0;
  private rowsLeft: number;

  constructor({ deadline, cancelled, memoryBytes, rows }: BudgetOptions = {}) {
    this.rowsLeft = rows ?? Number.POSITIVE_INFINITY;
    this.deadline = deadline ?? Number.POSITIVE_INFINITY;
    this.cancelled = cancelled;
    this.memoryBytes = memoryBytes ?? DEFAULT_QUERY_MEMORY;
  }

  /** Throws when the request should stop. Long loops call it every few thousand rows. */
  check(): void {
    if (Date.now() > this.deadline) {
      throw new SparqlpError('timeout', 'the request ran past its time limit, which --timeout sets');
    }
    if (this.cancelled && Atomics.load(this.cancelled, 0) !== 0) {
      throw new SparqlpError('cancelled', 'the request was cancelled');
    }
  }

  /** Called for each batch that leaves a step. */
  pass(rows: number): void {
    this.rowsLeft -= rows;
    if (this.rowsLeft < 0) throw new SparqlpError('limit', 'the query handles more rows than it may');
    this.check();
  }

  /** Accounts for memory that grows with the data. A negative amount gives it back. */
  charge(bytes: number): void {
    this.used += bytes;
    if (this.used <= this.memoryBytes) return;
    const megabytes = Math.round(this.memoryBytes / 2 ** 20);
    throw new SparqlpError(
      'limit',
      `the request needs more than its ${megabytes} MB of memory, which --query-memory sets`,
    );
  }
}

/** The share of a budget that one structure holds, so that it can be given back at once. */
export class Reservation {
  private bytes = 0;

  constructor(private readonly budget: Budget) {}

  charge(bytes: number): void {
    this.bytes += bytes;
    this.budget.charge(bytes);
  }

  release(): void {
    this.budget.charge(-this.bytes);
    this.bytes = 0;
  }
}
