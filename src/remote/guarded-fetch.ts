import { lookup } from 'node:dns';
import http, { type IncomingMessage } from 'node:http';
import https from 'node:https';
import { isIP, type LookupFunction } from 'node:net';
import { pipeline, type Readable, type Transform } from 'node:stream';
import { createBrotliDecompress, createGunzip, createInflate } from 'node:zlib';
import { messageOf, SparqlpError } from '../errors.js';
import { describeUrl, parseRemoteUrl, refusalOf } from './address-policy.js';

export interface RemotePolicy {
  /** URL prefixes that may be fetched although their address is not public. */
  allowRemote: readonly string[];
  /** For the whole exchange: redirects and the last byte of the body included. */
  timeoutMs: number;
  /** For the body after decompression. */
  maxBytes: number;
}

interface Hop {
  url: URL;
  method: string;
  headers: Headers;
  body: Buffer | undefined;
}

const MAX_REDIRECTS = 10;
const MAX_TIMER_MS = 2 ** 31 - 1;
const REDIRECTS = new Set([301, 302, 303, 307, 308]);
const BODILESS = new Set([204, 205, 304]);
/** Any other header may hold a credential. */
const SENT_ACROSS_ORIGINS = new Set(['accept', 'accept-encoding', 'accept-language', 'content-type', 'user-agent']);
const DECODERS = new Map<string, () => Transform>([
  ['gzip', createGunzip],
  ['x-gzip', createGunzip],
  ['deflate', createInflate],
  ['br', createBrotliDecompress],
]);

/**
 * `fetch` under a policy. It and the body that it gives fail with a SparqlpError: `forbidden` for a refusal,
 * `remote` for a failure or a limit, and for an abort `cancelled`, unless the signal's reason is a SparqlpError.
 */
export async function guardedFetch(
  url: string | URL,
  init: RequestInit | undefined,
  policy: RemotePolicy,
): Promise<Response> {
  let hop = await firstHop(parseRemoteUrl(String(url)), init ?? {});
  const { signal, release } = deadline(hop.url, policy.timeoutMs, init?.signal);
  const failure = (error: unknown): SparqlpError => {
    if (signal.aborted) return signal.reason;
    return error instanceof SparqlpError ? error : cannotFetch(hop.url, causeOf(error));
  };
  let reply: IncomingMessage | undefined;
  try {
    for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
      signal.throwIfAborted();
      reply = await send(hop, policy.allowRemote, signal);
      const { statusCode = 0, headers } = reply;
      const location = REDIRECTS.has(statusCode) ? headers.location : jsonLdAlternate(hop, reply);
      if (location === undefined)
        return toResponse(hop, reply, { maxBytes: policy.maxBytes, signal, failure, release });
      reply.destroy();
      hop = nextHop(hop, statusCode, location);
    }
    throw new Error(`more than ${MAX_REDIRECTS} redirects`);
  } catch (error) {
    reply?.destroy();
    release();
    throw failure(error);
  }
}

function cannotFetch(url: URL, cause: string): SparqlpError {
  return new SparqlpError('remote', `cannot fetch ${describeUrl(url)}: ${cause}`);
}

function causeOf(error: unknown): string {
  if (error instanceof AggregateError) return error.errors.map(messageOf).join('; ');
  return messageOf(error) === 'aborted' ? 'the reply was cut off' : messageOf(error);
}

/** A signal whose reason is always a SparqlpError. */
function deadline(url: URL, timeoutMs: number, outer?: AbortSignal | null): { signal: AbortSignal; release(): void } {
  const controller = new AbortController();
  const expire = (): void => controller.abort(cannotFetch(url, `no complete reply within ${timeoutMs / 1000} s`));
  const cancel = (): void => {
    const cancelled = new SparqlpError('cancelled', `fetching ${describeUrl(url)} was cancelled`);
    controller.abort(outer?.reason instanceof SparqlpError ? outer.reason : cancelled);
  };
  const timer = setTimeout(expire, Math.min(timeoutMs, MAX_TIMER_MS)).unref();
  if (outer?.aborted) cancel();
  outer?.addEventListener('abort', cancel);
  return {
    signal: controller.signal,
    release(): void {
      clearTimeout(timer);
      outer?.removeEventListener('abort', cancel);
    },
  };
}

async function firstHop(url: URL, init: RequestInit): Promise<Hop> {
  const headers = new Headers(init.headers);
  for (const name of ['host', 'content-length']) headers.delete(name);
  headers.set('accept-encoding', 'gzip, deflate, br');
  if (!headers.has('user-agent')) headers.set('user-agent', 'sparqlp');
  const method = init.method?.toUpperCase() ?? 'GET';
  if (init.body === undefined || init.body === null) return { url, method, headers, body: undefined };
  const encoded = new Response(init.body);
  const type = encoded.headers.get('content-type');
  if (type && !headers.has('content-type')) headers.set('content-type', type);
  return { url, method, headers, body: Buffer.from(await encoded.arrayBuffer()) };
}

