import { COPY_SLACK } from '../columns/byte-builder.js';
import { SparqlpError } from '../errors.js';
import type { Term } from '../rdf/term.js';
import { ByteSink } from './byte-sink.js';
import { type TermBytes, termBytes } from './bytes.js';
import type { ResultWriter } from './writer.js';

export const GRAPH_COLUMN = 3;

export function namedGraphError(format: string, graph: Term): SparqlpError {
  return new SparqlpError(
    'not-acceptable',
    `${format} cannot hold the named graph ${graph}; use N-Quads, TriG or JSON-LD`,
  );
}

/** A copy of a term, which outlives the bytes that it came from. Empty stands for the default graph. */
export class HeldTerm {
  source = termBytes(Buffer.allocUnsafe(96));
  length = 0;
  /** Whether the last `hold` brought another term than the one before. */
  changed = false;

  hold(source: TermBytes, start: number, end: number): void {
    const length = end - start;
    this.changed = length !== this.length || !this.matches(source, start);
    if (!this.changed) return;
    if (length + COPY_SLACK > this.source.bytes.length) this.source = termBytes(Buffer.allocUnsafe(length * 2));
    const { view } = this.source;
    for (let i = 0; i < length; i += 8) view.setFloat64(i, source.view.getFloat64(start + i));
    this.length = length;
  }

  clear(): void {
    this.changed = this.length > 0;
    this.length = 0;
  }

  get text(): Term {
    return this.source.bytes.toString('utf8', 0, this.length);
  }

  /** Compares from the end, where neighbouring IRIs differ. */
  private matches(other: TermBytes, start: number): boolean {
    const { bytes, view } = this.source;
    let i = this.length;
    for (; i >= 4; i -= 4) if (view.getInt32(i - 4) !== other.view.getInt32(start + i - 4)) return false;
    for (; i > 0; i--) if (bytes[i - 1] !== other.bytes[start + i - 1]) return false;
    return true;
  }
}

/** The base of the formats that nest: they must see a quad's graph, which comes last, before they write any of it. */
export abstract class QuadWriter extends ByteSink implements ResultWriter {
  protected readonly subject = new HeldTerm();
  protected readonly predicate = new HeldTerm();
  protected readonly object = new HeldTerm();
  protected readonly graph = new HeldTerm();
  private readonly columns = [this.subject, this.predicate, this.object, this.graph];
  private lastColumn = 0;

  term(column: number, source: TermBytes, start: number, end: number): void {
    this.columns[column].hold(source, start, end);
    this.lastColumn = column;
  }

  endRow(): void {
    if (this.lastColumn !== GRAPH_COLUMN) this.graph.clear();
    this.putQuad();
  }

  abstract end(): void;

  protected abstract putQuad(): void;
}
