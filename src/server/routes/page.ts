// The web page. Its files hold no data, so they are open to all; what it shows comes through the other routes.
import { readdir, readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { type ErrorCode, SparqlpError } from '../../errors.js';
import type { Access } from '../access.js';
import type { Exchange, Route } from '../exchange.js';
import { asSparqlpError, jsonReply, type Reply } from '../reply.js';

export interface Permissions {
  /** Whether a token could change anything. */
  hasTokens: boolean;
  refusals: Partial<Record<Access, { code: ErrorCode; detail: string }>>;
}

/** From dist/src/server/routes. */
const FOLDER = new URL('../../../ui/', import.meta.url);
const MEDIA_TYPES: Record<string, string> = {
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.txt': 'text/plain; charset=utf-8',
};
const POLICY = [
  "default-src 'none'",
  ...['script', 'style', 'img', 'connect'].map((kind) => `${kind}-src 'self'`),
  ...['base-uri', 'form-action', 'frame-ancestors'].map((directive) => `${directive} 'none'`),
  // The browser then refuses to parse any string as HTML, whichever script asks.
  "require-trusted-types-for 'script'",
].join('; ');

async function page(exchange: Exchange): Promise<Reply> {
  const { location } = exchange;
  // A SPARQL client that was given the server's address in place of the endpoint's.
  if (exchange.parameters.has('query') && !exchange.header('accept')?.includes('text/html')) {
    throw new SparqlpError('not-found', 'this is the web page; queries go to /sparql');
  }
  // Mounted at /data, the page has no final slash, and its relative URLs must name that last segment again.
  const segment = location.slice(location.lastIndexOf('/') + 1);
  const root = segment && `./${segment.replace(/[^\w%-]/g, (character) => `&#${character.charCodeAt(0)};`)}/`;
  const html = await readFile(new URL('index.html', FOLDER), 'utf8');
  const headers = {
    'content-type': 'text/html; charset=utf-8',
    'content-security-policy': POLICY,
    'cache-control': 'no-cache',
    'referrer-policy': 'same-origin',
  };
  return { status: 200, headers, body: html.replaceAll('"ui/', `"${root}ui/`) };
}

/** Each has the hash of its content in its name. */
async function asset({ context }: Exchange): Promise<Reply> {
  const name = context.req.param('file') ?? '';
  const type = MEDIA_TYPES[extname(name)];
  if (!type || !(await readdir(FOLDER)).includes(name)) {
    throw new SparqlpError('not-found', `the web page has no file ${name}`);
  }
  const headers = { 'content-type': type, 'cache-control': 'public, max-age=31536000, immutable' };
  return { status: 200, headers, body: await readFile(new URL(name, FOLDER)) };
}

/** The page asks before it acts, since a 401 would make the browser open its own password dialog. */
function permissions(exchange: Exchange): Reply {
  const { token, readToken } = exchange.site.settings;
  const answer: Permissions = { hasTokens: (token ?? readToken) !== undefined, refusals: {} };
  for (const access of ['patterns', 'read', 'write'] as const) {
    try {
      exchange.require(access);
    } catch (error) {
      const { code, message } = asSparqlpError(error);
      answer.refusals[access] = { code, detail: message };
    }
  }
  return jsonReply(answer);
}

export const PAGE_ROUTES: Route[] = [
  { method: 'GET', path: '/', access: 'open', handle: page },
  { method: 'GET', path: '/ui/:file', access: 'open', handle: asset },
  // By POST, as no GET may write.
  { method: 'POST', path: '/ui', access: 'open', handle: permissions },
];