/** Where a web page says that its JSON-LD is, as schema.org does for its context, if JSON-LD was asked for. */
function jsonLdAlternate(hop: Hop, { statusCode, headers }: IncomingMessage): string | undefined {
  const isPage = statusCode === 200 && /^\s*(text\/html|application\/xhtml)/i.test(headers['content-type'] ?? '');
  if (!isPage || !hop.headers.get('accept')?.includes('application/ld+json')) return undefined;
  for (const [, target, parameters] of String(headers.link).matchAll(/<([^<>]*)>([^<]*)/g)) {
    if (/;\s*rel="?alternate\b/i.test(parameters) && /;\s*type="?application\/ld\+json/i.test(parameters))
      return target;
  }
  return undefined;
}

/** Unlike in a browser, a POST stays one after 301 and 302: an endpoint that has moved still needs the query. */
function nextHop(hop: Hop, status: number, location: string): Hop {
  const url = parseRemoteUrl(location, hop.url);
  const sameOrigin = url.origin === hop.url.origin;
  const headers = new Headers([...hop.headers].filter(([name]) => sameOrigin || SENT_ACROSS_ORIGINS.has(name)));
  if (status !== 303 || hop.method === 'HEAD') return { ...hop, url, headers };
  headers.delete('content-type');
  return { url, method: 'GET', headers, body: undefined };
}

function send(hop: Hop, allowRemote: readonly string[], signal: AbortSignal): Promise<IncomingMessage> {
  const { url, method, headers, body } = hop;
  // Node does not look up an address that the URL spells out.
  const host = url.hostname.replace(/^\[|\]$/g, '');
  const refusal = isIP(host) ? refusalOf(url, host, allowRemote) : undefined;
  if (refusal) throw refusal;
  return new Promise((resolve, reject) => {
    (url.protocol === 'https:' ? https : http)
      .request(url, {
        method,
        headers: Object.fromEntries(headers),
        signal,
        lookup: guardedLookup(url, allowRemote),
        // A pooled connection would skip the lookup, and with it the check.
        agent: false,
      })
      .on('response', resolve)
      .on('error', reject)
      .on('close', () => reject(new Error('the connection closed without a reply')))
      .end(body);
  });
}

/** Checks the very addresses that the socket will use, so a name cannot change its answer in between. */
function guardedLookup(url: URL, allowRemote: readonly string[]): LookupFunction {
  return (hostname, options, callback) => {
    lookup(hostname, { ...options, all: true }, (error, addresses) => {
      if (error) return callback(error, []);
      try {
        const refusal = addresses.map(({ address }) => refusalOf(url, address, allowRemote)).find(Boolean);
        if (refusal) throw refusal;
      } catch (refusal) {
        return callback(refusal as Error, []);
      }
      if (options.all) callback(null, addresses);
      else callback(null, addresses[0].address, addresses[0].family);
    });
  };
}

interface BodyGuard {
  maxBytes: number;
  signal: AbortSignal;
  failure(error: unknown): SparqlpError;
  release(): void;
}

function toResponse({ url, method }: Hop, reply: IncomingMessage, guard: BodyGuard): Response {
  const { statusCode: status = 0, headersDistinct } = reply;
  const headers = new Headers();
  for (const [name, values = []] of Object.entries(headersDistinct)) {
    for (const value of values) headers.append(name, value);
  }
  if (headers.has('content-encoding')) for (const name of ['content-encoding', 'content-length']) headers.delete(name);
  const hasBody = method !== 'HEAD' && !BODILESS.has(status);
  if (!hasBody) {
    reply.destroy();
    guard.release();
  }
  const response = new Response(hasBody ? limitedBody(decoded(reply), guard) : null, { status, headers });
  return Object.defineProperty(response, 'url', { value: url.href });
}

function decoded(reply: IncomingMessage): Readable {
  const codings = (reply.headers['content-encoding'] ?? '').toLowerCase().match(/[^\s,]+/g) ?? [];
  if (codings.length > 2) throw new Error('the reply is compressed more than twice');
  let stream: Readable = reply;
  for (const coding of codings.filter((name) => name !== 'identity').reverse()) {
    const decoder = DECODERS.get(coding);
    if (!decoder) throw new Error(`the reply has the unknown Content-Encoding '${coding}'`);
    // A failure anywhere destroys the last stream, whose reader reports it.
    stream = pipeline(stream, decoder(), () => {});
  }
  return stream;
}

function limitedBody(stream: Readable, { maxBytes, signal, failure, release }: BodyGuard): ReadableStream<Uint8Array> {
  const chunks: AsyncIterator<Buffer> = stream[Symbol.asyncIterator]();
  const close = (): void => {
    stream.destroy();
    release();
  };
  let size = 0;
  return new ReadableStream({
    async pull(controller): Promise<void> {
      try {
        const { done, value } = await chunks.next();
        // Where only the connection's end marks the body's, our own abort looks like that end.
        signal.throwIfAborted();
        if (done) {
          close();
          return controller.close();
        }
        size += value.length;
        if (size > maxBytes) throw new Error(`the reply is larger than the limit of ${maxBytes} bytes`);
        controller.enqueue(value);
      } catch (error) {
        close();
        throw failure(error);
      }
    },
    cancel: close,
  });
}
