/** Who may do what over HTTP, and within which limits. Each option is the `serve` flag of the same name. */
export interface AppOptions {
  /** The address that the server is bound to, `127.0.0.1` by default. On any but loopback, writes need `token`. */
  host?: string;
  /** Writes need it, as a bearer token or as the Basic password. */
  token?: string;
  /** Reads need it, or `token`. */
  readToken?: string;
  readOnly?: boolean;
  /** Serves the defined patterns and nothing else, except to whoever holds a token. */
  public?: boolean;
  /** Origins whose pages may read and write. `*` lets every page read. */
  cors?: string[];
  /** Names that a loopback server answers to besides its own, as behind a proxy. With any, writes need `token`. */
  allowHost?: string[];
  /** Seconds for a query or an update, and for a client to send or take the next bytes. 60 by default; 0 is no limit. */
  timeout?: number;
  /** Bytes of a query or an update, after decompression. */
  maxRequest?: number;
  /** Bytes of a Graph Store upload, after decompression. */
  maxUpload?: number;
  /** Bytes a second that a request's body must average once it has taken `timeout`. 500 by default. */
  minRate?: number;
  /** Whether to gzip replies for clients that accept it. On by default. */
  compression?: boolean;
  /** `notable`, the default, logs slow requests, replies that were cut off and the server's own failures. */
  log?: 'none' | 'notable' | 'requests';
  /** Seconds from which a request is slow. 1 by default. */
  slowQuery?: number;
  /** Takes each log entry. By default they go to standard error, as lines of JSON. */
  onLog?(entry: Record<string, unknown>): void;
}

export type ServerSettings = Required<Omit<AppOptions, 'token' | 'readToken'>> &
  Pick<AppOptions, 'token' | 'readToken'>;

export const SERVER_DEFAULTS: ServerSettings = {
  host: '127.0.0.1',
  readOnly: false,
  public: false,
  cors: [],
  allowHost: [],
  timeout: 60,
  maxRequest: 64 * 2 ** 20,
  maxUpload: 16 * 2 ** 30,
  minRate: 500,
  compression: true,
  log: 'notable',
  slowQuery: 1,
  onLog: (entry) => process.stderr.write(`${JSON.stringify(entry)}\n`),
};

export const DEFAULT_PORT = 7171;
export const DEFAULT_HEADER_TIMEOUT = 60;

export function serverSettings(options: AppOptions): ServerSettings {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return { ...SERVER_DEFAULTS, ...Object.fromEntries(given) };
}
