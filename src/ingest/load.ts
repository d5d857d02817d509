// Bulk loading: documents are parsed into columns of ids in memory, which go to the store a chunk at a time.

import { FIXED_TERMS } from '../dictionary/fixed-terms.js';
import { Interner } from '../dictionary/interner.js';
import { chooseSplit, type SplitStrategy } from '../dictionary/iri-split.js';
import type { SparqlpError } from '../errors.js';
import type { RdfDocument } from '../input/document.js';
import { type QuadSink, type ReadOptions, readDocument } from '../input/read.js';
import { MEMORY_BYTES } from '../machine.js';
import { type Arrangement, analyse, arrange } from '../partition/arrange.js';
import { DEFAULT_LAYOUT } from '../partition/options.js';
import { writeLayout } from '../partition/write-layout.js';
import type { Term } from '../rdf/term.js';
import { chunkSource } from '../schema/triple-source.js';
import { GroupedQuads } from '../store/grouped-quads.js';
import type { Store } from '../store/store.js';

export const DEFAULT_LOAD_MEMORY = MEMORY_BYTES / 2;
/** The rest is for the program itself, and for garbage that is not yet collected. */
const CHUNK_SHARE = 0.85;
/** Arranging and writing a chunk takes several arrays with an entry for each term. */
const WORK_BYTES_PER_TERM = 36;
/** Growing a column or the terms' text copies it, and sorting copies a predicate's quads. */
const COPY_FACTOR = 1.5;
/** Offsets into a chunk's terms are 32-bit. */
const MAX_TERM_BYTES = 2 ** 31 - 2 ** 29;

export interface LoadOptions extends Pick<ReadOptions, 'lenient' | 'fetchContext'> {
  /** By default `auto` in an empty store, and otherwise the store's own. */
  split?: SplitStrategy | 'auto';
  memoryBytes?: number;
  onSkipped?(error: SparqlpError): void;
  /** Called often; it may throw to cancel. */
  onProgress?(progress: LoadProgress): void;
}

export interface LoadProgress {
  stage: 'reading' | 'partitioning' | 'writing';
  /** Statements read so far. */
  read: number;
  /** Before decompression. `totalBytes` is absent when some document's size is unknown. */
  bytes: number;
  totalBytes?: number;
}

export interface LoadReport {
  /** Statements in the documents, repeats included. */
  read: number;
  /** Quads that the store did not have. */
  added: number;
  skipped: number;
  /** Of a load into a warehouse. */
  stages?: { name: string; rows: number; milliseconds: number }[];
}

/**
 * Runs inside a write, which makes it all or nothing. Data that fits one chunk, in a store that has no terms yet,
 * is laid out on its way in. Ids that the store has given out never change here.
 */
export async function loadDocuments(
  store: Store,
  documents: RdfDocument[],
  options: LoadOptions = {},
): Promise<LoadReport> {
  const loader = new Loader(store, options, documents);
  for (const document of documents) await loader.read(document);
  loader.flush(true);
  return loader.report;
}

class Loader implements QuadSink {
  readonly report: LoadReport = { read: 0, added: 0, skipped: 0 };
  private terms = new Interner();
  private quads = new GroupedQuads();
  private split: LoadOptions['split'];
  private graph: Term | undefined;
  private graphId = 0;
  private bytes = 0;
  private readonly totalBytes: number | undefined;

  constructor(
    private readonly store: Store,
    private readonly options: LoadOptions,
    documents: RdfDocument[],
  ) {
    this.split = options.split ?? (store.quads.count === 0 ? 'auto' : undefined);
    const total = documents.reduce((sum, { size }) => sum + (size ?? Number.NaN), 0);
    this.totalBytes = Number.isNaN(total) ? undefined : total;
  }

  async read(document: RdfDocument): Promise<void> {
    const bytesBefore = this.bytes;
    this.useGraph(document.graph);
    await readDocument(document, this, {
      blankPrefix: this.store.newBlankPrefix(),
      lenient: this.options.lenient,
      fetchContext: this.options.fetchContext,
      onBytes: (bytes) => {
        this.bytes = bytesBefore + bytes;
      },
      onSkipped: (error) => {
        this.report.skipped++;
        this.options.onSkipped?.(error);
      },
    });
    this.checkpoint();
  }

  internBytes(bytes: Buffer, view: DataView, start: number, end: number): number {
    return this.terms.internBytes(bytes, view, start, end);
  }

  intern(term: Term): number {
    return this.terms.intern(term);
  }

  add(subject: number, predicate: number, object: number, graph: number): void {
    this.quads.add(subject, predicate, object, graph || this.graphId);
  }

  checkpoint(): void {
    this.progress('reading');
    const { terms, quads } = this;
    const held = (terms.list.length + quads.bytes) * COPY_FACTOR + terms.tableBytes + terms.size * WORK_BYTES_PER_TERM;
    const allowed = (this.options.memoryBytes ?? DEFAULT_LOAD_MEMORY) * CHUNK_SHARE;
    if (held > allowed || terms.list.length > MAX_TERM_BYTES) this.flush(false);
  }

  flush(isLast: boolean): void {
    if (this.quads.length === 0) return;
    const { dictionary } = this.store;
    const { quads } = this;
    const isWhole = isLast && dictionary.size <= FIXED_TERMS.length && this.store.quads.count === 0;
    const arrangement = isWhole ? this.arrange(quads) : undefined;
    this.progress('writing');
    if (this.split) dictionary.split = this.split === 'auto' ? chooseSplit(this.terms.list) : this.split;
    this.split = undefined;
    const ids = dictionary.add(this.terms, (arrived) => arrangement?.order.subarray(FIXED_TERMS.length) ?? arrived);
    quads.renumber(ids);
    this.report.read += this.quads.length;
    this.terms = new Interner();
    this.quads = new GroupedQuads();
    this.useGraph(this.graph);
    this.report.added += this.store.quads.insert(quads);
    if (arrangement) writeLayout(this.store, arrangement);
  }

  private arrange(quads: GroupedQuads): Arrangement {
    const source = chunkSource(this.terms, quads, () => this.progress('partitioning'));
    return arrange(analyse(source), DEFAULT_LAYOUT, () => true);
  }

  private useGraph(graph: Term | undefined): void {
    this.graph = graph;
    this.graphId = graph ? this.terms.intern(graph) : 0;
  }

  private progress(stage: LoadProgress['stage']): void {
    const { bytes, totalBytes } = this;
    this.options.onProgress?.({ stage, read: this.report.read + this.quads.length, bytes, totalBytes });
  }
}
