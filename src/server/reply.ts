// What a route answers with: plain data, which costs less to make and to amend than a Response.
import { STATUS_CODES } from 'node:http';
import type { ResultDocument } from '../answer/decode.js';
import { type ErrorCode, messageOf, SparqlpError } from '../errors.js';

export interface Reply {
  status: number;
  /** Names in lower case. The object is added to, so it cannot be shared between replies. */
  headers: Record<string, string>;
  body?: string | Uint8Array | ResultDocument['chunks'];
}

type TextReply = Reply & { body: string };

/** The header that names the state of the data, where Redis may lag behind it. */
export const DATA_VERSION = 'sparqlp-data-version';

const STATUSES: Record<ErrorCode, number> = {
  syntax: 400,
  'bad-data': 400,
  'bad-request': 400,
  unauthorized: 401,
  forbidden: 403,
  'not-found': 404,
  'not-acceptable': 406,
  conflict: 409,
  'too-large': 413,
  'unsupported-media-type': 415,
  limit: 422,
  internal: 500,
  store: 500,
  remote: 502,
  busy: 503,
  cancelled: 503,
  timeout: 504,
};

export function emptyReply(status = 204, headers: Record<string, string> = {}): Reply {
  return { status, headers };
}

export function jsonReply(value: unknown, status = 200, headers: Record<string, string> = {}): TextReply {
  return { status, headers: { 'content-type': 'application/json', ...headers }, body: `${JSON.stringify(value)}\n` };
}

export function documentReply({ mediaType, chunks }: ResultDocument): Reply {
  const type = mediaType.startsWith('text/') ? `${mediaType}; charset=utf-8` : mediaType;
  const body = Array.isArray(chunks) && chunks.length === 1 ? chunks[0] : chunks;
  return { status: 200, headers: { 'content-type': type, vary: 'Accept' }, body };
}

export function asSparqlpError(error: unknown): SparqlpError {
  if (error instanceof SparqlpError) return error;
  return Object.assign(new SparqlpError('internal', messageOf(error)), { stack: (error as Error)?.stack });
}

/** An RFC 9457 problem. */
export function problemReply({ code, message, place }: SparqlpError, status = STATUSES[code]): TextReply {
  const problem = { type: 'about:blank', title: STATUS_CODES[status], status, code, detail: message, ...place };
  const reply = jsonReply(problem, status, { 'content-type': 'application/problem+json' });
  // Many clients send Basic credentials only once they are challenged for them, and read only the first challenge.
  if (code === 'unauthorized') reply.headers['www-authenticate'] = 'Basic realm="sparqlp", charset="UTF-8"';
  if (code === 'busy') reply.headers['retry-after'] = '1';
  return reply;
}
