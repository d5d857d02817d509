// The library's public types. They name nothing internal, so users compile against them with our dependencies alone.
import type * as RDF from '@rdfjs/types';

export interface StoreOptions {
  /** Whether to make the store when the folder has none. True by default. */
  create?: boolean;
  /** Takes the default graph to be the union of all graphs. */
  unionDefaultGraph?: boolean;
  /** URL prefixes that SERVICE, LOAD and JSON-LD contexts may fetch although they are not public. */
  allowRemote?: string[];
  /** The most bytes of memory for one request. */
  queryMemory?: number;
  /** Bytes of decoded blocks to keep, for all threads together. */
  cacheSize?: number;
  /** The most bytes of keys and rows in one index. */
  maxIndexSize?: number;
  /** Whether a SELECT that equals a definition is answered from its index. True by default. */
  indexRewrite?: boolean;
}

export interface CallOptions {
  /** In seconds. By default there is no limit. */
  timeout?: number;
  signal?: AbortSignal;
}

export interface RequestOptions extends CallOptions {
  /** Relative IRIs are resolved against it. */
  base?: string;
}

/** Paths of files and folders, or RDF itself as `data`. Either may be compressed. */
export type LoadSource = string | string[] | { data: string | Uint8Array | AsyncIterable<Uint8Array | string> };

export interface LoadOptions extends RequestOptions {
  /** The IRI of the graph that triples go to, in place of the default graph. */
  graph?: string;
  /** A name such as `turtle`, an extension or a media type. Detected by default. */
  format?: string;
  /** Skips the bad lines of N-Triples and N-Quads. */
  lenient?: boolean;
  /** Hears of each skipped line and ignored file. */
  onWarning?(message: string): void;
}

export interface LoadResult {
  /** Statements in the source, repeats included. */
  read: number;
  /** Quads that the store did not have. */
  added: number;
  skipped: number;
}

export interface UpdateResult {
  /** Quads that the store did not have. */
  inserted: number;
  /** Quads that it had. */
  deleted: number;
}

/** One solution, by variable name without the `?`. An unbound variable is absent. */
export type Row = Record<string, RDF.Term>;

/** It can be read once. A large result holds a thread and a snapshot until it is read or the loop over it is left. */
export interface Results<Item> extends AsyncIterable<Item> {
  toArray(): Promise<Item[]>;
}

export interface Rows extends Results<Row> {
  type: 'rows';
  variables: string[];
}

export interface Quads extends Results<RDF.Quad> {
  type: 'quads';
}

/** SELECT gives rows, ASK a boolean, and CONSTRUCT and DESCRIBE quads. */
export type QueryResult = Rows | Quads | { type: 'boolean'; value: boolean };

/** An RDF/JS term, or as in a URL: a term in N-Triples syntax, or else a bare IRI, number, boolean or text. */
export type Argument = RDF.Term | string | number | boolean;

export interface GetOptions extends CallOptions {
  limit?: number;
  offset?: number;
}

export interface IndexResult {
  name: string;
  outcome: 'defined' | 'replaced' | 'refreshed' | 'undefined' | 'unchanged';
  /** The size of the index, unless there is none. */
  keys?: number;
  rows?: number;
  bytes?: number;
  /** Those of the build, if one was needed. */
  stages: { name: string; rows: number; milliseconds: number }[];
}

export interface IndexInfo {
  name: string;
  /** Without the `?`. */
  parameters: string[];
  variables: string[];
  /** The DEFINE as it was sent. */
  definition: string;
  /** While an index is `outdated`, `get` evaluates its query. One that is `building` does not answer yet. */
  state: 'current' | 'outdated' | 'snapshot' | 'building';
  /** `rebuiltBy` has those of the `predicates` whose changes cannot be traced to keys. */
  maintenance: { kind: 'incremental' | 'mixed' | 'rebuild' | 'snapshot'; predicates: string[]; rebuiltBy: string[] };
  keys: number;
  rows: number;
  bytes: number;
  /** Keys asked for since the store was opened. */
  hits: number;
}

/** An open store. Its work runs in worker threads, and its methods reject with a `SparqlpError`. */
export interface Store {
  /**
   * Loads all of the source or nothing.
   * @example
   * await store.load(['people.ttl', 'dumps/']);
   * await store.load({ data: '<urn:a> <urn:b> "c" .' }, { graph: 'urn:g' });
   */
  load(source: LoadSource, options?: LoadOptions): Promise<LoadResult>;

  /**
   * Answers a query from one snapshot. A failure after the first rows is thrown by the iteration.
   * @example
   * const result = await store.query('SELECT ?s { ?s ?p ?o }');
   * if (result.type === 'rows') for await (const { s } of result) console.log(s.value);
   */
  query(text: string, options?: RequestOptions): Promise<QueryResult>;

  /**
   * Runs a SPARQL update as one transaction, which is on disk when the promise resolves.
   * @example
   * await store.update('INSERT DATA { <urn:a> <urn:b> 1 }');
   */
  update(text: string, options?: RequestOptions): Promise<UpdateResult>;

  /**
   * Runs a DEFINE, a REFRESH or an UNDEFINE, and resolves when the index is ready. Repeating a DEFINE changes nothing.
   * @example
   * await store.define('DEFINE types(?s) AS SELECT ?type { ?s a ?type }');
   */
  define(text: string, options?: RequestOptions): Promise<IndexResult>;

  /**
   * The rows of an index for one key, which reflect every write so far. `query` takes a GET as text too.
   * @example
   * for await (const { type } of await store.get('types', ['http://example.org/Mars'])) console.log(type.value);
   */
  get(name: string, args?: Argument[], options?: GetOptions): Promise<Rows>;

  /** Builds an index again. Only one with SERVICE ever needs it. */
  refresh(name: string, options?: CallOptions): Promise<IndexResult>;

  undefine(name: string, options?: CallOptions): Promise<void>;

  /** The indexes, in order of name. */
  patterns(): Promise<IndexInfo[]>;

  /** Cancels what is still running and frees the threads. An idle store does not keep the process alive. */
  close(): Promise<void>;
}
