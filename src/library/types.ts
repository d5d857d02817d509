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
  cache?: number;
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

  /** Cancels what is still running and frees the threads. An idle store does not keep the process alive. */
  close(): Promise<void>;
}
