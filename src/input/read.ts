import { SparqlpError } from '../errors.js';
import type { ByteStream } from './byte-stream.js';
import type { RdfDocument } from './document.js';
import { openUtf8 } from './encoding.js';
import { formatByExtension, type RdfFormat } from './formats.js';
import { readLines } from './lines/read-lines.js';
import { type BadLine, LineScanner } from './lines/scanner.js';
import type { QuadSink, ReadOptions } from './sink.js';

export type { QuadSink, ReadOptions } from './sink.js';

const HEAD_BYTES = 1 << 16;
/** The white space after a name tells a tag or a processing instruction from an IRI. */
const XML_START =
  /^\s*<(\?[\p{L}_][\p{L}\p{N}_.:-]*\s|!--|!DOCTYPE\s|html>|[\p{L}_][\p{L}\p{N}_.:-]*\s+[^\s<>=]+\s*=\s*["'])/iu;
const JSON_START = /^\s*(\[\s*)*\{\s*"|^\s*\[\s*(\{|\]\s*$)/;
const TURTLE_DIRECTIVE = /^\s*(@prefix|@base|@version|prefix\s+\S*:|base\s*<)/i;

/** Feeds a document's quads to `sink`. When it throws, the sink may have been given some of them. */
export async function readDocument(document: RdfDocument, sink: QuadSink, options: ReadOptions): Promise<void> {
  const input = openUtf8(counted(document, options), document.name, document.charset);
  try {
    const format = document.format ?? (await guessFormat(input, document.name));
    if (format === 'ntriples' || format === 'nquads') await readLineBased(input, document, sink, options);
    else await readNested(format, input, document, sink, options);
  } finally {
    input.close();
  }
}

async function* counted(document: RdfDocument, options: ReadOptions): AsyncGenerator<Uint8Array> {
  let total = 0;
  for await (const chunk of document.open()) {
    total += chunk.length;
    options.onBytes?.(total);
    yield chunk;
  }
}

/** XML and JSON show in the first bytes. Anything else starts out as N-Quads, and may prove to be Turtle later. */
async function guessFormat(input: ByteStream, name: string): Promise<RdfFormat> {
  const head = (await input.peek(HEAD_BYTES)).toString();
  if (XML_START.test(head)) return 'rdfxml';
  if (JSON_START.test(head)) return 'jsonld';
  const named = formatByExtension(name);
  if (named === 'rdfxml' && /^\s*(<[^\s>]*\s*$|<rdf:RDF|$)/.test(head)) return named;
  if (named === 'jsonld' && /^[\s[\]{}]*$/.test(head)) return named;
  return 'nquads';
}

async function readLineBased(
  input: ByteStream,
  document: RdfDocument,
  sink: QuadSink,
  options: ReadOptions,
): Promise<void> {
  const file = document.name;
  const { blankPrefix, lenient } = options;
  const scanner = new LineScanner(sink, { blankPrefix, allowsGraphs: document.format !== 'ntriples' });
  const errorAt = ({ reason }: BadLine): SparqlpError =>
    new SparqlpError('bad-data', reason, { file, line: scanner.line });

  const bad = await readLines(input, scanner, sink, file);
  if (!bad) return;
  // Whole lines of N-Triples are whole statements of Turtle too, so its parser can take over from here.
  if (!document.format && (await goesOnAsTurtle(input, document, Boolean(lenient) && scanner.statements > 0))) {
    return readNested('trig', input, document, sink, options, scanner.line);
  }
  if (!lenient) throw errorAt(bad);
  await readLines(input, scanner, sink, file, (skipped) => {
    options.onSkipped?.(errorAt(skipped));
    return true;
  });
}

/** Whether the line that the scanner refused, which is next in the input, is Turtle rather than a mistake. */
async function goesOnAsTurtle(input: ByteStream, document: RdfDocument, prefersSkipping: boolean): Promise<boolean> {
  const named = formatByExtension(document.name);
  if (named === 'turtle' || named === 'trig') return true;
  const head = await input.peek(HEAD_BYTES);
  if (TURTLE_DIRECTIVE.test(head.toString())) return true;
  // Bytes that are not UTF-8 spoil a line in either syntax.
  if (prefersSkipping || /^[^\r\n]*\ufffd/.test(head.toString())) return false;
  // In a file named as N-Triples, a relative IRI is a mistake, and not to be resolved.
  const baseIri = named === 'ntriples' || named === 'nquads' ? undefined : document.baseIri;
  const { startsAsTurtle } = await import('./syntaxes/turtle.js');
  return startsAsTurtle(head.toString(), head.length < HEAD_BYTES, baseIri);
}

async function readNested(
  format: RdfFormat,
  input: ByteStream,
  document: RdfDocument,
  sink: QuadSink,
  options: ReadOptions,
  firstLine = 1,
): Promise<void> {
  try {
    if (format === 'rdfxml') await (await import('./syntaxes/rdfxml.js')).readRdfXml(input, document, sink, options);
    else if (format === 'jsonld')
      await (await import('./syntaxes/jsonld.js')).readJsonLd(input, document, sink, options);
    else await (await import('./syntaxes/turtle.js')).readTurtle(input, document, sink, options, firstLine);
  } catch (error) {
    if (!options.lenient || !(error instanceof SparqlpError) || !error.place.line) throw error;
    const reason = `${error.reason} (--lenient skips bad lines only in N-Triples and N-Quads)`;
    throw new SparqlpError(error.code, reason, error.place);
  }
}
