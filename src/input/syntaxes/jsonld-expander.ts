// The first half of reading JSON-LD, which the library does: applying contexts, until every key is an IRI.
import { messageOf, SparqlpError } from '../../errors.js';
import type { ReadOptions } from '../sink.js';
import { excerpt, SyntaxFault } from '../term-rules.js';
import { ContextResolver, jsonld } from './jsonld-library.js';

/** A node, a list or a value, in JSON-LD's expanded form. The other keys of a node are its properties. */
export interface Expanded {
  '@id'?: string | null;
  '@type'?: string | string[];
  '@graph'?: Expanded[];
  '@included'?: Expanded[];
  '@reverse'?: Record<string, Expanded[]>;
  '@list'?: Expanded[];
  '@value'?: unknown;
  '@language'?: string;
  '@direction'?: 'ltr' | 'rtl';
}

interface Warning {
  code: string;
  details: { property: string; expandedProperty: string | null };
}

/** Expands the parts of one document. */
export class JsonLdExpander {
  /** The keys that no context maps, which JSON-LD drops by design. */
  readonly unmapped = new Set<string>();
  /** The library's own cache spans documents, though a relative `@vocab` depends on the base of each. */
  private readonly contextResolver = new ContextResolver({ sharedCache: new Map() });
  private readonly fetched = new Map<string, Promise<unknown>>();

  constructor(
    private readonly baseIri: string | undefined,
    private readonly fetchContext: ReadOptions['fetchContext'],
  ) {}

  /** A context that cannot be loaded gives a SparqlpError without a place, and any other fault a plain error. */
  async expand(json: unknown): Promise<Expanded[]> {
    let failure: SparqlpError | undefined;
    const documentLoader = async (url: string): Promise<{ document: unknown }> => {
      try {
        return { document: await this.contextAt(url) };
      } catch (error) {
        const code = error instanceof SparqlpError ? error.code : 'bad-data';
        failure = new SparqlpError(code, `cannot load the context ${excerpt(url)}: ${messageOf(error)}`);
        throw error;
      }
    };
    try {
      return await jsonld.expand(json, {
        base: this.baseIri ?? '',
        contextResolver: this.contextResolver,
        documentLoader,
        eventHandler: ({ event }: { event: Warning }) => this.note(event),
      });
    } catch (error) {
      // The library wraps the loader's error in some of its own, and loses it in others.
      throw failure ?? error;
    }
  }

  private async contextAt(url: string): Promise<unknown> {
    if (!this.fetchContext) throw new SyntaxFault('remote contexts are not fetched here; put it in the document');
    if (!this.fetched.has(url)) this.fetched.set(url, this.fetchContext(url));
    return structuredClone(await this.fetched.get(url));
  }

  private note({ code, details: { property, expandedProperty } }: Warning): void {
    if (code !== 'invalid property') return;
    // A key that a context maps to null was meant to be dropped.
    if (expandedProperty !== null || property.startsWith('@')) this.unmapped.add(property);
  }
}
