import { randomUUID } from 'node:crypto';
import type * as RDF from '@rdfjs/types';
import { type IJsonLdParserOptions, JsonLdParser } from 'jsonld-streaming-parser';
import type { ParsingContext } from 'jsonld-streaming-parser/lib/ParsingContext.js';
import { Util } from 'jsonld-streaming-parser/lib/Util.js';
import type { JsonPath } from './json-place.js';

type JsonObject = Record<string | number, unknown>;

/** JSON-LD drops such keys by design. One with a colon was meant as an IRI, and stays an error. */
const UNMAPPED_KEY = /^(?:Invalid predicate IRI: ([^:]*)$|Unknown keyword '(.*?)')/s;
/** The library also calls these unknown, although it does use them. */
const VALUE_KEYWORDS = ['@language', '@direction'];
/** After these the library makes the term all the same, and the factory judges it as in every other syntax. */
const DOUBTED_IRI = /^Invalid (resource|term) IRI/;
const LEADING_KEYS = ['@context', '@type', 'type'];
const NOT_ANONYMOUS_NODE = ['@id', '@value', '@list', '@set'];

/** Turns one JSON-LD value into quads with the library's parser, and corrects the faults known in it. */
export class JsonLdConverter {
  private parser: ObservedParser | undefined;

  constructor(private readonly options: IJsonLdParserOptions) {}

  /** Of the value that was being worked on last. */
  get path(): JsonPath {
    return this.parser?.path ?? [];
  }

  /** The keys that gave no triples, and where each came first. */
  get unmapped(): Map<string, JsonPath> {
    return this.parser?.unmapped ?? new Map();
  }

  async convert(json: unknown): Promise<RDF.Quad[]> {
    let parser = await this.parse(json);
    // The library mixes up the nodes of an index map unless each has an @id.
    if (parser.anonymousInMaps.length > 0) {
      for (const path of parser.anonymousInMaps) {
        const node = path.reduce((parent, step) => parent[step] as JsonObject, json as JsonObject);
        node['@id'] = `_:${randomUUID()}`;
      }
      parser = await this.parse(json);
    }
    moveListsIntoTheirGraphs(parser.quads, parser.internals.util);
    return parser.quads;
  }

  /** Streaming takes linear time but needs keys in a certain order; the other mode takes any order, in square time. */
  private async parse(json: unknown): Promise<ObservedParser> {
    const text = JSON.stringify(json, (_, value) => withLeadingKeysFirst(value));
    for (let streamingProfile = true; ; streamingProfile = false) {
      this.parser = new ObservedParser({ ...this.options, streamingProfile });
      try {
        await this.parser.run(text);
        return this.parser;
      } catch (error) {
        if (!streamingProfile || (error as { code?: string }).code !== 'invalid streaming key order') throw error;
      }
    }
  }
}

function withLeadingKeysFirst(value: unknown): unknown {
  if (typeof value !== 'object' || value === null || Array.isArray(value)) return value;
  const leading = LEADING_KEYS.filter((key) => key in value).map((key) => [key, undefined]);
  return leading.length > 0 ? { ...Object.fromEntries(leading), ...value } : value;
}

/** The library puts the cells of every list into the default graph. They belong with the quad that uses the list. */
function moveListsIntoTheirGraphs(quads: RDF.Quad[], { rdfFirst, rdfRest }: Util): void {
  const cells = new Map<string, RDF.Quad[]>();
  const placed: RDF.Quad[] = [];
  for (const quad of quads) {
    const isCell = quad.predicate === rdfFirst || quad.predicate === rdfRest;
    if (isCell) cells.set(quad.subject.value, [...(cells.get(quad.subject.value) ?? []), quad]);
    else placed.push(quad);
  }
  for (const { object, graph } of placed) {
    if (object.termType !== 'BlankNode') continue;
    for (const quad of cells.get(object.value) ?? []) placed.push(Object.assign(quad, { graph }));
    cells.delete(object.value);
  }
}

class ObservedParser extends JsonLdParser {
  readonly internals = this as unknown as { parsingContext: ParsingContext; util: Util };
  readonly quads: RDF.Quad[] = [];
  readonly unmapped = new Map<string, JsonPath>();
  readonly anonymousInMaps: JsonPath[] = [];
  path: JsonPath = [];
  private failed = false;
  /** Jobs start further jobs, under keys that are not paths in the document. */
  private isInJob = false;

  constructor(options: IJsonLdParserOptions) {
    super({ ...options, strictValues: true, rdfstar: false, streamingProfileAllowOutOfOrderPlainType: true });
  }

  run(text: string): Promise<void> {
    return new Promise((resolve, reject) => {
      this.on('data', (quad) => this.quads.push(quad));
      this.on('end', resolve);
      this.on('error', (error) => {
        const [, term, key = term] = UNMAPPED_KEY.exec(error.message) ?? [];
        if (key !== undefined) {
          if (!this.unmapped.has(key) && !VALUE_KEYWORDS.includes(key)) this.unmapped.set(key, this.path);
        } else if (!DOUBTED_IRI.test(error.message)) {
          this.failed = true;
          reject(error);
        }
      });
      this.end(text);
    });
  }

  override async newOnValueJob(keys: string[], value: unknown, depth: number, checksDepth: boolean): Promise<void> {
    if (this.failed) return;
    if (this.isInJob) return super.newOnValueJob(keys, value, depth, checksDepth);
    this.path = keys.slice(1);
    this.isInJob = true;
    const isObject = typeof value === 'object' && value !== null && !Array.isArray(value);
    if (isObject && (await this.isAnonymousInMap(keys, value, depth))) this.anonymousInMaps.push(this.path);
    await super.newOnValueJob(keys, value, depth, checksDepth);
    this.isInJob = false;
  }

  private async isAnonymousInMap(keys: string[], value: object, depth: number): Promise<boolean> {
    const { parsingContext, util } = this.internals;
    const entry = keys.findLastIndex((key) => typeof key !== 'number');
    if (entry < 2) return false;
    const context = await parsingContext.getContext(keys.slice(0, entry + 1), 2);
    const container = Util.getContextValueContainer(context, keys[entry - 1]);
    if (!(container['@index'] || container['@type']) || container['@graph']) return false;
    const members = await util.unaliasKeywords(value, keys, depth, await parsingContext.getContext(keys, 0));
    return !NOT_ANONYMOUS_NODE.some((keyword) => keyword in members);
  }
}
