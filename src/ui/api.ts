// Every request that the page makes, with the token that the user gave.
import { requestKind } from '../../grammar/request-kind.js';
import { type ErrorCode, SparqlpError } from '../errors.js';
import type { Access } from '../server/access.js';
import type { Permissions } from '../server/routes/page.js';
import { keep, recall } from './memory.js';

/** The script is in ui/, under whichever path the app is mounted at. */
export const ROOT = new URL('..', import.meta.url);

/** `data`: the quads in sight have changed. `indexes`: one has come or gone. `token-wanted`: the user asks to enter one. */
export const events = new EventTarget();

let token = recall('sessionStorage', 'token') ?? '';
let permissions: Permissions = { hasTokens: false, refusals: {} };

/** The server's own account of a failure. Its message already names the place. */
export class Problem extends Error {
  constructor(readonly details: { code?: ErrorCode; detail: string; line?: number; column?: number }) {
    super(details.detail);
  }

  get wantsToken(): boolean {
    const { code } = this.details;
    return code === 'unauthorized' || (code === 'forbidden' && permissions.hasTokens && !token);
  }
}

export function announce(name: 'data' | 'indexes' | 'token-wanted'): void {
  events.dispatchEvent(new Event(name));
}

export function may(access: Access): boolean {
  return permissions.refusals[access] === undefined;
}

/** Throws the server's reason, if it would refuse. */
export function demand(access: Access): void {
  const refusal = permissions.refusals[access];
  if (refusal) throw new Problem(refusal);
}

export function hasToken(): boolean {
  return token !== '';
}

/** Takes `offered` as the token, unless the server does not know it. The empty token is none. */
export async function useToken(offered = token): Promise<Permissions> {
  const ask = async (bearer: string): Promise<Permissions> => (await send('ui', { method: 'POST' }, bearer)).json();
  const [without, granted] = await Promise.all([ask(''), offered ? ask(offered) : undefined]);
  const isOfUse = granted !== undefined && JSON.stringify(granted) !== JSON.stringify(without);
  if (offered && !isOfUse && offered !== token) {
    throw new SparqlpError('unauthorized', 'the server allows nothing more with this token');
  }
  [token, permissions] = isOfUse ? [offered, granted] : ['', without];
  keep('sessionStorage', 'token', token);
  return permissions;
}

export async function request(access: Access, path: string, init: RequestInit = {}): Promise<Response> {
  demand(access);
  return send(path, init, token);
}

export async function readJson<Reply>(access: Access, path: string, init?: RequestInit): Promise<Reply> {
  return (await request(access, path, init)).json();
}

/** Sends any SPARQLP request to `path`. */
export function submit(text: string, path: string, init: RequestInit = {}): Promise<Response> {
  const kind = requestKind(text);
  const access = kind === 'query' ? 'read' : kind === 'get' ? 'patterns' : 'write';
  const type = `application/sparql-${access === 'write' ? 'update' : 'query'}`;
  return request(access, path, {
    ...init,
    method: 'POST',
    body: text,
    headers: { ...init.headers, 'content-type': type },
  });
}

async function send(path: string, init: RequestInit, bearer: string): Promise<Response> {
  const headers = new Headers(init.headers);
  // A header holds bytes, and the server compares those of the token's UTF-8.
  if (bearer) headers.set('authorization', `Bearer ${String.fromCharCode(...new TextEncoder().encode(bearer))}`);
  const response = await fetch(new URL(path, ROOT), { ...init, headers }).catch((error) => {
    throw init.signal?.aborted ? error : new Problem({ detail: 'the server cannot be reached' });
  });
  if (response.ok) return response;
  const isProblem = response.headers.get('content-type') === 'application/problem+json';
  throw new Problem(
    isProblem ? await response.json() : { detail: `the server replied with status ${response.status}` },
  );
}
