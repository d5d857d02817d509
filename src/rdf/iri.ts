const PARTS = /^([a-z][a-z0-9+.-]*:)?(\/\/[^/?#]*)?([^?#]*)(\?[^#]*)?(#.*)?$/is;
const FORBIDDEN = /[\p{Cc}\p{Cs} <>"{}|^`\\]|%(?![0-9a-fA-F]{2})/u;
const AUTHORITY = /^\/\/(?:[^@[\]]*@)?(?:\[[^@[\]]+\]|[^@:[\]]*)(?::\d*)?$/;

function split(reference: string): string[] {
  return (PARTS.exec(reference) as RegExpExecArray).slice(1).map((part) => part ?? '');
}

/** Whether the text is an IRI with a scheme (RFC 3987). */
export function isValidIri(text: string): boolean {
  const [scheme, authority, path, query, fragment] = split(text);
  if (scheme === '' || FORBIDDEN.test(text) || (authority !== '' && !AUTHORITY.test(authority))) return false;
  return !/[[\]#]/.test(path + query + fragment.slice(1));
}

/** RFC 3986, section 5.2, except that an absolute IRI is kept as it is. */
export function resolveReference(reference: string, base: string): string {
  const [scheme, authority, path, query, fragment] = split(reference);
  if (scheme !== '') return reference;
  const [baseScheme, baseAuthority, basePath, baseQuery] = split(base);
  if (authority === '' && path === '') return baseScheme + baseAuthority + basePath + (query || baseQuery) + fragment;
  const folder = baseAuthority !== '' && basePath === '' ? '/' : basePath.slice(0, basePath.lastIndexOf('/') + 1);
  const merged = authority !== '' || path[0] === '/' ? path : folder + path;
  return baseScheme + (authority || baseAuthority) + withoutDotSegments(merged) + query + fragment;
}

function withoutDotSegments(path: string): string {
  const root = path[0] === '/' ? '/' : '';
  const segments = path.slice(root.length).split('/');
  const kept: string[] = [];
  for (const [place, segment] of segments.entries()) {
    if (segment === '..') kept.pop();
    if (segment !== '.' && segment !== '..') kept.push(segment);
    else if (place === segments.length - 1) kept.push('');
  }
  return root + kept.join('/');
}
