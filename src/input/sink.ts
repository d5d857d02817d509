import type { SparqlpError } from '../errors.js';
import type { Term } from '../rdf/term.js';

export interface QuadSink {
  /** The id (positive) of the term whose canonical text is bytes[start, end). `view` covers exactly `bytes`. */
  internBytes(bytes: Buffer, view: DataView, start: number, end: number): number;
  intern(term: Term): number;
  /** Graph 0 is the default graph. */
  add(subject: number, predicate: number, object: number, graph: number): void;
  /** Called between chunks. The sink may forget all ids here, and may throw to cancel. */
  checkpoint(): void;
}

export interface ReadOptions {
  /** Starts every blank node label, to keep one document's nodes apart from another's. */
  blankPrefix: string;
  /** Skip the bad lines of N-Triples and N-Quads. */
  lenient?: boolean;
  /** Hears of each line skipped and, lenient or not, of each JSON-LD key whose value is dropped. */
  onSkipped?(error: SparqlpError): void;
  /** The running total, before decompression. */
  onBytes?(rawBytesRead: number): void;
  /** Gives the parsed JSON of a remote JSON-LD context. Without it, such a context is an error. */
  fetchContext?(url: string): Promise<unknown>;
}
