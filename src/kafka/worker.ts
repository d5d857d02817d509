// Runs tasks, one at a time. The work is in a thread, so that this one is free to send heartbeats and reports.
import { randomUUID } from 'node:crypto';
import type { Progress, Settings } from '../engine/task.js';
import { messageOf, SparqlpError } from '../errors.js';
import { Pool, type RunOptions } from '../pool/pool.js';
import type { Broker } from './broker.js';
import { type News, type Order, type Outcome, parseMessage, type TaskMessage } from './messages.js';
import { Tickets } from './tickets.js';

const TICK_MS = 250;
/** A task that has nothing new to report still says this often that it runs. */
const ALIVE_MS = 5000;

export interface WorkerOptions {
  /** The server's store, or on a warehouse an empty one. */
  store: string;
  settings: Partial<Settings>;
  redis?: string;
  tell(message: string): void;
}

export class Worker {
  private readonly tickets: Tickets;
  private opened: { settings: string; pool: Pool } | undefined;
  private isStopping = false;

  constructor(
    private readonly broker: Broker,
    private readonly options: WorkerOptions,
  ) {
    this.tickets = new Tickets(options.settings.warehouse?.folder ?? options.store);
  }

  /** Resolves once it has joined the group. */
  start(): Promise<void> {
    return this.broker.listen('tasks', async (value, heartbeat) => {
      const task = parseMessage(value);
      if (task) await this.handle(task, heartbeat);
      else this.options.tell('Skipped a message that is not a task');
    });
  }

  /** The task under way is left to another worker. */
  async stop(): Promise<void> {
    this.isStopping = true;
    await this.broker.close();
    await this.opened?.pool.close();
  }

  private async handle({ ticket, part }: TaskMessage, heartbeat: () => Promise<void>): Promise<void> {
    const attempt = randomUUID();
    const report = (news: News): Promise<void> => this.broker.send('reports', [{ ticket, part, attempt, ...news }]);
    const label = `task ${ticket}/${part}`;
    let [isWithdrawn, isReporting, reportedAt] = [false, false, 0];
    let progress: Progress | undefined;
    const tick = async (): Promise<void> => {
      // kafkajs sends none while a handler runs. A failure shows when the offset is committed.
      heartbeat().catch(() => {});
      isWithdrawn ||= this.isStopping || !(await this.tickets.isValid(ticket));
      if (isReporting || (!progress && Date.now() - reportedAt < ALIVE_MS)) return;
      const news: News = { type: 'running', progress };
      [isReporting, reportedAt, progress] = [true, Date.now(), undefined];
      await report(news).catch(() => {});
      isReporting = false;
    };
    const control: RunOptions = {
      lane: 'background',
      signal: {
        get aborted(): boolean {
          return isWithdrawn;
        },
      },
      onProgress: (latest) => {
        progress = latest;
      },
    };
    const timer = setInterval(() => tick().catch(() => {}), TICK_MS);
    try {
      let outcome: Outcome;
      try {
        const order = await this.tickets.read(ticket);
        // A server that still waits for this task has put its ticket in another folder.
        if (!order) throw new SparqlpError('store', `the job is not in a worker's folder, ${this.tickets.shared}`);
        // Before the work, which may kill this process: the server counts the attempts.
        await report({ type: 'running' });
        this.options.tell(`Started ${label}: ${order.work.type}`);
        outcome = { type: 'done', result: await this.perform(order, part, control) };
      } catch (error) {
        if (this.isStopping) throw error;
        outcome = {
          type: 'failed',
          code: error instanceof SparqlpError ? error.code : 'internal',
          detail: messageOf(error),
        };
      }
      await report(outcome);
      this.options.tell(outcome.type === 'done' ? `Finished ${label}` : `Gave up ${label}: ${outcome.detail}`);
    } finally {
      clearInterval(timer);
    }
  }

  private async perform({ work, settings }: Order, shard: number, control: RunOptions): Promise<unknown> {
    const pool = await this.poolWith(settings);
    if (work.type === 'build') return pool.run('define', work.call, control);
    if (work.type === 'compute') return pool.run('shards', work, control);
    const { redis } = this.options;
    if (!redis) throw new SparqlpError('conflict', 'the server has --redis, and a worker has not');
    return pool.run('shards', { ...work, shard, redis }, control);
  }

  private async poolWith({ unionDefaultGraph, maxIndexBytes }: Order['settings']): Promise<Pool> {
    const settings = `${unionDefaultGraph} ${maxIndexBytes}`;
    if (this.opened?.settings === settings) return this.opened.pool;
    await this.opened?.pool.close();
    this.opened = undefined;
    const { store, settings: own } = this.options;
    const create = own.warehouse !== undefined;
    const pool = new Pool(store, { create, workers: 1, settings: { ...own, unionDefaultGraph, maxIndexBytes } });
    this.opened = { settings, pool };
    return pool;
  }
}
