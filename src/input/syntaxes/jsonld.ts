import type * as RDF from '@rdfjs/types';
import type { Literal } from 'rdf-data-factory';
import { messageOf, type Place, SparqlpError } from '../../errors.js';
import { XSD } from '../../rdf/vocabulary.js';
import type { ByteStream } from '../byte-stream.js';
import type { RdfDocument } from '../document.js';
import type { QuadSink, ReadOptions } from '../sink.js';
import { excerpt, SyntaxFault } from '../term-rules.js';
import { wholeText } from '../text.js';
import { badData, CheckingFactory, QuadBuffer } from './factory.js';
import { type JsonPath, lineAt, offsetOfPath, offsetOfSyntaxError } from './json-place.js';
import { JsonLdConverter } from './jsonld-converter.js';

/** Bounds the library's memory and the time between two checkpoints. */
const BATCH_NODES = 500;
const MAX_DEPTH = 200;
const MAX_REPORTED_KEYS = 20;

/** A document of its own, cut from a larger one. */
interface Batch {
  json: unknown;
  pathInWhole(path: JsonPath): JsonPath;
}

/** The text is read whole, since a context may come after everything that it defines. */
export async function readJsonLd(
  input: ByteStream,
  document: RdfDocument,
  sink: QuadSink,
  options: ReadOptions,
): Promise<void> {
  const file = document.name;
  const text = await wholeText(input, file);
  const placeOf = (path: JsonPath): Place => ({ file, line: lineAt(text, offsetOfPath(text, path)) });
  const json = parseJson(text, file);
  const path: JsonPath = [];
  const fault = typeof json === 'object' && json ? faultIn(json, path) : 'JSON-LD must be an object or an array';
  if (fault) throw new SparqlpError('bad-data', fault, placeOf(path));

  const quads = new QuadBuffer(sink);
  const contexts = new RemoteContexts(options.fetchContext);
  const dataFactory = new JsonFactory(options.blankPrefix);
  const unmapped = new Map<string, JsonPath>();
  let isEmpty = true;
  for (const batch of batchesOf(json as object)) {
    const converter = new JsonLdConverter({ dataFactory, baseIRI: document.baseIri, documentLoader: contexts });
    try {
      for (const quad of await converter.convert(batch.json)) {
        quads.push(quad);
        isEmpty = false;
      }
    } catch (error) {
      const place = placeOf(batch.pathInWhole(converter.path));
      const { failure } = contexts;
      throw failure ? new SparqlpError(failure.code, failure.reason, place) : badData(error, place);
    }
    for (const [key, at] of converter.unmapped) if (!unmapped.has(key)) unmapped.set(key, batch.pathInWhole(at));
    quads.flush();
  }
  for (const [key, at] of [...unmapped].slice(0, MAX_REPORTED_KEYS)) {
    const reason = `no @context maps the key ${excerpt(key)} to an IRI, so its values give no triples`;
    const error = new SparqlpError('bad-data', reason, placeOf(at));
    if (isEmpty) throw error;
    options.onSkipped?.(error);
  }
}

function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    const reason = `not valid JSON: ${messageOf(error).replace(/( in JSON)? at position .*|, (\.\.\.)?".*/s, '')}`;
    throw badData(reason, { file, line: lineAt(text, offsetOfSyntaxError(text, error)) });
  }
}

/** Finds what the library would garble or overflow on, and leaves `path` pointing at it. */
function faultIn(value: unknown, path: JsonPath): string | undefined {
  if (typeof value === 'string' && !value.isWellFormed()) return `${excerpt(value)} holds half of a surrogate pair`;
  if (typeof value === 'number' && !Number.isFinite(value)) return 'the number is too large for a double';
  if (typeof value !== 'object' || value === null) return undefined;
  if (path.length > MAX_DEPTH) return `it is nested more than ${MAX_DEPTH} deep`;
  for (const [key, member] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    path.push(key);
    const fault = faultIn(key, path) ?? faultIn(member, path);
    if (fault) return fault;
    path.pop();
  }
  return undefined;
}

/** Divides the nodes of a top-level array or @graph. Anything else stays whole. */
function* batchesOf(json: object, pathInWhole = (path: JsonPath): JsonPath => path): Generator<Batch> {
  const { '@context': context, '@graph': graph, '@id': id } = json as Record<string, unknown>;
  if (Array.isArray(json)) {
    for (let start = 0, end = 1; start < json.length; start = end++) {
      const first = start;
      if (isNamedGraph(json[start])) {
        yield* batchesOf(json[start], (path) => pathInWhole([first, ...path]));
        continue;
      }
      while (end < Math.min(json.length, start + BATCH_NODES) && !isNamedGraph(json[end])) end++;
      yield { json: json.slice(start, end), pathInWhole: (path) => pathInWhole(shifted(path, 0, first)) };
    }
    return;
  }
  // A graph with other members and no @id is named by a fresh blank node, which batches could not share.
  const isBare = Object.keys(json).every((key) => key === '@context' || key === '@graph');
  if (!Array.isArray(graph) || graph.length <= BATCH_NODES || !(isBare || typeof id === 'string') || '@type' in json) {
    yield { json, pathInWhole };
    return;
  }
  for (let start = 0; start < graph.length; start += BATCH_NODES) {
    const frame = start === 0 ? json : { '@context': context, '@id': id };
    yield {
      json: { ...frame, '@graph': graph.slice(start, start + BATCH_NODES) },
      pathInWhole: (path) => pathInWhole(path[0] === '@graph' ? shifted(path, 1, start) : path),
    };
  }
}

function isNamedGraph(node: Record<string, unknown> | null): boolean {
  return typeof node?.['@id'] === 'string' && Array.isArray(node['@graph']);
}

function shifted(path: JsonPath, depth: number, by: number): JsonPath {
  return path.map((step, at) => (at === depth && typeof step === 'number' ? step + by : step));
}

/** The library hands over a typed `@value` as it stands, which may be a number or a boolean. */
class JsonFactory extends CheckingFactory {
  override literal(value: string | number | boolean, suffix?: Parameters<CheckingFactory['literal']>[1]): Literal {
    const datatype = (suffix as RDF.NamedNode | undefined)?.value;
    const isDouble =
      typeof value === 'number' && (value % 1 !== 0 || Math.abs(value) >= 1e21 || datatype === `${XSD}double`);
    return super.literal(isDouble ? value.toExponential(15).replace(/(\d)0*e\+?/, '$1E') : String(value), suffix);
  }
}

/** Fetches each context once, and remembers why one failed, since the library keeps only the message. */
class RemoteContexts {
  failure: SparqlpError | undefined;
  private readonly fetched = new Map<string, unknown>();

  constructor(private readonly fetchContext: ReadOptions['fetchContext']) {}

  async load(url: string): Promise<never> {
    try {
      if (!this.fetchContext) throw new SyntaxFault('remote contexts are not fetched here; put it in the document');
      if (!this.fetched.has(url)) this.fetched.set(url, await this.fetchContext(url));
      return structuredClone(this.fetched.get(url)) as never;
    } catch (error) {
      const code = error instanceof SparqlpError ? error.code : 'bad-data';
      this.failure = new SparqlpError(code, `cannot load the context ${excerpt(url)}: ${messageOf(error)}`);
      throw error;
    }
  }
}
