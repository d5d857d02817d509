import { SPACE } from '../rdf/term-bytes.js';
import { ByteSink } from './byte-sink.js';
import { fragment, type TermBytes } from './bytes.js';
import { GRAPH_COLUMN, namedGraphError } from './quad-writer.js';
import type { ResultWriter } from './writer.js';

const LINE_END = fragment('.\n');

/** N-Triples, or N-Quads when it may hold graphs. */
export class LineWriter extends ByteSink implements ResultWriter {
  constructor(private readonly holdsGraphs: boolean) {
    super();
  }

  term(column: number, source: TermBytes, start: number, end: number): void {
    if (column === GRAPH_COLUMN && !this.holdsGraphs) {
      throw namedGraphError('N-Triples', source.bytes.toString('utf8', start, end));
    }
    this.copy(source, start, end);
    this.putByte(SPACE);
  }

  endRow(): void {
    this.put(LINE_END);
  }

  end(): void {
    // The last line's end also ends the document.
  }
}
