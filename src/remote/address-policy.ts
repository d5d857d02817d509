import ipaddr from 'ipaddr.js';
import { SparqlpError } from '../errors.js';

const GLOBAL_IPV6 = ipaddr.IPv6.parseCIDR('2000::/3');
/** The IPv6 ranges that carry an IPv4 address, and the byte at which it starts. */
const IPV4_CARRIERS = [
  { range: ipaddr.IPv6.parseCIDR('::ffff:0:0/96'), offset: 12 },
  { range: ipaddr.IPv6.parseCIDR('64:ff9b::/96'), offset: 12 },
  { range: ipaddr.IPv6.parseCIDR('2002::/16'), offset: 2 },
];
/** The URL parser leaves these in a path, but some servers take them as a way out of it. */
const HIDDEN_TRAVERSAL = /%2f|%5c|%25|(?:\.|%2e){2};/i;

/** Parses a URL that may be fetched at all, which is an http or https one. */
export function parseRemoteUrl(text: string, base?: URL): URL {
  if (!URL.canParse(text, base?.href)) throw new SparqlpError('remote', `cannot fetch ${text}: it is not a valid URL`);
  const url = new URL(text, base);
  if (isHttp(url)) return url;
  throw new SparqlpError(
    'forbidden',
    `refused to fetch ${text}: only http and https URLs are fetched, even under --allow-remote`,
  );
}

export function parseAllowedPrefix(prefix: string): URL {
  const url = URL.canParse(prefix) ? new URL(prefix) : undefined;
  if (url && isHttp(url) && url.search === '') return url;
  throw new SparqlpError('bad-request', `--allow-remote takes an http or https URL without a query, not '${prefix}'`);
}

/** Whether the URL has a prefix's origin and lies at or below its path, in whole segments. */
export function isAllowListed(url: URL, allowRemote: readonly string[]): boolean {
  return allowRemote.map(parseAllowedPrefix).some(({ origin, pathname }) => {
    if (origin !== url.origin) return false;
    if (pathname === '/' || pathname === url.pathname) return true;
    const folder = pathname.endsWith('/') ? pathname : `${pathname}/`;
    return url.pathname.startsWith(folder) && !HIDDEN_TRAVERSAL.test(url.pathname.slice(folder.length));
  });
}

export function isPublicAddress(address: string): boolean {
  if (!ipaddr.isValid(address)) return false;
  const parsed = ipaddr.parse(address);
  if (parsed instanceof ipaddr.IPv6) {
    const carrier = IPV4_CARRIERS.find(({ range }) => parsed.match(range));
    if (carrier) {
      const carried = parsed.toByteArray().slice(carrier.offset, carrier.offset + 4);
      return isPublicAddress(carried.join('.'));
    }
    if (!parsed.match(GLOBAL_IPV6)) return false;
  }
  return parsed.range() === 'unicast';
}

/** Why `url` may not be fetched from `address`, or nothing if it may. */
export function refusalOf(url: URL, address: string, allowRemote: readonly string[]): SparqlpError | undefined {
  if (isPublicAddress(address) || isAllowListed(url, allowRemote)) return undefined;
  // The address stays out of the message, which would otherwise tell any client what internal names resolve to.
  return new SparqlpError(
    'forbidden',
    `refused to fetch ${describeUrl(url)}: its address is not public; permit it with --allow-remote ${url.origin}/`,
  );
}

/** The URL without the credentials that its user part or query may hold. */
export function describeUrl(url: URL): string {
  return url.origin + url.pathname;
}

function isHttp(url: URL): boolean {
  return url.protocol === 'http:' || url.protocol === 'https:';
}
