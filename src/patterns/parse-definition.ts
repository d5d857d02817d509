// A definition is stored as its text, which outlasts any change to the algebra.
import { LRUCache } from 'lru-cache';
import { parseRequest } from '../../grammar/parse.js';
import { SparqlpError } from '../errors.js';
import type { Description } from './catalog.js';
import { Definition } from './definition.js';

const parsed = new LRUCache<string, Definition>({ max: 1000 });
const byVersion = new WeakMap<Description, Definition>();

export function parseDefinition(text: string, baseIri: string | undefined): Definition {
  const key = `${baseIri} ${text}`;
  let definition = parsed.get(key);
  if (!definition) {
    // A definition that holds a GET is refused, so its columns do not matter.
    const request = parseRequest(text, { baseIri, columnsOf: () => [] });
    if (request.type !== 'define') throw new SparqlpError('bad-request', 'expected a DEFINE');
    definition = new Definition(request);
    parsed.set(key, definition);
  }
  return definition;
}

export function definitionOf(index: Description): Definition {
  let definition = byVersion.get(index);
  if (!definition) {
    definition = parseDefinition(index.text, index.baseIri);
    byVersion.set(index, definition);
  }
  return definition;
}
