import type { SparqlpError } from '../errors.js';
import type { Exchange } from './exchange.js';
import type { ServerSettings } from './options.js';

const MAX_LOGGED_CHARACTERS = 2000;

function log(settings: ServerSettings, level: 'info' | 'warn' | 'error', message: string, fields = {}): void {
  if (settings.log !== 'none') settings.onLog({ time: new Date().toISOString(), level, message, ...fields });
}

/** Headers and the query string stay out of the log, since either can hold a token. */
export function logRequest(exchange: Exchange, status: number, seconds: number, error?: SparqlpError): void {
  const { settings } = exchange.site;
  const isFault = error?.code === 'internal' || error?.code === 'store';
  const isSlow = seconds >= settings.slowQuery;
  // The client of a reply that fails after its first byte is told no reason.
  const isCut = error !== undefined && status < 400 && error.code !== 'cancelled';
  const isNotable = isFault || isSlow || isCut;
  if (!isNotable && settings.log !== 'requests') return;
  const fields = {
    id: exchange.id,
    method: exchange.method,
    path: exchange.context.req.path,
    status,
    milliseconds: Math.round(seconds * 1e5) / 100,
    code: error?.code,
    error: error?.message,
    query: isNotable ? exchange.text?.slice(0, MAX_LOGGED_CHARACTERS) : undefined,
  };
  if (isFault) log(settings, 'error', 'request failed', { ...fields, stack: error.stack });
  else if (isCut) log(settings, 'warn', 'reply cut off', fields);
  else if (isSlow) log(settings, 'warn', 'slow request', fields);
  else log(settings, 'info', 'request', fields);
}
