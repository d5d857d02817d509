// The common spellings of Turtle's terms, from bytes to canonical text. As in the line scanner, whatever is not
// plainly valid is UNUSUAL, and left to the parser.
import { ByteBuilder, viewOf } from '../../columns/byte-builder.js';
import { iri } from '../../rdf/term.js';
import { standsAt } from '../../rdf/term-bytes.js';
import { XSD } from '../../rdf/vocabulary.js';
import { blankEnd, iriEnd, languageEnd, STRING_TYPE_ENDING, stringEnd, UNUSUAL } from '../lines/byte-terms.js';

const QUOTE = 0x22;
const PERCENT = 0x25;
const PLUS = 0x2b;
const HYPHEN = 0x2d;
const DOT = 0x2e;
const COLON = 0x3a;
const LESS_THAN = 0x3c;
const GREATER_THAN = 0x3e;
const AT_SIGN = 0x40;
const CARET = 0x5e;
const UNDERSCORE = 0x5f;
const LOWER_CASE = 0x20;
const LOWER_E = 0x65;

const LETTER = 1;
const DIGIT = 2;
const HEX_DIGIT = 4;
const IN_PREFIX = 8;
const STARTS_LOCAL = 16;
const IN_LOCAL = 32;
const CLASSES = Uint8Array.from({ length: 256 }, (_, byte) =>
  [/[A-Za-z]/, /\d/, /[\da-fA-F]/, /[\w-]/, /[\w:%]/, /[\w:%.-]/].reduce(
    (classes, pattern, bit) => classes | (Number(pattern.test(String.fromCharCode(byte))) << bit),
    0,
  ),
);

const suffixOf = (type: string): DataView => viewOf(Buffer.from(`"^^<${XSD}${type}>`));
const [STRING, BOOLEAN, INTEGER, DECIMAL, DOUBLE] = ['string', 'boolean', 'integer', 'decimal', 'double'].map(suffixOf);
const TRUTHS = ['true', 'false'].map((word) => Buffer.from(word));

interface Prefix {
  name: Buffer;
  /** Without the closing bracket. */
  namespace: DataView;
}

/** Each method appends the term at `start` of the chunk, and returns its end there. The chunk ends with a line end. */
export class TurtleTerms extends ByteBuilder {
  private source: Buffer = Buffer.alloc(0);
  private sourceView = viewOf(this.source);
  /** By a hash of the name. Of two that collide, the earlier is left to the parser. */
  private readonly prefixes = new Map<number, Prefix>();
  private readonly blankStart: DataView;

  constructor(blankPrefix: string) {
    super();
    this.blankStart = viewOf(Buffer.from(`_:${blankPrefix}`));
  }

  readFrom(chunk: Buffer): void {
    this.source = chunk;
    this.sourceView = viewOf(chunk);
  }

  declare(prefix: string, namespace: string): void {
    const name = Buffer.from(prefix);
    this.prefixes.set(hashOf(name, 0, name.length), {
      name,
      namespace: viewOf(Buffer.from(iri(namespace).slice(0, -1))),
    });
  }

  put(text: DataView): void {
    this.append(text, 0, text.byteLength);
  }

  iri(start: number): number {
    return this.source[start] === LESS_THAN
      ? this.copied(start, iriEnd(this.source, this.sourceView, start))
      : this.prefixedName(start);
  }

  /** An IRI or a labelled blank node. */
  resource(start: number): number {
    if (this.source[start] !== UNDERSCORE) return this.iri(start);
    this.put(this.blankStart);
    return this.copied(start + 2, blankEnd(this.source, this.sourceView, start));
  }

  object(start: number): number {
    const first = this.source[start];
    if (first === QUOTE) return this.quoted(start);
    if (CLASSES[first] & DIGIT || first === HYPHEN || first === PLUS) return this.number(start);
    const end = this.resource(start);
    return end === UNUSUAL && CLASSES[first] & LETTER ? this.truth(start) : end;
  }

  private copied(start: number, end: number): number {
    if (end !== UNUSUAL) this.append(this.sourceView, start, end);
    return end;
  }

  private runEnd(start: number, byteClass: number): number {
    const { source } = this;
    let at = start;
    while (CLASSES[source[at]] & byteClass) at++;
    return at;
  }

  /** It appends nothing when it fails. */
  private prefixedName(start: number): number {
    const { source } = this;
    const colon = this.runEnd(start, IN_PREFIX);
    const prefix = source[colon] === COLON ? this.prefixes.get(hashOf(source, start, colon)) : undefined;
    if (prefix?.name.length !== colon - start || !standsAt(source, start, prefix.name)) return UNUSUAL;
    let end = colon + 1;
    if (CLASSES[source[end]] & STARTS_LOCAL) {
      for (; CLASSES[source[end]] & IN_LOCAL; end++) {
        if (source[end] === PERCENT && this.runEnd(end + 1, HEX_DIGIT) < end + 3) return UNUSUAL;
      }
      while (source[end - 1] === DOT) end--;
    }
    this.put(prefix.namespace);
    this.copied(colon + 1, end);
    this.byte(GREATER_THAN);
    return end;
  }

  private quoted(start: number): number {
    const { source } = this;
    const closed = this.copied(start, stringEnd(source, this.sourceView, start));
    if (closed === UNUSUAL) return UNUSUAL;
    if (source[closed] === AT_SIGN) return this.copied(closed, languageEnd(source, closed));
    if (source[closed] !== CARET || source[closed + 1] !== CARET) return closed;
    const plainLength = this.length;
    const end = this.iri(this.copied(closed, closed + 2));
    if (end === UNUSUAL || this.view.getInt32(this.length - 4, true) !== STRING_TYPE_ENDING) return end;
    const isString = this.build()
      .subarray(plainLength - 1)
      .equals(bytesOf(STRING));
    this.length = plainLength;
    return isString ? end : UNUSUAL;
  }

  private number(start: number): number {
    const { source } = this;
    let end = this.digitsEnd(start);
    let suffix = INTEGER;
    if (end !== UNUSUAL && source[end] === DOT && CLASSES[source[end + 1]] & DIGIT) {
      end = this.runEnd(end + 1, DIGIT);
      suffix = DECIMAL;
    }
    if (end !== UNUSUAL && (source[end] | LOWER_CASE) === LOWER_E) {
      end = this.digitsEnd(end + 1);
      suffix = DOUBLE;
    }
    return this.bare(start, end, suffix);
  }

  /** One digit or more, perhaps after a sign. */
  private digitsEnd(start: number): number {
    const first = start + Number(this.source[start] === HYPHEN || this.source[start] === PLUS);
    const end = this.runEnd(first, DIGIT);
    return end > first ? end : UNUSUAL;
  }

  private truth(start: number): number {
    const word = TRUTHS.find((it) => standsAt(this.source, start, it));
    return word ? this.bare(start, start + word.length, BOOLEAN) : UNUSUAL;
  }

  /** A literal that is written without quotes. */
  private bare(start: number, end: number, suffix: DataView): number {
    this.byte(QUOTE);
    this.copied(start, end);
    this.put(suffix);
    return end;
  }
}

function hashOf(bytes: Buffer, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at < end; at++) hash = (Math.imul(hash, 131) + bytes[at]) & 0x3fffffff;
  return hash;
}

function bytesOf(view: DataView): Uint8Array {
  return new Uint8Array(view.buffer, view.byteOffset, view.byteLength);
}
