// A Spark Connect client that runs SQL, reads its rows and has them written to files.
import { randomUUID } from 'node:crypto';
import { Client, credentials, Metadata, type ServiceError, status } from '@grpc/grpc-js';
import { tableFromIPC } from 'apache-arrow';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import { parseSparkAddress } from './address.js';
import { INTERRUPT_OPERATION, method, OVERWRITE, type Responses } from './protocol.js';
import { type Files, raisedIn, type Statement } from './sql.js';

/** What stops a statement, and its job in Spark. */
export type Limits = Pick<Task, 'budget' | 'signal'>;

export interface Usage {
  /** Rows that Spark took from files. */
  rowsRead: number;
}

interface Session {
  sessionId: string;
  serverSessionId: string;
  views: Set<string>;
}

const USER = { userId: 'sparqlp' };
const CALL_TIMEOUT_MS = 60_000;
const FAREWELL_TIMEOUT_MS = 2000;
/** Views hold their lists of files in Spark's driver until the session ends. */
const MAX_VIEWS = 500;
/** What our SQL relies on, whatever the cluster's defaults. */
const SESSION_SETTINGS = {
  'spark.sql.ansi.enabled': 'true',
  'spark.sql.variable.substitute': 'false',
  'spark.sql.parser.escapedStringLiterals': 'false',
  'spark.sql.crossJoin.enabled': 'true',
  'spark.sql.files.ignoreCorruptFiles': 'false',
  'spark.sql.files.ignoreMissingFiles': 'false',
  'spark.sql.parquet.compression.codec': 'snappy',
  'spark.sql.sources.parallelPartitionDiscovery.threshold': '4096',
};

const clients = new Map<string, Spark>();

/** Runs one statement at a time. */
export class Spark {
  private readonly client: Client;
  private readonly target: string;
  private readonly metadata = new Metadata();
  private session: Session | undefined;

  private constructor(url: string) {
    const { target, usesTls, token } = parseSparkAddress(url);
    if (token) this.metadata.set('authorization', `Bearer ${token}`);
    this.target = target;
    this.client = new Client(target, usesTls ? credentials.createSsl() : credentials.createInsecure(), {
      'grpc.max_receive_message_length': -1,
      'grpc.max_reconnect_backoff_ms': 1000,
      'grpc.enable_http_proxy': 0,
    });
    // Spark would keep the session of each command line for an hour.
    process.once('beforeExit', () => void this.endSession());
  }

  /** This thread's client. Spark compiles code once for each session, so the session outlasts a request. */
  static at(url: string): Spark {
    const spark = clients.get(url) ?? new Spark(url);
    clients.set(url, spark);
    return spark;
  }

  /** Batches of rows. BIGINT comes as a bigint, and BINARY as bytes. */
  async *batches<Row extends unknown[]>(statement: Statement, limits: Limits, usage?: Usage): AsyncGenerator<Row[]> {
    for await (const { arrowBatch, metrics } of this.run({ root: relationOf(statement) }, statement, limits)) {
      if (usage && metrics) {
        const scans = (metrics.operators ?? []).filter(({ name }) => name.startsWith('Scan parquet'));
        const counts = new Map(scans.map(({ planId, values }) => [planId, values?.numOutputRows?.value ?? 0]));
        for (const count of counts.values()) usage.rowsRead += count;
      }
      if (!arrowBatch) continue;
      const table = tableFromIPC(arrowBatch.data);
      const columns = table.schema.fields.map((_, at) => [...(table.getChildAt(at) ?? [])]);
      yield Array.from({ length: table.numRows }, (_, row) => columns.map((column) => column[row]) as Row);
    }
  }

  /** For results that are known to be small. */
  async rows<Row extends unknown[]>(statement: Statement, limits: Limits): Promise<Row[]> {
    const batches: Row[][] = [];
    for await (const batch of this.batches<Row>(statement, limits)) batches.push(batch);
    return batches.flat();
  }

  async write(statement: Statement, to: Files, limits: Limits, partitionBy: string[] = []): Promise<Files> {
    const write = { input: relationOf(statement), source: to.format, path: pathOf(to), mode: OVERWRITE, partitionBy };
    for await (const _ of this.run({ command: { write } }, statement, limits));
    return to;
  }

  private async *run(plan: object, { views }: Statement, limits: Limits): AsyncGenerator<Responses['ExecutePlan']> {
    for (let mayRetry = true; ; mayRetry = false) {
      try {
        const session = await this.sessionWith(views, limits);
        for await (const response of this.execute(plan, session, limits)) {
          mayRetry = false;
          yield response;
        }
        return;
      } catch (error) {
        limits.budget.check();
        if (limits.signal.aborted) throw stopped(limits.signal);
        // Spark drops a session that has been idle, and all of them when it restarts.
        const isLost = /INVALID_HANDLE\.SESSION/.test(String(error));
        if (isLost) this.session = undefined;
        if (!isLost || !mayRetry) throw this.translated(error);
      }
    }
  }

