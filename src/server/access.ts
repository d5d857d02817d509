import { createHash, timingSafeEqual } from 'node:crypto';
import { SparqlpError } from '../errors.js';
import type { ServerSettings } from './options.js';

/** What a request does. `patterns` is a read of the defined patterns, which public mode serves. */
export type Access = 'open' | 'patterns' | 'read' | 'write';

/** What the rules need to know of a request. */
export interface Caller {
  readonly method: string;
  /** With its port, if it has one. */
  readonly host: string;
  /** The other end of the connection, when that is known. */
  readonly address: string | undefined;
  header(name: string): string | undefined;
}

const LOOPBACK = /^(localhost|.+\.localhost|(::ffff:)?127(\.\d{1,3}){3}|::1|\[::1\])$/i;

function isLoopback(host: string): boolean {
  return LOOPBACK.test(host);
}

export class AccessRules {
  /** Why no one may write, if that is so. */
  readonly whyReadOnly: string | undefined;
  private readonly token: Buffer | undefined;
  private readonly readToken: Buffer | undefined;
  private readonly origins: Set<string>;
  private readonly checksHost: boolean;
  private lastGoodHost: string | undefined;

  constructor(private readonly settings: ServerSettings) {
    if (settings.token === '' || settings.readToken === '') {
      throw new SparqlpError('bad-request', 'a token cannot be empty');
    }
    this.token = settings.token === undefined ? undefined : digest(settings.token);
    this.readToken = settings.readToken === undefined ? undefined : digest(settings.readToken);
    this.origins = new Set(settings.cors.map(normalOrigin));
    this.checksHost = isLoopback(settings.host);
    this.whyReadOnly = whyReadOnly(settings);
  }

  /** A page of another site can point its own name at 127.0.0.1, and is then of the same origin as the server. */
  checkHost(host: string): void {
    if (!this.checksHost || host === this.lastGoodHost) return;
    const name = withoutPort(host);
    if (!isLoopback(name) && !this.settings.allowHost.some((allowed) => withoutPort(allowed) === name)) {
      throw new SparqlpError(
        'forbidden',
        `a server on loopback does not answer to ${name} unless --allow-host names it`,
      );
    }
    this.lastGoodHost = host;
  }

  /** Throws unless the caller may do this. */
  check(access: Access, caller: Caller): void {
    if (access === 'open') return;
    if (access === 'write') {
      this.checkWrite(caller);
      return;
    }
    const needsToken = this.settings.public ? access === 'read' : this.readToken !== undefined;
    if (!needsToken || holds(caller, this.token) || holds(caller, this.readToken)) return;
    if (this.settings.public) {
      throw new SparqlpError('forbidden', 'this server serves only its defined patterns (--public); see /patterns');
    }
    throw new SparqlpError('unauthorized', 'reading needs a token, as a bearer token or as the Basic password');
  }

  /** The value of Access-Control-Allow-Origin, for a page that may read the reply. */
  allowedOrigin(origin: string | undefined): string | undefined {
    if (origin !== undefined && this.origins.has(origin)) return origin;
    return this.origins.has('*') ? '*' : undefined;
  }

  private checkWrite(caller: Caller): void {
    if (caller.method === 'GET' || caller.method === 'HEAD') {
      throw new SparqlpError('bad-request', 'nothing changes on an HTTP GET; send this request by POST');
    }
    if (this.whyReadOnly) throw new SparqlpError('forbidden', this.whyReadOnly);
    if (this.isFromOtherSite(caller)) {
      throw new SparqlpError('forbidden', "another site's page may write only when --cors names its origin");
    }
    if (this.token) {
      if (holds(caller, this.token)) return;
      throw new SparqlpError('unauthorized', 'writing needs the token, as a bearer token or as the Basic password');
    }
    // An application that embeds the server may have bound it more widely than it said.
    if (caller.address !== undefined && !isLoopback(caller.address)) {
      throw new SparqlpError('forbidden', 'without --token, only this machine may write');
    }
  }

  private isFromOtherSite(caller: Caller): boolean {
    const origin = caller.header('origin');
    if (origin !== undefined && origin !== '*' && this.origins.has(origin)) return false;
    const site = caller.header('sec-fetch-site');
    if (site !== undefined) return site !== 'same-origin' && site !== 'none';
    // The scheme is left out, since a proxy may have ended TLS.
    return origin !== undefined && origin.replace(/^https?:\/\//, '') !== caller.host;
  }
}

function whyReadOnly(settings: ServerSettings): string | undefined {
  if (settings.readOnly) return 'the server is read-only (--read-only)';
  if (settings.token !== undefined) return undefined;
  const since = (cause: string): string => `the server is read-only, since ${cause} and has no --token`;
  if (!isLoopback(settings.host)) return since(`it listens on ${settings.host}, beyond loopback,`);
  if (settings.allowHost.length > 0) return since('it answers to other names (--allow-host)');
  if (settings.public) return since('it is --public');
  return settings.readToken === undefined ? undefined : since('it has a --read-token');
}

function withoutPort(host: string): string {
  return host.toLowerCase().replace(/\.?(:\d*)?$/, '');
}

function normalOrigin(origin: string): string {
  if (origin === '*') return origin;
  if (!/^[a-z][a-z\d+.-]*:\/\//i.test(origin) || !URL.canParse(origin)) {
    throw new SparqlpError('bad-request', `--cors takes an origin such as https://example.org, or *; got "${origin}"`);
  }
  const { protocol, host } = new URL(origin);
  return `${protocol}//${host}`;
}

/** Digests have one length, so comparing them tells nothing of the token's. */
function digest(token: string | Buffer): Buffer {
  return createHash('sha256').update(token).digest();
}

function holds(caller: Caller, token: Buffer | undefined): boolean {
  const match = /^(bearer|basic) +(.+)$/i.exec(caller.header('authorization') ?? '');
  if (!token || !match) return false;
  if (match[1].toLowerCase() === 'bearer') return timingSafeEqual(digest(Buffer.from(match[2], 'latin1')), token);
  const credentials = Buffer.from(match[2], 'base64');
  return timingSafeEqual(digest(credentials.subarray(credentials.indexOf(':') + 1)), token);
}
