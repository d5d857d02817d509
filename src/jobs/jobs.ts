// Long work that goes on in the background, and can be watched and cancelled. Jobs run one at a time, in order.
import { randomUUID } from 'node:crypto';
import type { Progress } from '../engine/task.js';
import { type ErrorCode, messageOf, SparqlpError } from '../errors.js';

const KEPT_WHEN_OVER = 100;
const MAX_WAITING = 1000;

export interface JobStage {
  name: string;
  rows: number;
  milliseconds: number;
  notes?: string[];
}

/** A job as users see it. */
export interface JobStatus {
  id: string;
  kind: string;
  /** What it works on. */
  name: string;
  state: 'queued' | 'running' | 'done' | 'failed' | 'cancelled';
  createdAt: string;
  /** Since it began to run. */
  milliseconds: number;
  stages: JobStage[];
  /** While it runs: the stage that it is in, and how far that is from 0 to 1, if known. */
  stage?: string;
  progress?: number;
  result?: unknown;
  error?: { code: ErrorCode; detail: string };
}

export interface JobControl {
  signal: AbortSignal;
  onProgress(progress: Progress): void;
}

/** The result's own account of its stages replaces the one pieced together from its progress. */
type Work<Result> = (control: JobControl) => Promise<Result & { stages?: JobStage[] }>;

export class Job<Result = unknown> {
  readonly id = randomUUID();
  /** Settles as the work does. */
  readonly done: Promise<Result>;
  private readonly controller = new AbortController();
  private readonly createdAt = new Date().toISOString();
  private state: JobStatus['state'] = 'queued';
  private stages: JobStage[] = [];
  private active: { stage: JobStage; fraction?: number } | undefined;
  private milliseconds = 0;
  private bookedAt = 0;
  private ending: Pick<JobStatus, 'result' | 'error'> = {};

  constructor(
    readonly kind: string,
    readonly name: string,
    turn: Promise<unknown>,
    work: Work<Result>,
  ) {
    this.done = this.run(turn, work);
    // No one need be waiting for it.
    this.done.catch(() => {});
  }

  get isOver(): boolean {
    return this.state !== 'queued' && this.state !== 'running';
  }

  get status(): JobStatus {
    this.book();
    const { id, kind, name, state, createdAt, active } = this;
    const stages = this.stages.map((stage) => ({ ...stage, milliseconds: Math.round(stage.milliseconds * 10) / 10 }));
    const where = { stage: active?.stage.name, progress: active?.fraction };
    return {
      id,
      kind,
      name,
      state,
      createdAt,
      milliseconds: Math.round(this.milliseconds),
      stages,
      ...where,
      ...this.ending,
    };
  }

  /** Work that is past its last check still succeeds. */
  cancel(): void {
    this.controller.abort();
  }

  private async run(turn: Promise<unknown>, work: Work<Result>): Promise<Result> {
    const { signal } = this.controller;
    try {
      await Promise.race([turn, new Promise((resolve) => signal.addEventListener('abort', resolve))]);
      if (signal.aborted) throw new SparqlpError('cancelled', 'the job was cancelled');
      this.bookedAt = performance.now();
      this.state = 'running';
      const outcome = await work({ signal, onProgress: (progress) => this.advance(progress) });
      const { stages, ...result } = outcome;
      this.end('done', { result });
      this.stages = stages ?? this.stages;
      return outcome;
    } catch (error) {
      const code = error instanceof SparqlpError ? error.code : 'internal';
      this.end(code === 'cancelled' ? code : 'failed', { error: { code, detail: messageOf(error) } });
      throw error;
    }
  }

  private advance({ stage: name, count, fraction }: Progress): void {
    this.book();
    const stage = this.stages.find((known) => known.name === name) ?? { name, rows: 0, milliseconds: 0 };
    if (!this.stages.includes(stage)) this.stages.push(stage);
    stage.rows = count ?? stage.rows;
    this.active = { stage, fraction };
  }

  private end(state: JobStatus['state'], ending: Job['ending']): void {
    this.book();
    this.state = state;
    this.ending = ending;
    this.active = undefined;
  }

  private book(): void {
    if (this.state !== 'running') return;
    const now = performance.now();
    this.milliseconds += now - this.bookedAt;
    if (this.active) this.active.stage.milliseconds += now - this.bookedAt;
    this.bookedAt = now;
  }
}

export class Jobs {
  private jobs: Job[] = [];
  private last: Promise<unknown> = Promise.resolve();

  start<Result>(kind: string, name: string, work: Work<Result>): Job<Result> {
    const over = this.jobs.filter((job) => job.isOver);
    if (this.jobs.length - over.length >= MAX_WAITING) {
      throw new SparqlpError('busy', `${MAX_WAITING} jobs are already waiting`);
    }
    const forgotten = new Set(over.slice(0, -KEPT_WHEN_OVER));
    const job = new Job(kind, name, this.last, work);
    this.jobs = [...this.jobs.filter((it) => !forgotten.has(it)), job];
    this.last = Promise.allSettled([this.last, job.done]).then(() => {});
    return job;
  }

  /** The newest first. */
  list(): Job[] {
    return this.jobs.toReversed();
  }

  require(id: string): Job {
    const job = this.jobs.find((known) => known.id === id);
    if (job) return job;
    throw new SparqlpError('not-found', `there is no job ${id}; a server remembers its last ${KEPT_WHEN_OVER}`);
  }
}
