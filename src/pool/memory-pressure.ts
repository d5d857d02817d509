// Budgets count what requests hold on purpose. Garbage, threads' heaps and the allocator's slack are in none, and
// the system kills a process for those too, so the pool also watches what the process really has.
import { SparqlpError } from '../errors.js';
import { MEMORY_BYTES } from '../machine.js';

/** Shares of the memory, past which the pool does what they name. */
export const Pressure = {
  /** An idle thread collects no garbage, so one whose job has failed after some work makes way for a new one. */
  replaceThreads: 0.5,
  refuseGrowth: 0.7,
  stopReads: 0.8,
  stopWrites: 0.92,
} as const;

export function usedShare(): number {
  return process.memoryUsage.rss() / MEMORY_BYTES;
}

export function outOfMemory(): SparqlpError {
  return new SparqlpError(
    'busy',
    `the process has nearly used up its ${Math.round(MEMORY_BYTES / 2 ** 20)} MB of memory; ` +
      'try again, or lower --query-memory, --cache-size or --workers',
  );
}
