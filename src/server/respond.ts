// From a route's reply to the Response: common headers, compression, streaming, metrics and the log.
import { pipeline, Readable } from 'node:stream';
import { promisify } from 'node:util';
import { constants, createGzip, gzip, gzipSync } from 'node:zlib';
import type { ResultDocument } from '../answer/decode.js';
import { SparqlpError } from '../errors.js';
import type { Exchange } from './exchange.js';
import { logRequest } from './log.js';
import type { RouteMetrics } from './metrics.js';
import { asSparqlpError, type Reply } from './reply.js';

/** Less fits one packet as it is. */
const MIN_COMPRESSED_BYTES = 1400;
/** More would hold up the HTTP thread for longer than handing it to another takes. */
const MAX_INLINE_GZIP_BYTES = 32 << 10;
const GZIP = { level: constants.Z_BEST_SPEED };
const STREAM_GZIP = { ...GZIP, chunkSize: 64 << 10 };
const ACCEPTS_GZIP = /(^|,)\s*gzip\s*(,|$|;(?!\s*q=0(\.0*)?\s*(,|$)))/i;
const gzipInBackground = promisify(gzip);

type Chunks = AsyncIterator<Uint8Array> | Iterator<Uint8Array>;

/** A reply as it goes on the wire. */
export interface Finished extends Pick<Reply, 'status' | 'headers'> {
  body?: string | Uint8Array | ReadableStream<Uint8Array>;
}

export function responseOf({ status, headers, body }: Finished): Response {
  return new Response(body, { status, headers });
}

export function respond(
  exchange: Exchange,
  metrics: RouteMetrics,
  { status, headers, body }: Reply,
  error?: SparqlpError,
): Finished | Promise<Finished> {
  addCommonHeaders(exchange, headers);
  const withBody = (sent?: Finished['body']): Finished => ({ status, headers, body: sent });
  if (body === undefined || typeof body === 'string' || body instanceof Uint8Array) {
    record(exchange, metrics, status, error);
    if (!body || body.length < MIN_COMPRESSED_BYTES || !choosesGzip(exchange, headers)) return withBody(body);
    if (body.length <= MAX_INLINE_GZIP_BYTES) return withBody(gzipSync(body, GZIP));
    return gzipInBackground(body, GZIP).then(withBody);
  }
  const isPacked = choosesGzip(exchange, headers);
  const source = iteratorOf(body);
  if (exchange.method === 'HEAD') {
    void source.return?.();
    record(exchange, metrics, status);
    return withBody();
  }
  const ended = (failure?: SparqlpError): void => {
    if (failure) exchange.site.metrics.broken++;
    record(exchange, metrics, status, failure);
  };
  return withBody(streamed(exchange, source, isPacked, ended));
}

function addCommonHeaders(exchange: Exchange, headers: Reply['headers']): void {
  const { settings, rules } = exchange.site;
  headers['x-request-id'] = exchange.id;
  headers['x-content-type-options'] = 'nosniff';
  if (settings.cors.length === 0) return;
  vary(headers, 'Origin');
  const origin = rules.allowedOrigin(exchange.header('origin'));
  if (origin === undefined) return;
  headers['access-control-allow-origin'] = origin;
  headers['access-control-expose-headers'] =
    'ETag, Location, Retry-After, Sparqlp-Data-Version, WWW-Authenticate, X-Request-Id';
  if (origin !== '*') headers['access-control-allow-credentials'] = 'true';
}

function vary(headers: Reply['headers'], name: string): void {
  headers.vary = headers.vary ? `${headers.vary}, ${name}` : name;
}

function choosesGzip(exchange: Exchange, headers: Reply['headers']): boolean {
  if (!exchange.site.settings.compression || headers['content-encoding']) return false;
  vary(headers, 'Accept-Encoding');
  if (!ACCEPTS_GZIP.test(exchange.header('accept-encoding') ?? '')) return false;
  headers['content-encoding'] = 'gzip';
  return true;
}

function record(exchange: Exchange, metrics: RouteMetrics, status: number, error?: SparqlpError): void {
  const seconds = (performance.now() - exchange.startedAt) / 1000;
  exchange.release();
  metrics.count(status, seconds);
  logRequest(exchange, status, seconds, error);
}

function iteratorOf(chunks: ResultDocument['chunks']): Chunks {
  return Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
}

function gzipped(source: Chunks): AsyncIterator<Uint8Array> {
  const input = Readable.from(
    { [Symbol.asyncIterator]: () => source as AsyncIterator<Uint8Array> },
    { highWaterMark: 1 },
  );
  // A failure of either stream surfaces in the iterator.
  return pipeline(input, createGzip(STREAM_GZIP), () => {})[Symbol.asyncIterator]();
}

function streamed(
  exchange: Exchange,
  source: Chunks,
  isPacked: boolean,
  ended: (failure?: SparqlpError) => void,
): ReadableStream<Uint8Array> {
  const chunks = isPacked ? gzipped(source) : source;
  let isOver = false;
  const end = (failure?: SparqlpError): void => {
    if (!isOver) ended(failure);
    isOver = true;
  };
  // The pool frees the thread of a client that stops reading; this frees its connection and the unread chunks.
  const idleMs = Math.min(exchange.site.settings.timeout * 1000, 2 ** 31 - 1);
  exchange.node.outgoing?.setTimeout(idleMs, () => {
    if (exchange.node.outgoing?.writableLength) breakConnection(exchange);
  });
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller) {
        try {
          const { done, value } = await chunks.next();
          if (isOver) return;
          if (!done) return controller.enqueue(value);
          end();
          controller.close();
        } catch (error) {
          end(asSparqlpError(error));
          if (!breakConnection(exchange)) throw error;
        }
      },
      cancel() {
        end(new SparqlpError('cancelled', 'the connection closed before the end of the reply'));
        void source.return?.();
        if (isPacked) void chunks.return?.();
      },
    },
    { highWaterMark: 0 },
  );
}

/** A cut reply must never look complete. Returns false when there is no connection to break. */
function breakConnection(exchange: Exchange): boolean {
  const { incoming, outgoing } = exchange.node;
  if (!incoming || !outgoing) return false;
  // HTTP/1.0 has no chunks: there an orderly close is how a body ends.
  if (incoming.httpVersion === '1.0' && incoming.socket.remotePort && !('encrypted' in incoming.socket)) {
    incoming.socket.resetAndDestroy();
  }
  outgoing.destroy(new Error('the reply failed after its first byte'));
  return true;
}
