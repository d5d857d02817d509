// What passes between the pool and a worker thread. A worker has one job at a time, so no message names its job.
import type { CommandName } from '../commands/commands.js';
import type { Progress, Settings } from '../engine/task.js';
import type { ErrorCode, Place } from '../errors.js';

export interface WorkerData {
  folder: string;
  settings: Settings;
  warmUp: boolean;
  /** Whether its jobs may write. Their callers wait for the true outcome even after cancelling. */
  writes: boolean;
  /** Shared with the pool, and indexed by `CANCELLED`, `PHASE` and `HELD`. */
  flags: Int32Array;
  /** Shared by all threads: what their jobs hold together, and the most that they may. */
  memory: { megabytes: Int32Array; limitBytes: number };
}

/** The element that a `Budget` reads. */
export const CANCELLED = 0;
export const PHASE = 1;
/** The job's part of `memory.megabytes`. The pool takes it off, since a terminated thread could not. */
export const HELD = 2;

/**
 * Both threads move the phase by compare-and-exchange, so a worker is never terminated in the middle of a commit,
 * and the pool always knows whether a job that it gave up on has changed the store.
 */
export const Phase = { working: 0, committing: 1, committed: 2, condemned: 3 } as const;

/** How many chunks a worker may send ahead of the reader. */
export const CREDITS = 4;

export type ToWorker =
  | { type: 'run'; name: CommandName; call: unknown; deadline?: number }
  | { type: 'credit' }
  /** Without bytes, the upload's end. */
  | { type: 'input'; bytes?: Uint8Array }
  /** Wakes a job that is waiting, after `CANCELLED` was set. */
  | { type: 'cancel' }
  | { type: 'close' };

export type FromWorker =
  | { type: 'ready' }
  | { type: 'progress'; progress: Progress }
  /** Asks for the upload's next chunk. */
  | { type: 'pull' }
  | { type: 'chunk'; mediaType: string; bytes: Uint8Array }
  /** It carries the end of the job's document, which for a small one is all of it. */
  | { type: 'done'; result: unknown; mediaType?: string; bytes?: Uint8Array }
  | { type: 'failed'; code: ErrorCode; reason: string; place: Place; stack?: string };

/** Posting a view copies all the memory behind it, which for a small Buffer is Node's shared pool. */
export function trimmed(bytes: Uint8Array): Uint8Array {
  return bytes.byteLength === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
}
