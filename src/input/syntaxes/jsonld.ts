import type { Quad } from '@rdfjs/types';
import { messageOf, type Place, SparqlpError } from '../../errors.js';
import type { ByteStream } from '../byte-stream.js';
import type { RdfDocument } from '../document.js';
import type { QuadSink, ReadOptions } from '../sink.js';
import { excerpt, isLanguageTag } from '../term-rules.js';
import { wholeText } from '../text.js';
import { badData, CheckingFactory, QuadBuffer } from './factory.js';
import {
  findPath,
  type JsonPath,
  lineAt,
  offsetOfPath,
  offsetOfSyntaxError,
  pathOfFailure,
  repeatedKeys,
} from './json-place.js';
import { JsonLdExpander } from './jsonld-expander.js';
import { quadsOf } from './jsonld-quads.js';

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
  const spellings = new Map<string, string>();
  let fault = typeof json === 'object' && json ? undefined : 'JSON-LD must be an object or an array';
  const faultPath = findPath(json, (value, path) => {
    noteSpelling(value, path.at(-1), spellings);
    fault ??=
      path.length > MAX_DEPTH ? `it is nested more than ${MAX_DEPTH} deep` : (faultIn(value) ?? faultIn(path.at(-1)));
    return fault !== undefined;
  });
  if (fault) throw new SparqlpError('bad-data', fault, placeOf(faultPath ?? []));

  const buffer = new QuadBuffer(sink);
  const factory = new CheckingFactory(options.blankPrefix);
  const expander = new JsonLdExpander(document.baseIri, options.fetchContext);
  const convert = async (part: unknown): Promise<Quad[]> => quadsOf(await expander.expand(part), factory, spellings);
  let isEmpty = true;
  for (const batch of batchesOf(json as object)) {
    const quads = await convert(batch.json).catch(async (error) => {
      const path = await pathOfFailure(batch.json, (part) => {
        sink.checkpoint();
        return convert(part).then(
          () => false,
          (again) => messageOf(again) === messageOf(error),
        );
      });
      const place = placeOf(batch.pathInWhole(path));
      throw error instanceof SparqlpError ? new SparqlpError(error.code, error.reason, place) : badData(error, place);
    });
    for (const quad of quads) buffer.push(quad);
    buffer.flush();
    isEmpty &&= quads.length === 0;
  }
  for (const key of [...expander.unmapped].slice(0, MAX_REPORTED_KEYS)) {
    const reason = `no @context maps the key ${excerpt(key)} to an IRI, so its values give no triples`;
    const first = findPath(json, (_, path) => path.at(-1) === key && !path.includes('@context'));
    const error = new SparqlpError('bad-data', reason, placeOf(first ?? []));
    if (isEmpty) throw error;
    options.onSkipped?.(error);
  }
  let reported = 0;
  for (const { key, offset } of repeatedKeys(text)) {
    const reason = `the key ${excerpt(key)} is repeated, and only its last value counts; write the values as an array`;
    options.onSkipped?.(new SparqlpError('bad-data', reason, { file, line: lineAt(text, offset) }));
    if (++reported === MAX_REPORTED_KEYS) break;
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

/** What JSON can spell and no term can hold. */
function faultIn(value: unknown): string | undefined {
  if (typeof value === 'string' && !value.isWellFormed()) return `${excerpt(value)} holds half of a surrogate pair`;
  return typeof value === 'number' && !Number.isFinite(value) ? 'the number is too large for a double' : undefined;
}

/** A tag is the value of `@language` or of its usual alias, or else a key of a language map, such as `pt-BR`. */
function noteSpelling(value: unknown, key: JsonPath[number] | undefined, spellings: Map<string, string>): void {
  if (typeof key !== 'string') return;
  const tag = key === '@language' || key === 'language' ? value : key.includes('-') && key;
  if (typeof tag !== 'string' || spellings.has(tag.toLowerCase()) || !isLanguageTag(tag)) return;
  spellings.set(tag.toLowerCase(), tag);
}

/** Divides the nodes of a top-level array or @graph. Anything else stays whole. */
function* batchesOf(json: object, pathInWhole = (path: JsonPath): JsonPath => path): Generator<Batch> {
  const { '@graph': graph, '@id': id } = json as Record<string, unknown>;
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
  const frame = Object.fromEntries(Object.entries(json).filter(([key]) => key === '@context' || key === '@id'));
  for (let start = 0; start < graph.length; start += BATCH_NODES) {
    yield {
      json: { ...(start === 0 ? json : frame), '@graph': graph.slice(start, start + BATCH_NODES) },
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