  private async endSession(): Promise<void> {
    const sessionId = this.session?.sessionId;
    this.session = undefined;
    if (sessionId) await this.farewell('ReleaseSession', { sessionId });
  }

  private async sessionWith(views: Statement['views'], limits: Limits): Promise<Session> {
    if (this.session && this.session.views.size > MAX_VIEWS) await this.endSession();
    if (!this.session) {
      const sessionId = randomUUID();
      const pairs = Object.entries(SESSION_SETTINGS).map(([key, value]) => ({ key, value }));
      const request = { sessionId, operation: { set: { pairs } } };
      const { serverSessionId } = await this.call('Config', request, CALL_TIMEOUT_MS, limits.signal);
      this.session = { sessionId, serverSessionId, views: new Set() };
    }
    const { session } = this;
    for (const [name, files] of Object.entries(views)) {
      if (session.views.has(name)) continue;
      const { format, schema } = files;
      // A path to read is a glob pattern.
      const dataSource = { format, schema, paths: [pathOf(files).replace(/[\\*?[\]{}]/g, '\\$&')] };
      const createView = { input: { read: { dataSource } }, name, replace: true };
      for await (const _ of this.execute({ command: { createView } }, session, limits));
      session.views.add(name);
    }
    return session;
  }

  private async *execute(plan: object, session: Session, limits: Limits): AsyncGenerator<Responses['ExecutePlan']> {
    const { signal } = limits;
    const { sessionId, serverSessionId } = session;
    signal.throwIfAborted();
    const operationId = randomUUID();
    const request = { sessionId, serverSessionId, operationId, user: USER, plan };
    const call = this.client.makeServerStreamRequest(...method('ExecutePlan'), request, this.metadata);
    // Cancelling makes the call fail once more, when no one reads it any longer.
    call.on('error', () => {});
    const cancel = (): void => call.cancel();
    signal.addEventListener('abort', cancel);
    let isDone = false;
    try {
      yield* call;
      isDone = true;
    } finally {
      signal.removeEventListener('abort', cancel);
      if (!isDone) {
        cancel();
        await this.farewell('Interrupt', { sessionId, operationId, type: INTERRUPT_OPERATION });
      }
    }
  }

  /** A failure here must not hide the one that led to it. */
  private async farewell(name: 'Interrupt' | 'ReleaseSession', request: object): Promise<void> {
    await this.call(name, request, FAREWELL_TIMEOUT_MS).catch(() => {});
  }

  private call<Name extends keyof Responses>(
    name: Name,
    request: object,
    timeoutMs: number,
    signal?: AbortSignal,
  ): Promise<Responses[Name]> {
    return new Promise((resolve, reject) => {
      const cancel = (): void => call.cancel();
      const call = this.client.makeUnaryRequest(
        ...method(name),
        { ...request, user: USER },
        this.metadata,
        { deadline: Date.now() + timeoutMs },
        (error, response) => {
          signal?.removeEventListener('abort', cancel);
          if (response) resolve(response);
          else reject(error);
        },
      );
      signal?.addEventListener('abort', cancel);
    });
  }

  private translated(error: unknown): unknown {
    if (!(error instanceof Error && 'details' in error)) return error;
    const { code, details } = error as ServiceError;
    const isAway = code === status.UNAVAILABLE || code === status.DEADLINE_EXCEEDED;
    const cause = details.split('\n')[0].slice(0, 600);
    if (cause.includes('spark.driver.maxResultSize')) return new SparqlpError('limit', `Spark failed: ${cause}`);
    return (
      raisedIn(details) ??
      new SparqlpError('remote', `Spark at ${this.target} ${isAway ? 'cannot be reached' : 'failed'}: ${cause}`)
    );
  }
}

function relationOf({ sql, parameters }: Statement): object {
  const entries = Object.entries(parameters).map(([name, string]) => [name, { literal: { string } }]);
  return { sql: { query: sql, namedArguments: Object.fromEntries(entries) } };
}

/** Without a scheme, Spark would look in the cluster's default file system. */
function pathOf({ path }: Files): string {
  return `file:${path}`;
}

function stopped({ reason }: AbortSignal): SparqlpError {
  if (reason instanceof SparqlpError) return reason;
  return reason?.name === 'TimeoutError'
    ? new SparqlpError('timeout', 'the request ran past its time limit, which --timeout sets')
    : new SparqlpError('cancelled', 'the request was cancelled');
}
