import { SparqlpError } from '../errors.js';
import { termOfJson } from '../patterns/serve/arguments.js';
import { fromRdfJs } from '../rdf/rdfjs.js';
import type { Term } from '../rdf/term.js';
import type { Argument } from './types.js';

export function termOfArgument(argument: Argument, position: number): Term {
  const name = `argument ${position + 1}`;
  if (typeof argument !== 'object' || argument === null) return termOfJson(argument, name);
  if (['NamedNode', 'BlankNode', 'Literal', 'Quad'].includes(argument.termType)) return fromRdfJs(argument);
  throw new SparqlpError('bad-request', `${name} must be an IRI, a blank node, a literal or a triple term`);
}

export function rowCountOf(count: number | undefined, option: string): number | undefined {
  if (count === undefined || (Number.isSafeInteger(count) && count >= 0)) return count;
  throw new SparqlpError('bad-request', `${option} must be a whole number, and is ${count}`);
}
