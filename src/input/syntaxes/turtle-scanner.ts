// Turtle's common statements, read from bytes without making a string, several times faster than the parser does.
import { viewOf } from '../../columns/byte-builder.js';
import { ColumnBuilder } from '../../columns/columns.js';
import type { Term } from '../../rdf/term.js';
import { RDF } from '../../rdf/vocabulary.js';
import { UNUSUAL } from '../lines/byte-terms.js';
import type { QuadSink } from '../sink.js';
import { generatedLabel } from '../term-rules.js';
import { TurtleTerms } from './turtle-terms.js';

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const HASH = 0x23;
const COMMA = 0x2c;
const DOT = 0x2e;
const SEMICOLON = 0x3b;
const OPEN_BRACKET = 0x5b;
const CLOSE_BRACKET = 0x5d;
const LOWER_A = 0x61;
const TYPE = viewOf(Buffer.from(`<${RDF}type>`));
const MAX_DEPTH = 32;

/** Numbers the blank nodes that have no label. */
export interface BlankCounter {
  generated: number;
}

/** Its methods take a position in the chunk, and return the position after what they have read, or UNUSUAL. */
export class TurtleScanner {
  /** The line ends in all that it has consumed. */
  lines = 0;
  readonly terms: TurtleTerms;
  private bytes: Buffer = Buffer.alloc(0);
  // The statement at hand, of which the sink hears only once it is whole.
  /** Where each term ends in `terms`, after a 0. */
  private readonly ends = new ColumnBuilder();
  /** Three numbers of terms for each triple. */
  private readonly triples = new ColumnBuilder();
  private readonly ids = new ColumnBuilder();
  private newLines = 0;
  private newBlanks = 0;

  constructor(
    private readonly sink: QuadSink,
    private readonly blankPrefix: string,
    private readonly counter: BlankCounter,
  ) {
    this.terms = new TurtleTerms(blankPrefix);
  }

  /**
   * Reads whole statements from `start`, which is between two, and returns the end of the last.
   * @param chunk valid UTF-8
   */
  scan(chunk: Buffer, start: number, graph: Term | undefined): number {
    this.bytes = chunk.subarray(0, chunk.lastIndexOf(LF) + 1);
    this.terms.readFrom(this.bytes);
    let graphId = 0;
    for (let at = start; ; ) {
      const end = this.statement(at);
      if (end === UNUSUAL) return at;
      if (graph) graphId ||= this.sink.intern(graph);
      this.commit(graphId);
      at = end;
    }
  }

  private statement(start: number): number {
    this.terms.length = this.ends.length = this.triples.length = this.newLines = this.newBlanks = 0;
    this.ends.push(0);
    let at = this.skipGap(start);
    if (at === UNUSUAL) return UNUSUAL;
    const isBracketed = this.bytes[at] === OPEN_BRACKET;
    at = this.skipGap(isBracketed ? this.bracketed(at, 0) : this.closeTerm(this.terms.resource(at)));
    if (at === UNUSUAL) return UNUSUAL;
    if (this.bytes[at] !== DOT || this.triples.length === 0) at = this.properties(at, 0, 0);
    return at !== UNUSUAL && this.bytes[at] === DOT && isSpace(this.bytes[at + 1]) ? at + 1 : UNUSUAL;
  }

  /** One predicate or more, each with its objects. It ends on the first byte of whatever follows. */
  private properties(start: number, subject: number, depth: number): number {
    const { bytes } = this;
    for (let at = start; ; ) {
      const predicate = this.ends.length - 1;
      at = this.closeTerm(this.verb(at));
      for (let isFirst = true; at !== UNUSUAL && (isFirst || bytes[at] === COMMA); isFirst = false) {
        at = this.skipGap(isFirst ? at : at + 1);
        if (at === UNUSUAL) return UNUSUAL;
        this.triples.push(subject);
        this.triples.push(predicate);
        this.triples.push(this.ends.length - 1);
        at = this.skipGap(
          bytes[at] === OPEN_BRACKET ? this.bracketed(at, depth) : this.closeTerm(this.terms.object(at)),
        );
      }
      if (at === UNUSUAL || bytes[at] !== SEMICOLON) return at;
      at = this.skipGap(at + 1);
      if (at === UNUSUAL || bytes[at] === DOT || bytes[at] === CLOSE_BRACKET) return at;
    }
  }

  /** White space must follow, or a name might go on with what is taken for the object. */
  private verb(start: number): number {
    const isType = this.bytes[start] === LOWER_A && isSpace(this.bytes[start + 1]);
    if (isType) this.terms.put(TYPE);
    const end = isType ? start + 1 : this.terms.iri(start);
    return end !== UNUSUAL && isSpace(this.bytes[end]) ? end : UNUSUAL;
  }

  /** A blank node with its properties, if any. */
  private bracketed(start: number, depth: number): number {
    const node = this.ends.length - 1;
    this.terms.text(`_:${this.blankPrefix}${generatedLabel(this.counter.generated + this.newBlanks++)}`);
    let at = this.skipGap(this.closeTerm(start + 1));
    if (at === UNUSUAL || depth === MAX_DEPTH) return UNUSUAL;
    if (this.bytes[at] !== CLOSE_BRACKET) at = this.properties(at, node, depth + 1);
    return at !== UNUSUAL && this.bytes[at] === CLOSE_BRACKET ? at + 1 : UNUSUAL;
  }

  private closeTerm(end: number): number {
    this.ends.push(this.terms.length);
    return end;
  }

  /** White space and comments. The end of the chunk is unusual, and so is a CR that ends a line alone. */
  private skipGap(start: number): number {
    const { bytes } = this;
    let isComment = false;
    for (let at = start; at !== UNUSUAL && at < bytes.length; at++) {
      const byte = bytes[at];
      if (byte === LF) {
        this.newLines++;
        isComment = false;
      } else if (byte === CR) {
        if (bytes[at + 1] !== LF) return UNUSUAL;
      } else if (byte === HASH) {
        isComment = true;
      } else if (!isComment && byte !== SPACE && byte !== TAB) {
        return at;
      }
    }
    return UNUSUAL;
  }

  private commit(graph: number): void {
    const { sink, ids } = this;
    const { bytes, view } = this.terms;
    const ends = this.ends.ids;
    const triples = this.triples.ids;
    ids.length = 0;
    for (let term = 1; term < this.ends.length; term++)
      ids.push(sink.internBytes(bytes, view, ends[term - 1], ends[term]));
    for (let at = 0; at < this.triples.length; at += 3) {
      sink.add(ids.ids[triples[at]], ids.ids[triples[at + 1]], ids.ids[triples[at + 2]], graph);
    }
    this.lines += this.newLines;
    this.counter.generated += this.newBlanks;
  }
}

/** The end of the first line from `start` on that ends with a dot, and so probably a statement; or of the chunk. */
export function likelyStatementEnd(chunk: Buffer, start: number): number {
  for (let end = chunk.indexOf(LF, start); end >= 0; end = chunk.indexOf(LF, end + 1)) {
    let last = end - 1;
    while (last >= start && chunk[last] !== LF && isSpace(chunk[last])) last--;
    if (last >= start && chunk[last] === DOT) return end + 1;
  }
  return chunk.length;
}

function isSpace(byte: number): boolean {
  return byte === SPACE || byte === LF || byte === TAB || byte === CR;
}
