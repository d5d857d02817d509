// Reference resolution by section 5.2 of RFC 3986. The URL class will not do: it also normalises and escapes.

const SCHEME = /^[A-Za-z][A-Za-z0-9+.-]*:/;
const PARTS = /^(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?$/s;

export function isAbsolute(reference: string): boolean {
  return SCHEME.test(reference);
}

/** `reference` is relative and `base` is absolute. */
export function resolveIri(reference: string, base: string): string {
  const scheme = base.slice(0, base.indexOf(':') + 1);
  const [, baseAuthority = '', basePath = '', baseQuery = ''] = PARTS.exec(base.slice(scheme.length)) ?? [];
  const [, authority, path = '', query = '', fragment = ''] = PARTS.exec(reference) ?? [];
  if (authority) return scheme + authority + withoutDotSegments(path) + query + fragment;
  if (path === '') return scheme + baseAuthority + basePath + (query || baseQuery) + fragment;
  const folder = baseAuthority && basePath === '' ? '/' : basePath.slice(0, basePath.lastIndexOf('/') + 1);
  return scheme + baseAuthority + withoutDotSegments(path[0] === '/' ? path : folder + path) + query + fragment;
}

function withoutDotSegments(path: string): string {
  const segments = path.replace(/^(?:\.\.?(?:\/|$))+/, '').match(/^[^/]+|\/[^/]*/g) ?? [];
  const kept: string[] = [];
  for (const [index, segment] of segments.entries()) {
    if (segment === '/..') kept.pop();
    if (segment !== '/.' && segment !== '/..') kept.push(segment);
    else if (index === segments.length - 1) kept.push('/');
  }
  return kept.join('');
}
