// What a command works with, in whichever thread it runs.
import type { ResultDocument } from '../answer/decode.js';
import { type Budget, DEFAULT_QUERY_MEMORY } from '../execute/budget.js';
import type { RemotePolicy } from '../remote/guarded-fetch.js';
import { DEFAULT_CACHE_BYTES, type Store } from '../store/store.js';

/** The same for every request to one open store. Plain data, so that it can cross threads. */
export interface Settings {
  unionDefaultGraph: boolean;
  /** URL prefixes that SERVICE, LOAD and JSON-LD contexts may fetch although they are not public. */
  allowRemote: string[];
  remoteTimeoutMs: number;
  remoteMaxBytes: number;
  /** For each thread. */
  cacheBytes: number;
  queryMemoryBytes: number;
  /** Whether to narrow each triple pattern to the partitions that can hold its matches. */
  sourceSelection: boolean;
  /** The most bytes of keys and rows in one index. */
  maxIndexBytes: number;
  /** The most time that one index may add to a write, after which it is left out of date and rebuilt. */
  indexUpkeepMs: number;
  /** Whether a SELECT that equals a definition is answered from its index. */
  indexRewrite: boolean;
  /** `comunica` answers queries with Comunica's stock operators: slow, and a second opinion. */
  executor: 'columns' | 'comunica';
  /** With it, the quads are there, and the store holds only the indexes. */
  warehouse?: WarehouseSettings;
}

export interface WarehouseSettings {
  /** Absolute, and the same on Spark's machines. */
  folder: string;
  /** `sc://host:port` */
  spark: string;
}

export const DEFAULT_SETTINGS: Settings = {
  unionDefaultGraph: false,
  allowRemote: [],
  remoteTimeoutMs: 60_000,
  remoteMaxBytes: 256 << 20,
  cacheBytes: DEFAULT_CACHE_BYTES,
  queryMemoryBytes: DEFAULT_QUERY_MEMORY,
  sourceSelection: true,
  maxIndexBytes: 16 * 2 ** 30,
  indexUpkeepMs: 250,
  indexRewrite: true,
  executor: 'columns',
};

export function remotePolicyOf({ allowRemote, remoteTimeoutMs, remoteMaxBytes }: Settings): RemotePolicy {
  return { allowRemote, timeoutMs: remoteTimeoutMs, maxBytes: remoteMaxBytes };
}

/** A step of long work, for a progress bar or a job's status. */
export interface Progress {
  stage: string;
  /** Statements or rows so far. */
  count?: number;
  /** From 0 to 1, when it is known. */
  fraction?: number;
  /** Something that the user should hear of, such as a skipped line. */
  warning?: string;
}

export interface Task {
  /** This thread's connection. A command opens its own transactions. */
  store: Store;
  settings: Settings;
  budget: Budget;
  /** Aborts when the budget's time is up or the request is cancelled, for work that waits. */
  readonly signal: AbortSignal;
  /** The bytes that the caller uploads, if any. */
  input(): AsyncIterable<Uint8Array>;
  /** Sends the caller the command's document, no faster than the caller reads it. At most once. */
  send(document: ResultDocument): Promise<void>;
  progress(progress: Progress): void;
}
