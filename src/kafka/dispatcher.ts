// The server's side: sends the tasks of an order, and follows the workers' reports until each is done.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Progress } from '../engine/task.js';
import { type ErrorCode, SparqlpError } from '../errors.js';
import type { Broker } from './broker.js';
import { type Order, parseMessage, type Report } from './messages.js';
import type { Tickets } from './tickets.js';

const MAX_FAILURES = 3;
/** Bounds the tries at a task that kills its worker, which therefore reports no failure. */
const MAX_ATTEMPTS = 5;
const WORTH_RETRYING = new Set<ErrorCode>(['remote', 'busy', 'store', 'internal']);
const RETRY_MS = 1000;
const CHECK_MS = 25;
const RENEW_MS = 5000;
const SILENCE_MS = 120_000;
/** How long a cancelled job waits to hear how its running tasks ended. */
const CANCEL_MS = 10_000;

export interface Supervision {
  signal: { readonly aborted: boolean };
  onProgress?(progress: Progress): void;
  onPartDone?(result: unknown): void;
}

interface Part {
  /** Whether each is still running, as far as is known. */
  attempts: Map<string, boolean>;
  failures: number;
  /** When to send its task, if that is to be done. */
  dueAt?: number;
  done?: { result: unknown };
}

interface Run {
  parts: Part[];
  supervision: Supervision;
  failure?: SparqlpError;
}

export class Dispatcher {
  private readonly runs = new Map<string, Run>();
  private heardAt = 0;
  private isClosed = false;

  /** @param silenceMs how long a job goes on without a report from any worker */
  constructor(
    private readonly broker: Broker,
    private readonly tickets: Tickets,
    private readonly silenceMs = SILENCE_MS,
  ) {}

  start(): Promise<void> {
    return this.broker.listen('reports', async (value) => {
      const report = parseMessage<Report>(value);
      if (report) this.hear(report);
    });
  }

  /** Returns the result of each part. */
  async run<Result>(order: Order, count: number, supervision: Supervision): Promise<Result[]> {
    const ticket = await this.tickets.issue(order);
    const parts = Array.from({ length: count }, (): Part => ({ attempts: new Map(), failures: 0, dueAt: 0 }));
    const run: Run = { parts, supervision };
    this.runs.set(ticket, run);
    const renewal = setInterval(() => this.tickets.renew(ticket).catch(() => {}), RENEW_MS);
    try {
      await this.supervise(ticket, run);
      return parts.map(({ done }) => done?.result as Result);
    } finally {
      clearInterval(renewal);
      this.runs.delete(ticket);
      await this.tickets.withdraw(ticket);
    }
  }

  close(): void {
    this.isClosed = true;
  }

  private async supervise(ticket: string, run: Run): Promise<void> {
    const startedAt = Date.now();
    for (; !run.parts.every(({ done }) => done); await sleep(CHECK_MS)) {
      if (run.supervision.signal.aborted || this.isClosed) return this.cancel(ticket, run);
      if (run.failure) throw run.failure;
      if (Date.now() - Math.max(startedAt, this.heardAt) > this.silenceMs) {
        const silence = `no worker has reported through Kafka at ${this.broker.address.label}`;
        throw new SparqlpError('remote', `${silence} for ${this.silenceMs / 1000} s; is "sparqlp worker" running?`);
      }
      const due = [...run.parts.entries()].filter(([, { dueAt }]) => dueAt !== undefined && dueAt <= Date.now());
      if (due.length === 0) continue;
      for (const [, part] of due) part.dueAt = undefined;
      const tasks = due.map(([part]) => ({ ticket, part }));
      await this.broker.send('tasks', tasks).catch((error) => {
        for (const [, part] of due) fail(run, part, error);
      });
    }
  }

  /** Work that is past its last check still succeeds. */
  private async cancel(ticket: string, { parts }: Run): Promise<void> {
    await this.tickets.withdraw(ticket);
    const isRunning = ({ attempts, done }: Part): boolean => !done && [...attempts.values()].includes(true);
    const deadline = Date.now() + CANCEL_MS;
    while (!this.isClosed && parts.some(isRunning) && Date.now() < deadline) await sleep(CHECK_MS);
    if (!parts.every(({ done }) => done)) throw new SparqlpError('cancelled', 'the job was cancelled');
  }

  private hear(report: Report): void {
    // Workers that are busy with another server's job are a reason to wait too.
    this.heardAt = Date.now();
    const run = this.runs.get(report.ticket);
    const part = run?.parts[report.part];
    if (!run || !part || part.done || part.attempts.get(report.attempt) === false) return;
    part.attempts.set(report.attempt, report.type === 'running');
    if (report.type === 'done') {
      part.done = { result: report.result };
      run.supervision.onPartDone?.(report.result);
    } else if (report.type === 'failed') {
      fail(run, part, new SparqlpError(report.code, report.detail));
    } else if (part.attempts.size > MAX_ATTEMPTS) {
      const cause = `${MAX_ATTEMPTS} workers have started a task and not finished it; they may be running out of memory`;
      run.failure ??= new SparqlpError('remote', cause);
    } else if (report.progress) {
      run.supervision.onProgress?.(report.progress);
    }
  }
}

function fail(run: Run, part: Part, error: SparqlpError): void {
  if (!WORTH_RETRYING.has(error.code)) run.failure ??= error;
  else if (++part.failures < MAX_FAILURES) part.dueAt = Date.now() + RETRY_MS * part.failures;
  else run.failure ??= new SparqlpError(error.code, `${error.message} (tried ${MAX_FAILURES} times)`);
}
