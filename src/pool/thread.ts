import { Worker } from 'node:worker_threads';
import { messageOf, SparqlpError } from '../errors.js';
import { MEMORY_BYTES } from '../machine.js';
import type { Job, Runner } from './job.js';
import { Pressure, usedShare } from './memory-pressure.js';
import { CANCELLED, type FromWorker, HELD, PHASE, Phase, type ToWorker, type WorkerData } from './messages.js';

/** How long a job has to notice that it was cancelled, before its thread is terminated. */
const GRACE_MS = 500;
/** A job that has committed is most likely tidying up, and about to report success. */
const COMMITTED_GRACE_MS = 30_000;
/** Every thread may fill its own, so a small machine gets small ones. */
const YOUNG_HEAP_MB = Math.min(48, Math.ceil(MEMORY_BYTES / 2 ** 26));
/** A job that has run for less has not had the time to take much memory. */
const BRIEF_MS = 100;
const MIN_HEAP_MB = 128;

export type ThreadOptions = Omit<WorkerData, 'flags'>;

export interface ThreadOwner {
  /** The thread can take a job. */
  freed(thread: Thread): void;
  /** @param startFailure set when the thread never became ready */
  exited(thread: Thread, startFailure?: SparqlpError): void;
  /** A blocked job goes on. */
  resumed(): void;
}

/** One worker thread, and the job that it is running. */
export class Thread implements Runner {
  readonly exited: Promise<void>;
  job: Job | undefined;
  isReady = false;
  idleSince = 0;
  private readonly worker: Worker;
  private readonly flags = new Int32Array(new SharedArrayBuffer(12));
  private stopping: { reason: unknown; since: number } | undefined;
  private startedAt = 0;
  private isEnding = false;
  private crash: unknown;

  constructor(
    private readonly options: ThreadOptions,
    private readonly owner: ThreadOwner,
  ) {
    const { settings } = options;
    this.worker = new Worker(new URL('./worker.js', import.meta.url), {
      workerData: { ...options, flags: this.flags } satisfies WorkerData,
      // The host's own flags, such as --input-type or a loader, are not meant for this file.
      execArgv: [],
      resourceLimits: {
        maxOldGenerationSizeMb: Math.max(MIN_HEAP_MB, settings.queryMemoryBytes / 2 ** 20),
        maxYoungGenerationSizeMb: YOUNG_HEAP_MB,
      },
    });
    this.worker.on('message', (message: FromWorker) => this.receive(message));
    this.worker.on('error', (error) => {
      this.crash = error;
      this.isEnding = true;
    });
    this.exited = new Promise((resolve) => {
      this.worker.on('exit', () => {
        this.mourn();
        resolve();
      });
    });
    this.worker.unref();
  }

  get heldMegabytes(): number {
    return Atomics.load(this.flags, HELD);
  }

  /** Whether stopping its job may give memory back. */
  get isWorthStopping(): boolean {
    return this.job !== undefined && !this.stopping && Date.now() - this.startedAt > BRIEF_MS;
  }

  start(job: Job): void {
    Atomics.store(this.flags, CANCELLED, 0);
    Atomics.store(this.flags, PHASE, Phase.working);
    this.worker.postMessage({ type: 'run', name: job.name, call: job.call, deadline: job.deadline } satisfies ToWorker);
    this.job = job;
    this.startedAt = Date.now();
    job.runner = this;
  }

  post(message: ToWorker): void {
    this.worker.postMessage(message);
    this.owner.resumed();
  }

  stop(reason: unknown): void {
    if (!this.job || this.stopping) return;
    this.stopping = { reason, since: Date.now() };
    Atomics.store(this.flags, CANCELLED, 1);
    this.post({ type: 'cancel' });
    if (!this.options.writes) this.job.fail(reason);
  }

  /** Stops a job that should not go on, and terminates the thread under one that does not listen. */
  supervise(now: number): void {
    if (!this.stopping) {
      const objection = this.job?.objection(now);
      if (objection) this.stop(objection);
      return;
    }
    const phase = Atomics.load(this.flags, PHASE);
    const grace = phase === Phase.committed && this.options.writes ? COMMITTED_GRACE_MS : GRACE_MS;
    if (this.isEnding || phase === Phase.committing || now - this.stopping.since < grace) return;
    if (Atomics.compareExchange(this.flags, PHASE, phase, Phase.condemned) !== phase) return;
    if (phase === Phase.committed) this.stopping.reason = afterCommit(this.stopping.reason);
    this.isEnding = true;
    void this.worker.terminate();
  }

  /** For a thread without a job. */
  close(): void {
    this.isEnding = true;
    this.worker.ref();
    this.worker.postMessage({ type: 'close' } satisfies ToWorker);
  }

  private receive(message: FromWorker): void {
    if (message.type === 'ready') {
      this.isReady = true;
      if (!this.isEnding) this.owner.freed(this);
    } else if (message.type === 'done' || message.type === 'failed') {
      const reason = this.stopping?.reason;
      const job = this.release();
      if (message.type === 'done') job?.receive(message);
      else job?.fail(reason ?? revive(message));
      if (this.isEnding) return;
      const leftGarbage = message.type === 'failed' && Date.now() - this.startedAt > BRIEF_MS;
      if (leftGarbage && usedShare() > Pressure.replaceThreads) this.close();
      else this.owner.freed(this);
    } else {
      this.job?.receive(message);
    }
  }

  private release(): Job | undefined {
    const { job } = this;
    if (job) job.runner = undefined;
    this.job = undefined;
    this.stopping = undefined;
    Atomics.sub(this.options.memory.megabytes, 0, Atomics.exchange(this.flags, HELD, 0));
    return job;
  }

  private mourn(): void {
    const reason = this.stopping?.reason ?? explainCrash(this.crash);
    const phase = Atomics.load(this.flags, PHASE);
    this.release()?.fail(phase === Phase.committing || phase === Phase.committed ? afterCommit(reason) : reason);
    this.owner.exited(this, this.isReady ? undefined : explainCrash(this.crash));
  }
}

function revive({ code, reason, place, stack }: FromWorker & { type: 'failed' }): SparqlpError {
  const error = new SparqlpError(code, reason, place);
  if (stack) error.stack = stack;
  return error;
}

function explainCrash(crash: unknown): SparqlpError {
  const code = (crash as { code?: string } | undefined)?.code;
  if (code === 'ERR_WORKER_OUT_OF_MEMORY') {
    return new SparqlpError('limit', 'the request needs more memory than it may have, which --query-memory sets');
  }
  if (code === 'store') return new SparqlpError(code, messageOf(crash));
  return new SparqlpError('internal', `a worker thread stopped${crash ? `: ${messageOf(crash)}` : ''}`);
}

function afterCommit(reason: unknown): SparqlpError {
  return new SparqlpError(
    'internal',
    `${messageOf(reason)}; it had begun to commit, so its changes may be in the store`,
  );
}
