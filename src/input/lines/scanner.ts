import { isUtf8 } from 'node:buffer';
import { viewOf } from '../../columns/byte-builder.js';
import { XSD_STRING } from '../../rdf/vocabulary.js';
import { describeInvalidUtf8 } from '../encoding.js';
import type { QuadSink } from '../sink.js';
import { SyntaxFault } from '../term-rules.js';
import { blankEnd, iriEnd, languageEnd, repeats, STRING_TYPE_ENDING, stringEnd, UNUSUAL } from './byte-terms.js';
import { type LineSyntax, parseLine } from './parse-line.js';

const TAB = 0x09;
const LF = 0x0a;
const CR = 0x0d;
const SPACE = 0x20;
const QUOTE = 0x22;
const DOT = 0x2e;
const LESS_THAN = 0x3c;
const AT_SIGN = 0x40;
const CARET = 0x5e;
const UNDERSCORE = 0x5f;
const XSD_STRING_IRI = Buffer.from(`<${XSD_STRING}>`);

const PREDICATE_SLOT_BITS = 8;
const MAX_FAST_LABEL = 256;

/** A term seen earlier in the chunk. Its id is 0 until it is interned, which waits until its line proves valid. */
class SeenTerm {
  start = 0;
  length = 0;
  id = 0;
  /** For a predicate, the one on the next line last time: the best guess at the next line's. */
  successor: SeenTerm = this;

  set(start: number, end: number): void {
    this.start = start;
    this.length = end - start;
    this.id = 0;
  }
}

export interface BadLine {
  /** Where it starts in the chunk. */
  start: number;
  reason: string;
}

/** Reads N-Triples and N-Quads from bytes. The common line makes no string; any other goes to `parseLine`. */
export class LineScanner {
  /** The number of the next line to be scanned. */
  line = 1;
  statements = 0;

  private readonly subject = new SeenTerm();
  private readonly graph = new SeenTerm();
  private readonly predicates = Array.from({ length: 1 << PREDICATE_SLOT_BITS }, () => new SeenTerm());
  private predicate = this.predicates[0];
  /** Where the text of the literal just scanned ends: short of its written form if that states xsd:string. */
  private literalEnd = 0;
  /** "_:" and the prefix, then room for a label. */
  private readonly label: Buffer;
  private readonly labelView: DataView;

  constructor(
    private readonly sink: QuadSink,
    private readonly syntax: LineSyntax,
  ) {
    this.label = Buffer.concat([Buffer.from(`_:${syntax.blankPrefix}`), Buffer.alloc(MAX_FAST_LABEL)]);
    this.labelView = viewOf(this.label);
  }

  /**
   * Scans whole lines: `bytes` ends with a line end, and not inside a CRLF. Stops at a bad line and returns it, unless
   * `skips` takes it. No id is kept from one call to the next.
   */
  scan(bytes: Buffer, skips?: (bad: BadLine) => boolean): BadLine | undefined {
    const view = viewOf(bytes);
    const isValid = isUtf8(bytes);
    for (const seen of [this.subject, this.graph, ...this.predicates]) seen.set(0, 0);
    for (let start = 0; start < bytes.length; this.line++) {
      const next = isValid ? this.scanCommonLine(bytes, view, start) : UNUSUAL;
      if (next !== UNUSUAL) {
        start = next;
        continue;
      }
      let end = start;
      while (end < bytes.length && bytes[end] !== LF && bytes[end] !== CR) end++;
      const reason =
        isValid || isUtf8(bytes.subarray(start, end))
          ? this.addUnusualLine(bytes.toString('utf8', start, end))
          : describeInvalidUtf8(bytes.subarray(start, end));
      end += bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1;
      if (reason !== undefined) {
        const bad = { start, reason };
        if (!skips?.(bad)) return bad;
      }
      start = end;
    }
    return undefined;
  }

  /** Returns the start of the next line, or UNUSUAL having told the sink nothing. */
  private scanCommonLine(bytes: Buffer, view: DataView, start: number): number {
    const { subject, graph, sink } = this;
    let at = scanResource(subject, bytes, view, start);
    if (at === UNUSUAL || !isSpace(bytes[at])) return UNUSUAL;
    at = this.scanPredicate(bytes, view, skipSpaces(bytes, at + 1));
    if (at === UNUSUAL) return UNUSUAL;

    const objectStart = skipSpaces(bytes, at);
    const isLiteral = bytes[objectStart] === QUOTE;
    at = isLiteral ? this.scanLiteral(bytes, view, objectStart) : resourceEnd(bytes, view, objectStart);
    if (at === UNUSUAL) return UNUSUAL;
    const objectEnd = isLiteral ? this.literalEnd : at;

    const afterObject = at;
    at = skipSpaces(bytes, at);
    const hasGraph = bytes[at] !== DOT;
    if (hasGraph) {
      if (at === afterObject || !this.syntax.allowsGraphs) return UNUSUAL;
      at = scanResource(graph, bytes, view, at);
      if (at === UNUSUAL) return UNUSUAL;
      at = skipSpaces(bytes, at);
      if (bytes[at] !== DOT) return UNUSUAL;
    }
    at = skipSpaces(bytes, at + 1);
    if (bytes[at] !== LF) {
      if (bytes[at] !== CR) return UNUSUAL;
      if (at + 1 < bytes.length && bytes[at + 1] === LF) at++;
    }

    sink.add(
      subject.id || this.internSeen(subject, bytes, view),
      this.predicate.id || this.internSeen(this.predicate, bytes, view),
      this.intern(bytes, view, objectStart, objectEnd),
      hasGraph ? graph.id || this.internSeen(graph, bytes, view) : 0,
    );
    this.statements++;
    return at + 1;
  }

