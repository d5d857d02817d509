import { once } from 'node:events';
import { createServer, type Server, STATUS_CODES } from 'node:http';
import { type AddressInfo, isIPv6 } from 'node:net';
import type { Duplex } from 'node:stream';
import { getRequestListener } from '@hono/node-server';
import { messageOf, SparqlpError } from '../errors.js';
import { watchIndexes } from '../patterns/serve/watch.js';
import type { Pool } from '../pool/pool.js';
import { answererOf, appOf, createSite } from './app.js';
import { withDirectPath } from './direct.js';
import type { Route, Site } from './exchange.js';
import { type AppOptions, DEFAULT_PORT } from './options.js';
import { problemReply } from './reply.js';
import { ROUTES } from './routes/routes.js';

/** A URL of 1 MB, and room for the headers. */
const MAX_HEAD_BYTES = 2 ** 20 + 2 ** 16;
/** Longer than the minute for which proxies keep an idle connection. */
const KEEP_ALIVE_MS = 75_000;
/** The first reader has the cores to itself for this long. */
const WRITER_DELAY_MS = 500;
const DRAIN_MS = 25_000;
const DRAIN_CHECK_MS = 20;

export interface ServerOptions extends AppOptions {
  /** 0 takes a free one. */
  port?: number;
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
  const server = await listen(site, ROUTES, options);
  if (!site.settings.readOnly) watchIndexes(pool, true);
  if (!site.rules.whyReadOnly) setTimeout(() => pool.startWriter(), WRITER_DELAY_MS).unref();
  const folder = pool.settings.warehouse?.folder;
  if (folder) void import('../warehouse/watch.js').then(({ watchWarehouse }) => watchWarehouse(pool, folder));
  return server;
}

export async function listen(site: Site, routes: Route[], options: ServerOptions): Promise<RunningServer> {
  const { host } = site.settings;
  const { port = DEFAULT_PORT } = options;
  const hostname = isIPv6(host) ? `[${host}]` : host;
  const usual = getRequestListener(appOf(site, routes).fetch, { hostname, errorHandler: refuseUnreadable });
  const sparql = routes.find(({ method, path }) => method === 'GET' && path === '/sparql');
  const server = createServer(
    // An upload may take any time, as long as its bytes keep coming.
    { maxHeaderSize: MAX_HEAD_BYTES, keepAliveTimeout: KEEP_ALIVE_MS, requestTimeout: 0, headersTimeout: 60_000 },
    sparql ? withDirectPath(answererOf(site, 'GET', sparql), usual) : usual,
  );
  server.on('clientError', refuseMalformed);
  try {
    await once(server.listen(port, host), 'listening');
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    const cause = isTaken ? 'the port is in use; choose another with --port' : messageOf(error);
    throw new SparqlpError('conflict', `cannot listen on ${hostname}:${port}: ${cause}`);
  }
  const url = `http://${hostname}:${(server.address() as AddressInfo).port}`;
  return { url, site, close: (drainMs = DRAIN_MS) => drain(server, drainMs) };
}

async function drain(server: Server, drainMs: number): Promise<void> {
  const closed = new Promise((resolve) => server.close(resolve));
  server.prependListener('request', (_, response) => response.setHeader('connection', 'close'));
  const sweeper = setInterval(() => server.closeIdleConnections(), DRAIN_CHECK_MS);
  const limit = setTimeout(() => server.closeAllConnections(), drainMs);
  await closed;
  clearInterval(sweeper);
  clearTimeout(limit);
}

function refuseUnreadable(error: unknown): Response {
  const { body, ...init } = problemReply(new SparqlpError('bad-request', messageOf(error)));
  return new Response(body as string, init);
}

/** Node's own replies to what it cannot parse have no body. */
function refuseMalformed(error: NodeJS.ErrnoException, socket: Duplex): void {
  const isReplying = (socket as { _httpMessage?: { headersSent: boolean } })._httpMessage?.headersSent;
  if (!error.code?.startsWith('HPE_') || !socket.writable || isReplying) {
    socket.destroy();
    return;
  }
  const { status, headers, body } =
    error.code === 'HPE_HEADER_OVERFLOW'
      ? problemReply(
          new SparqlpError('too-large', 'the URL and headers are larger than 1 MB; send the query by POST'),
          431,
        )
      : problemReply(new SparqlpError('bad-request', `the request is not valid HTTP (${error.message})`));
  const head = [
    `HTTP/1.1 ${status} ${STATUS_CODES[status]}`,
    `content-type: ${headers['content-type']}`,
    `content-length: ${Buffer.byteLength(body as string)}`,
    'connection: close',
  ];
  socket.end(`${head.join('\r\n')}\r\n\r\n${body}`, () => socket.destroy());
}
