// jsonld.js takes an IRI with a no-break or an ideographic space, which are valid there, for a relative one, and
// gives it the scheme of the base. This is a copy with that mended, which a program's own use of the package does not see.
import { createRequire } from 'node:module';
import { dirname, sep } from 'node:path';
import { isAbsoluteIri } from '../term-rules.js';

const require = createRequire(import.meta.url);

function takeLoadedModules(): typeof require.cache {
  const folder = dirname(require.resolve('jsonld')) + sep;
  const loaded = Object.entries(require.cache).filter(([path]) => path.startsWith(folder));
  for (const [path] of loaded) delete require.cache[path];
  return Object.fromEntries(loaded);
}

const shared = takeLoadedModules();
require('jsonld/lib/url.js').isAbsolute = (value: unknown): boolean =>
  typeof value === 'string' && (isAbsoluteIri(value) || value.startsWith('_:'));

export const jsonld: { expand(json: unknown, options: object): Promise<object[]> } = require('jsonld');
export const ContextResolver: new (options: { sharedCache: Map<string, unknown> }) => object =
  require('jsonld/lib/ContextResolver.js');

takeLoadedModules();
Object.assign(require.cache, shared);