  private scanPredicate(bytes: Buffer, view: DataView, start: number): number {
    const guess = this.predicate.successor;
    if (isRepeatedAt(guess, bytes, view, start)) {
      this.predicate = guess;
      return start + guess.length;
    }
    const end = bytes[start] === LESS_THAN ? iriEnd(bytes, view, start) : UNUSUAL;
    if (end === UNUSUAL) return UNUSUAL;
    const hash = Math.imul(view.getInt32(end - 5, true) + end - start, 0x9e3779b1);
    const slot = this.predicates[hash >>> (32 - PREDICATE_SLOT_BITS)];
    if (!isRepeatedAt(slot, bytes, view, start)) slot.set(start, end);
    this.predicate.successor = slot;
    this.predicate = slot;
    return end;
  }

  private scanLiteral(bytes: Buffer, view: DataView, start: number): number {
    const quoted = stringEnd(bytes, view, start);
    if (quoted === UNUSUAL) return UNUSUAL;
    let end = quoted;
    if (bytes[quoted] === AT_SIGN) {
      end = languageEnd(bytes, quoted);
    } else if (bytes[quoted] === CARET && bytes[quoted + 1] === CARET && bytes[quoted + 2] === LESS_THAN) {
      end = iriEnd(bytes, view, quoted + 2);
      if (end !== UNUSUAL && view.getInt32(end - 4, true) === STRING_TYPE_ENDING) {
        this.literalEnd = quoted;
        return XSD_STRING_IRI.compare(bytes, quoted + 2, end) === 0 ? end : UNUSUAL;
      }
    }
    this.literalEnd = end;
    return end;
  }

  private internSeen(seen: SeenTerm, bytes: Buffer, view: DataView): number {
    seen.id = this.intern(bytes, view, seen.start, seen.start + seen.length);
    return seen.id;
  }

  private intern(bytes: Buffer, view: DataView, start: number, end: number): number {
    if (bytes[start] !== UNDERSCORE) return this.sink.internBytes(bytes, view, start, end);
    const { label } = this;
    let length = label.length - MAX_FAST_LABEL;
    for (let at = start + 2; at < end; at++) label[length++] = bytes[at];
    return this.sink.internBytes(label, this.labelView, 0, length);
  }

  /** Returns what is wrong with the line, if anything. */
  private addUnusualLine(text: string): string | undefined {
    try {
      const statement = parseLine(text, this.syntax);
      if (!statement) return undefined;
      const { sink } = this;
      const [subject, predicate, object, graph] = statement;
      sink.add(sink.intern(subject), sink.intern(predicate), sink.intern(object), graph ? sink.intern(graph) : 0);
      this.statements++;
      return undefined;
    } catch (error) {
      if (error instanceof SyntaxFault) return error.message;
      throw error;
    }
  }
}

/** Scans a subject or graph name, which tends to be that of the line before. */
function scanResource(seen: SeenTerm, bytes: Buffer, view: DataView, start: number): number {
  // A blank node label has no closing mark, so a longer one could start with the same bytes.
  if (isRepeatedAt(seen, bytes, view, start) && isSpace(bytes[start + seen.length])) return start + seen.length;
  const end = resourceEnd(bytes, view, start);
  if (end !== UNUSUAL) seen.set(start, end);
  return end;
}

function resourceEnd(bytes: Buffer, view: DataView, start: number): number {
  if (bytes[start] === LESS_THAN) return iriEnd(bytes, view, start);
  const end = blankEnd(bytes, view, start);
  return end - start > MAX_FAST_LABEL ? UNUSUAL : end;
}

function isRepeatedAt(seen: SeenTerm, bytes: Buffer, view: DataView, start: number): boolean {
  return start + seen.length < bytes.length && repeats(view, seen.start, start, seen.length);
}

function isSpace(byte: number): boolean {
  return byte === SPACE || byte === TAB;
}

function skipSpaces(bytes: Buffer, start: number): number {
  let at = start;
  while (isSpace(bytes[at])) at++;
  return at;
}
