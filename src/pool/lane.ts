import { SparqlpError } from '../errors.js';
import type { Job } from './job.js';
import { outOfMemory, Pressure, usedShare } from './memory-pressure.js';
import { Thread, type ThreadOptions, type ThreadOwner } from './thread.js';

/** A job that has waited this long is held up by slow ones, and is worth a thread beyond the number of cores. */
const SPARE_AFTER_MS = 100;
/** With every thread taken and jobs waiting, a result that has lain unread this long gives up its thread. */
const EVICT_AFTER_MS = 5000;

export interface LaneOptions {
  /** Threads that stay when idle. */
  kept: number;
  /** Threads that start as soon as a job finds none free. The rest are spares. */
  regular: number;
  max: number;
  queueLength: number;
  idleMs: number;
  thread(isSpare: boolean): ThreadOptions;
  /** Called when the lane has something to watch over. */
  onActivity(): void;
  /** Called when it may have come to rest. */
  onRest(): void;
}

/** A queue of jobs, and the threads that take them in order. */
export class Lane implements ThreadOwner {
  readonly threads = new Set<Thread>();
  queue: Job[] = [];
  private readonly spares = new Set<Thread>();
  /** The last is taken first: it worked most recently, so its caches are the warmest. */
  private idle: Thread[] = [];
  private closing: SparqlpError | undefined;

  constructor(private readonly options: LaneOptions) {}

  /** Whether some job can go on without its caller's help. */
  get isWorking(): boolean {
    if (this.queue.length > 0) return true;
    for (const { job } of this.threads) if (job && !job.isBlocked) return true;
    return false;
  }

  get needsSupervision(): boolean {
    return this.queue.length > 0 || this.threads.size > Math.min(this.idle.length, this.options.kept);
  }

  submit(job: Job): void {
    const refusal = this.closing ?? job.objection(job.queuedAt);
    if (refusal) throw refusal;
    this.options.onActivity();
    const thread = this.idle.at(-1);
    if (thread) {
      thread.start(job);
      this.idle.pop();
      return;
    }
    const { queueLength } = this.options;
    if (this.queue.length >= queueLength) {
      throw new SparqlpError('busy', `${queueLength} requests are already waiting, the limit that --queue sets`);
    }
    this.queue.push(job);
    if (this.regulars < this.options.regular && this.queue.length > this.starting) this.grow();
  }

  grow(): void {
    const isSpare = this.regulars >= this.options.regular;
    const thread = new Thread(this.options.thread(isSpare), this);
    this.threads.add(thread);
    if (isSpare) this.spares.add(thread);
  }

  freed(thread: Thread): void {
    const now = Date.now();
    for (let job = this.queue.shift(); job; job = this.queue.shift()) {
      try {
        const objection = job.objection(now);
        if (objection) throw objection;
        thread.start(job);
        return;
      } catch (error) {
        job.fail(error);
      }
    }
    thread.idleSince = now;
    if (this.closing) thread.close();
    else if (this.spares.has(thread)) this.idle.unshift(thread);
    else this.idle.push(thread);
    this.options.onRest();
  }

  exited(thread: Thread, startFailure?: SparqlpError): void {
    this.threads.delete(thread);
    this.spares.delete(thread);
    this.idle = this.idle.filter((other) => other !== thread);
    if (startFailure) {
      if (this.threads.size === 0) for (const job of this.queue.splice(0)) job.fail(startFailure);
    } else if (!this.closing && (this.threads.size < this.options.kept || this.queue.length > this.starting)) {
      this.grow();
    }
    this.options.onRest();
  }

  resumed(): void {
    this.options.onActivity();
  }

  supervise(now: number): void {
    for (const thread of this.threads) thread.supervise(now);
    this.queue = this.queue.filter((job) => {
      const objection = job.objection(now);
      if (objection) job.fail(objection);
      return !objection;
    });
    if (this.queue.length > 0 && this.starting === 0) this.relieve(now);
    const [coldest] = this.idle;
    if (this.idle.length > this.options.kept && now - coldest.idleSince > this.options.idleMs) {
      this.idle.shift();
      coldest.close();
    }
  }

  /** Ends the threads that are not needed, and stops the job that holds the most. */
  shed(): void {
    for (const thread of this.idle.splice(0, this.idle.length - this.options.kept)) thread.close();
    const candidates = [...this.threads].filter((thread) => thread.isWorthStopping);
    candidates.sort((a, b) => b.heldMegabytes - a.heldMegabytes)[0]?.stop(outOfMemory());
  }

  /** Cancels every job. */
  async close(): Promise<void> {
    this.closing = new SparqlpError('cancelled', 'the store is closed');
    for (const job of this.queue.splice(0)) job.fail(this.closing);
    for (const thread of this.threads) {
      if (thread.job) thread.stop(this.closing);
      else thread.close();
    }
    this.idle = [];
    await Promise.all([...this.threads].map(({ exited }) => exited));
  }

  private get regulars(): number {
    return this.threads.size - this.spares.size;
  }

  private get starting(): number {
    let count = 0;
    for (const { isReady } of this.threads) if (!isReady) count++;
    return count;
  }

  private relieve(now: number): void {
    if (now - this.queue[0].queuedAt < SPARE_AFTER_MS) return;
    if (this.threads.size < this.options.max && usedShare() < Pressure.refuseGrowth) {
      this.grow();
      return;
    }
    const stalled = [...this.threads].find(({ job }) => job && job.stalledMs(now) > EVICT_AFTER_MS);
    stalled?.stop(new SparqlpError('busy', 'the result lay unread while other requests waited for one of --workers'));
  }
}
