// From what a program passes to what the commands take. Not every caller has a compiler to check its types.
import type { RequestText } from '../engine/prepare.js';
import { SparqlpError } from '../errors.js';
import { formatByName, RDF_FORMATS, type RdfFormat } from '../input/formats.js';
import { checkIriCharacters, isAbsoluteIri } from '../input/term-rules.js';
import { termOfJson } from '../patterns/serve/arguments.js';
import type { RunOptions } from '../pool/pool.js';
import { fromRdfJs } from '../rdf/rdfjs.js';
import { iri, type Term } from '../rdf/term.js';
import type { Argument, CallOptions, LoadOptions, LoadSource, RequestOptions } from './types.js';

export function requestOf(text: string, options: RequestOptions): RequestText {
  if (typeof text !== 'string') throw new SparqlpError('bad-request', 'the request must be a string');
  // Node leaves the byte order mark in a file's text.
  return { text: text.replace(/^\ufeff/, ''), baseIri: baseOf(options) };
}

export function termsOf(args: Argument[]): Term[] {
  if (Array.isArray(args)) return args.map(termOfArgument);
  throw new SparqlpError('bad-request', "the arguments must be an array, in the order of the index's parameters");
}

function termOfArgument(argument: Argument, position: number): Term {
  const name = `argument ${position + 1}`;
  if (typeof argument !== 'object' || argument === null) return termOfJson(argument, name);
  if (['NamedNode', 'BlankNode', 'Literal', 'Quad'].includes(argument.termType)) return fromRdfJs(argument);
  throw new SparqlpError('bad-request', `${name} must be an IRI, a blank node, a literal or a triple term`);
}

export function rowCountOf(count: number | undefined, option: string): number | undefined {
  if (count === undefined || (Number.isSafeInteger(count) && count >= 0)) return count;
  throw new SparqlpError('bad-request', `${option} must be a whole number, and is ${count}`);
}

/** A size such as "1GB" would compare as no number, and so lift its limit. */
export function checkAmounts(options: Record<string, number | undefined>): void {
  for (const [option, value] of Object.entries(options)) {
    if (typeof value === 'string' && Number.isNaN(Number(value))) {
      throw new SparqlpError('bad-request', `${option} must be a number, of bytes or seconds, and is "${value}"`);
    }
  }
}

export function runOptions({ signal, timeout = 0 }: CallOptions): RunOptions {
  checkAmounts({ timeout });
  return { signal, timeoutMs: timeout * 1000 };
}

export function baseOf({ base }: RequestOptions): string | undefined {
  return base === undefined ? undefined : absolute(base, 'base');
}

export function graphOf({ graph }: LoadOptions): Term | undefined {
  return graph === undefined ? undefined : iri(absolute(graph, 'graph'));
}

function absolute(value: string, option: string): string {
  try {
    checkIriCharacters(value);
    if (isAbsoluteIri(value)) return value;
  } catch {
    // Refused below, by the option's name.
  }
  throw new SparqlpError('bad-request', `${option} must be an absolute IRI, and is "${value}"`);
}

export function formatOf({ format: name }: LoadOptions): RdfFormat | undefined {
  if (name === undefined) return undefined;
  const format = formatByName(name);
  if (format) return format;
  throw new SparqlpError('bad-request', `"${name}" is not a format; use one of ${RDF_FORMATS.join(', ')}`);
}

export function sourceOf(source: LoadSource): { paths: string[]; input?: AsyncIterable<Uint8Array>; charset?: string } {
  // Here `-` is a file's name like any other.
  if (typeof source === 'string' || Array.isArray(source)) {
    return { paths: [source].flat().map((path) => (path === '-' ? './-' : path)) };
  }
  if (source?.data === undefined) {
    throw new SparqlpError(
      'bad-request',
      'load takes a path, a list of paths, or { data } with text, bytes or a stream',
    );
  }
  return { paths: ['-'], input: bytesOf(source.data), charset: typeof source.data === 'string' ? 'utf-8' : undefined };
}

async function* bytesOf(data: string | Uint8Array | AsyncIterable<Uint8Array | string>): AsyncGenerator<Uint8Array> {
  for await (const chunk of typeof data === 'string' || data instanceof Uint8Array ? [data] : data) {
    if (typeof chunk !== 'string' && !ArrayBuffer.isView(chunk)) {
      throw new SparqlpError('bad-request', 'the data must be RDF as text or bytes, and not parsed quads');
    }
    yield typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
  }
}
