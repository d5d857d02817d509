import { availableParallelism } from 'node:os';
import type { ResultDocument } from '../answer/decode.js';
import { type CallOf, COMMANDS, type CommandName, type ResultOf } from '../commands/commands.js';
import { DEFAULT_SETTINGS, type Settings } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import { MEMORY_BYTES } from '../machine.js';
import { Database } from '../storage/database.js';
import { Store } from '../store/store.js';
import { Job, type LaneName, type RunOptions } from './job.js';
import { Lane, type LaneOptions } from './lane.js';
import { Pressure, usedShare } from './memory-pressure.js';

export type { LaneName, RunOptions } from './job.js';

const DEFAULT_QUEUE_LENGTH = 1000;
const SUPERVISION_MS = 50;
const IDLE_MS = 60_000;
const BACKGROUND_THREADS = 2;
const MAX_DEFAULT_CACHE_BYTES = 2 ** 32;
/** Of the whole cache. The threads of one kind share theirs equally. */
const CACHE_SHARES = { readers: 0.55, spares: 0.1, writer: 0.15, background: 0.1, caller: 0.1 };

export interface PoolOptions {
  /** Whether to make the store when the folder has none. */
  create?: boolean;
  /** Here `cacheBytes` is for all threads together. */
  settings?: Partial<Settings>;
  /** What the defaults of the cache and of requests' memory are shares of: the machine's, or its container's. */
  memoryBytes?: number;
  /** The most requests that read at one time. */
  workers?: number;
  /** The most requests that wait in one lane. */
  queueLength?: number;
  /** How long a thread that is not needed stays. */
  idleMs?: number;
}

/** An open store: runs its commands in worker threads, each with a connection of its own. */
export class Pool {
  /** `cacheBytes` is the share of the caller's thread. */
  readonly settings: Settings;
  /** The machine's, or its container's. */
  readonly memoryBytes: number;
  readonly lanes: Record<LaneName, Lane>;
  private readonly allLanes: Lane[];
  private warmsWriter = false;
  private connection: Store | undefined;
  /** One timer looks after every deadline and signal, and alone keeps the process alive while there is work. */
  private supervisor: NodeJS.Timeout | undefined;
  private closed: Promise<void> | undefined;

  constructor(
    readonly folder: string,
    options: PoolOptions = {},
  ) {
    new Database(folder, options.create ?? false).close();
    const given = Object.entries(options.settings ?? {}).filter(([, value]) => value !== undefined);
    const { memoryBytes = MEMORY_BYTES } = options;
    this.memoryBytes = memoryBytes;
    const settings: Settings = {
      ...DEFAULT_SETTINGS,
      cacheBytes: Math.min(memoryBytes / 4, MAX_DEFAULT_CACHE_BYTES),
      queryMemoryBytes: Math.min(memoryBytes / 4, DEFAULT_SETTINGS.queryMemoryBytes),
      ...Object.fromEntries(given),
    };
    const memory = {
      megabytes: new Int32Array(new SharedArrayBuffer(4)),
      limitBytes: Math.max(memoryBytes / 3, settings.queryMemoryBytes),
    };
    const withCache = (share: number): Settings => ({
      ...settings,
      cacheBytes: Math.floor(settings.cacheBytes * share),
    });
    this.settings = withCache(CACHE_SHARES.caller);

    const lane = (own: Pick<LaneOptions, 'kept' | 'regular' | 'max' | 'thread'>): Lane =>
      new Lane({
        ...own,
        queueLength: options.queueLength ?? DEFAULT_QUEUE_LENGTH,
        idleMs: options.idleMs ?? IDLE_MS,
        onActivity: () => this.stayAwake(),
        onRest: () => this.mayRest(),
      });
    const cores = Math.min(availableParallelism(), 8);
    const max = options.workers ?? Math.max(8, 2 * cores);
    const regular = Math.min(cores, max);
    const writing = (count: number, share: number, kept: number, warms = (): boolean => false): Lane =>
      lane({
        kept,
        regular: count,
        max: count,
        thread: () => ({ folder, memory, settings: withCache(share / count), writes: true, warmUp: warms() }),
      });
    this.lanes = {
      reader: lane({
        kept: 1,
        regular,
        max,
        thread(isSpare) {
          const share = isSpare ? CACHE_SHARES.spares / (max - regular) : CACHE_SHARES.readers / regular;
          return { folder, memory, settings: withCache(share), writes: false, warmUp: true };
        },
      }),
      writer: writing(1, CACHE_SHARES.writer, 1, () => this.warmsWriter),
      background: writing(BACKGROUND_THREADS, CACHE_SHARES.background, 0),
    };
    this.allLanes = Object.values(this.lanes);
    this.lanes.reader.grow();
  }

  /**
   * The calling thread's own connection, for lookups too short to be worth a message. Requests share it, so a
   * transaction on it must not span an await.
   */
  get store(): Store {
    if (this.closed) throw new SparqlpError('cancelled', 'the store is closed');
    this.connection ??= new Store(this.folder, { cacheBytes: this.settings.cacheBytes });
    return this.connection;
  }

  /** Spares the first write the wait for its thread. */
  startWriter(): void {
    if (this.closed || this.lanes.writer.threads.size > 0) return;
    this.warmsWriter = true;
    this.lanes.writer.grow();
  }

  /** A command that may write is settled by what it really did: it can succeed after it was cancelled. */
  run<Name extends CommandName>(name: Name, call: CallOf<Name>, options: RunOptions = {}): Promise<ResultOf<Name>> {
    return new Promise((resolve, reject) => {
      this.laneOf(name, options).submit(new Job(name, call, options, resolve, reject));
    });
  }

  /** Resolves as soon as the command's document begins. A later failure is thrown by its chunks. */
  document<Name extends CommandName>(
    name: Name,
    call: CallOf<Name>,
    options: RunOptions = {},
  ): Promise<ResultDocument> {
    return new Promise((onDocument, reject) => {
      let hasBegun = false;
      const own: RunOptions = {
        ...options,
        onDocument(document) {
          hasBegun = true;
          onDocument(document);
        },
      };
      const finished = (result: never): void => {
        options.onResult?.(result);
        if (!hasBegun) reject(new Error(`${name} sent no document`));
      };
      this.laneOf(name, options).submit(new Job(name, call, own, finished, reject));
    });
  }

  /** Cancels what is still running, and waits for the threads to end. */
  close(): Promise<void> {
    this.closed ??= this.shutDown();
    return this.closed;
  }

  private async shutDown(): Promise<void> {
    await Promise.all(this.allLanes.map((lane) => lane.close()));
    clearInterval(this.supervisor);
    this.connection?.close();
  }

  private laneOf(name: CommandName, { lane }: RunOptions): Lane {
    return this.lanes[lane ?? (COMMANDS[name].writes ? 'writer' : 'reader')];
  }

  private stayAwake(): void {
    this.supervisor ??= setInterval(() => this.supervise(), SUPERVISION_MS);
    this.supervisor.ref();
  }

  private mayRest(): void {
    if (!this.closed && !this.allLanes.some((lane) => lane.isWorking)) this.supervisor?.unref();
  }

  private supervise(): void {
    const now = Date.now();
    for (const lane of this.allLanes) lane.supervise(now);
    const used = usedShare();
    for (const lane of this.allLanes) {
      if (used > (lane === this.lanes.reader ? Pressure.stopReads : Pressure.stopWrites)) lane.shed();
    }
    this.mayRest();
    if (this.allLanes.some((lane) => lane.needsSupervision)) return;
    clearInterval(this.supervisor);
    this.supervisor = undefined;
  }
}
