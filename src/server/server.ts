import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, isIPv6, type Socket } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { messageOf, SparqlpError } from '../errors.js';
import { watchIndexes } from '../patterns/serve/watch.js';
import type { Pool } from '../pool/pool.js';
import { answererOf, appOf, createSite } from './app.js';
import { Connections } from './connections.js';
import { type DirectOptions, DirectPath } from './direct/direct.js';
import type { Route, Site } from './exchange.js';
import { type AppOptions, DEFAULT_HEADER_TIMEOUT, DEFAULT_PORT } from './options.js';
import { refuseMalformed } from './raw-reply.js';
import { problemReply } from './reply.js';
import { ROUTES } from './routes/routes.js';

/** A URL of 1 MB, and room for the headers. */
const MAX_HEAD_BYTES = 2 ** 20 + 2 ** 16;
/** Longer than the minute for which proxies keep an idle connection. */
const KEEP_ALIVE_MS = 75_000;
/** The first reader has the cores to itself for this long. */
const WRITER_DELAY_MS = 500;
const HEADER_CHECK_MS = 500;
const DRAIN_MS = 25_000;
const DRAIN_CHECK_MS = 20;

export interface ServerOptions extends AppOptions {
  /** 0 takes a free one. */
  port?: number;
  maxConnections?: number;
  /** Seconds for a request's URL and headers to arrive. 0 is no limit. */
  headerTimeout?: number;
}

export interface RunningServer {
  /** Without a final slash. */
  url: string;
  site: Site;
  /** Takes no more requests, and gives those under way `drainMs` to finish. The pool stays open. */
  close(drainMs?: number): Promise<void>;
}

export async function startServer(pool: Pool, options: ServerOptions = {}): Promise<RunningServer> {
  const site = createSite(pool, options);
  const server = await listen(site, ROUTES, options, (work) => inSnapshotOf(pool, work));
  if (!site.settings.readOnly) watchIndexes(pool, true);
  if (!site.rules.whyReadOnly) setTimeout(() => pool.startWriter(), WRITER_DELAY_MS).unref();
  const folder = pool.settings.warehouse?.folder;
  if (folder) void import('../warehouse/watch.js').then(({ watchWarehouse }) => watchWarehouse(pool, folder));
  return server;
}

export async function listen(
  site: Site,
  routes: Route[],
  options: ServerOptions,
  inOneSnapshot: DirectOptions['inOneSnapshot'] = (work) => work(),
): Promise<RunningServer> {
  const { host, timeout } = site.settings;
  const { port = DEFAULT_PORT, headerTimeout = DEFAULT_HEADER_TIMEOUT } = options;
  const hostname = isIPv6(host) ? `[${host}]` : host;
  const usual = getRequestListener(appOf(site, routes).fetch, { hostname, errorHandler: refuseUnreadable });
  const sparql = routes.find(({ method, path }) => method === 'GET' && path === '/sparql') as Route;
  const server = createServer({
    maxHeaderSize: MAX_HEAD_BYTES,
    keepAliveTimeout: KEEP_ALIVE_MS,
    // An upload may take any time, as long as its bytes keep coming.
    requestTimeout: 0,
    headersTimeout: Math.ceil(headerTimeout * 1000),
    connectionsCheckingInterval: HEADER_CHECK_MS,
  });
  server.on('clientError', (error, socket) => refuseMalformed(error, socket as Socket));
  const connections = new Connections({
    count: options.maxConnections,
    arrivingBytes: site.memory.limitBytes,
    patienceMs: timeout * 1000,
  });
  site.connections = connections;
  connections.watch(server);
  const direct = new DirectPath({
    answer: answererOf(site, 'GET', sparql),
    usual,
    inOneSnapshot,
    onAnswered: (socket) => connections.noteAnswered(socket),
    keepAliveSeconds: KEEP_ALIVE_MS / 1000,
  });
  server.on('connection', direct.onConnection).on('request', direct.onRequest);
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = isTaken ? 'the port is in use; choose another with --port' : messageOf(error);
    throw new SparqlpError('conflict', `cannot listen on ${hostname}:${port}: ${cause}`);
  }
  const url = `http://${hostname}:${(server.address() as AddressInfo).port}`;
  const close = (drainMs = DRAIN_MS): Promise<void> => {
    // node:http would take the connections of these requests for idle ones.
    direct.settle();
    return drain(server, connections, drainMs);
  };
  return { url, site, close };
}

/** When the store fails, each request meets the failure by itself, and reports it. */
function inSnapshotOf(pool: Pool, work: () => void): void {
  let hasStarted = false;
  try {
    pool.store.readNow(() => {
      hasStarted = true;
      work();
    });
  } catch (error) {
    if (hasStarted) throw error;
    work();
  }
}

async function drain(server: Server, connections: Connections, drainMs: number): Promise<void> {
  const closed = new Promise((resolve) => server.close(resolve));
  server.prependListener('request', (_, response) => response.setHeader('connection', 'close'));
  const sweeper = setInterval(() => server.closeIdleConnections(), DRAIN_CHECK_MS);
  const limit = setTimeout(() => connections.closeAll(), drainMs);
  await closed;
  clearInterval(sweeper);
  clearTimeout(limit);
}

function refuseUnreadable(error: unknown): Response {
  const { body, ...init } = problemReply(new SparqlpError('bad-request', messageOf(error)));
  return new Response(body, init);
}
