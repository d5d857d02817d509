import type { HttpBindings } from '@hono/node-server';
import type { Context } from 'hono';
import type { CallOf, CommandName, ResultOf } from '../commands/commands.js';
import type { FormatWish } from '../output/formats.js';
import type { Pool, RunOptions } from '../pool/pool.js';
import type { Access, AccessRules, Caller } from './access.js';
import type { Connections } from './connections.js';
import type { Metrics } from './metrics.js';
import type { ServerSettings } from './options.js';
import { Parameters } from './parameters.js';
import { documentReply, type Reply } from './reply.js';
import { type RequestMemory, UNCOUNTED_BYTES } from './request-memory.js';
import type { SchemaCache } from './schema-cache.js';

/** What the requests to one app share. */
export interface Site {
  /** The worker threads, and as `pool.store` the HTTP thread's own connection. */
  pool: Pool;
  settings: ServerSettings;
  rules: AccessRules;
  metrics: Metrics;
  memory: RequestMemory;
  schemas: SchemaCache;
  /** Absent when the app runs in someone else's server. */
  connections?: Connections;
}

export interface Route {
  /** GET answers HEAD too. */
  method: 'GET' | 'POST' | 'PUT' | 'DELETE';
  /** In Hono's syntax. */
  path: string;
  /** Checked before `handle`, which can ask for more with `Exchange.require`. */
  access: Access;
  /** A reply that is not a promise is sent without leaving the event loop's turn. */
  handle(exchange: Exchange): Reply | Promise<Reply>;
}

/** One request, while it is being answered. */
export class Exchange implements Caller {
  readonly startedAt = performance.now();
  /** The SPARQL text, for the log. */
  text: string | undefined;
  private heldBytes = 0;
  private parsed: Parameters | undefined;

  constructor(
    readonly site: Site,
    readonly context: Context,
    readonly id: string,
  ) {}

  /** Node's request and response. They are absent when the app is called through `fetch`. */
  get node(): Partial<HttpBindings> {
    return this.context.env ?? {};
  }

  get method(): string {
    return this.context.req.method;
  }

  get host(): string {
    const { url } = this.context.req;
    const start = url.indexOf('//') + 2;
    return url.slice(start, url.indexOf('/', start));
  }

  get address(): string | undefined {
    return this.node.incoming?.socket.remoteAddress;
  }

  /** The request's URL without its query string. */
  get location(): string {
    const { url } = this.context.req;
    const end = url.indexOf('?');
    return end < 0 ? url : url.slice(0, end);
  }

  /** Those of the query string, and of a form once it is read. */
  get parameters(): Parameters {
    this.parsed ??= new Parameters().add(this.context.req.url.slice(this.location.length + 1));
    return this.parsed;
  }

  get wish(): FormatWish {
    return { format: this.parameters.get('format'), accept: this.header('accept') };
  }

  /** Whether the client has gone. */
  get aborted(): boolean {
    const { incoming, outgoing } = this.node;
    // Node takes the socket off a request whose stream was destroyed.
    return incoming ? Boolean((incoming.socket ?? outgoing)?.destroyed) : this.context.req.raw.signal.aborted;
  }

  /** @param name in lower case */
  header(name: string): string | undefined {
    const { incoming } = this.node;
    return incoming ? (incoming.headers[name] as string | undefined) : this.context.req.header(name);
  }

  require(access: Access): void {
    this.site.rules.check(access, this);
  }

  /** Notes that the request now keeps this much of itself in memory, until `release`. */
  hold(bytes: number): void {
    if (bytes <= Math.max(this.heldBytes, UNCOUNTED_BYTES)) return;
    this.site.memory.take(bytes - this.heldBytes, this.heldBytes);
    this.heldBytes = bytes;
  }

  release(): void {
    if (Number.isFinite(this.heldBytes)) this.site.memory.giveBack(this.heldBytes);
    // A body that is still being read after the reply must not take anything again.
    this.heldBytes = Number.POSITIVE_INFINITY;
  }

  /** Runs a command within the time limit, for as long as the client stays. */
  run<Name extends CommandName>(name: Name, call: CallOf<Name>, options?: RunOptions): Promise<ResultOf<Name>> {
    return this.site.pool.run(name, call, { ...this.workLimits(), ...options });
  }

  /** The same, for a command whose document is the reply. */
  send<Name extends CommandName>(name: Name, call: CallOf<Name>, options?: RunOptions): Promise<Reply> {
    return this.site.pool.document(name, call, { ...this.workLimits(), ...options }).then(documentReply);
  }

  /** For work that the request is about to give the pool. Throws if the server has no room for it. */
  workLimits(): RunOptions {
    this.site.connections?.checkRoom(this.node.incoming?.socket);
    const timeoutMs = this.site.settings.timeout * 1000;
    return { signal: this, timeoutMs, patienceMs: timeoutMs };
  }
}
