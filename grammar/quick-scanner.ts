// Reads the commonest spellings of prologues and constants without the parser. Whatever it reads, it reads as
// the parser would; on anything else it gives `undefined`, and the caller leaves the text to the parser.
import { literal, type Term } from '../src/rdf/term.js';
import { GAP, numberTerm } from './terminals.js';

const ABSOLUTE_IRI = '<[A-Za-z][A-Za-z0-9+.-]*:[^\\x00-\\x20<>"{}|^`\\\\\\x7f]*>';
export const PREFIX = String.raw`(?:[A-Za-z](?:[\w.-]*[\w-])?)?:`;

const GAPS = new RegExp(`${GAP}*`, 'y');
const DECLARATION = new RegExp(`prefix[ \\t]+(${PREFIX})[ \\t]*(${ABSOLUTE_IRI})`, 'iy');
const FULL_IRI = new RegExp(ABSOLUTE_IRI, 'y');
/** The look-ahead refuses a name that goes on, as one with an escape or a letter beyond ASCII does. */
const PREFIXED_NAME = new RegExp(String.raw`${PREFIX}(?:[\w:](?:[\w.:-]*[\w:-])?)?(?!\.*[\w:%\\\x80-\uffff-])`, 'y');
const SHORT_STRING = /"(?!"")[^"\\\r\n]*"|'(?!'')[^'\\\r\n]*'/y;
const LANGUAGE = /@[A-Za-z]+(?:-[A-Za-z0-9]+)*(?:--ltr|--rtl)?(?![\w-])/y;
const NUMBER = /[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)[eE][+-]?\d+|\d*\.\d+|\d+)/y;

/** Longer texts go to the parser, which spares the regular expressions and the caches. */
const MAX_LENGTH = 16_384;

const NO_PREFIXES: ReadonlyMap<string, string> = new Map();

/** A client sends the same prologue again and again. */
let lastPrologue = { text: '', prefixes: NO_PREFIXES };

export class QuickScanner {
  at = 0;
  /** From a prefix with its colon to its IRI without the closing bracket. */
  private prefixes = NO_PREFIXES;

  private constructor(readonly text: string) {}

  /** A scanner that stands at the first token after the PREFIX lines. */
  static afterPrologue(text: string): QuickScanner | undefined {
    if (text.length > MAX_LENGTH || !text.isWellFormed()) return undefined;
    const scanner = new QuickScanner(text);
    scanner.readPrologue();
    return scanner;
  }

  private readPrologue(): void {
    const { text } = this;
    if (text.slice(0, lastPrologue.text.length) === lastPrologue.text) {
      this.at = lastPrologue.text.length;
      this.prefixes = lastPrologue.prefixes;
    }
    let prefixes: Map<string, string> | undefined;
    for (let next = this.skipGaps(); next === 'P' || next === 'p'; next = this.skipGaps()) {
      const declaration = this.match(DECLARATION);
      if (!declaration) return;
      prefixes ??= new Map(this.prefixes);
      this.prefixes = prefixes.set(declaration[1], declaration[2].slice(0, -1));
      lastPrologue = { text: text.slice(0, this.at), prefixes };
    }
  }

  /** Moves past white space and comments, and gives the character after them. */
  skipGaps(): string | undefined {
    const next = this.text[this.at];
    if (next > '#') return next;
    this.skip(GAPS);
    return this.text[this.at];
  }

  /** The patterns of `skip`, `take` and `match` are sticky. */
  skip(pattern: RegExp): boolean {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.text)) return false;
    this.at = pattern.lastIndex;
    return true;
  }

  take(pattern: RegExp): string | undefined {
    const start = this.at;
    return this.skip(pattern) ? this.text.slice(start, this.at) : undefined;
  }

  match(pattern: RegExp): RegExpExecArray | null {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text);
    if (found) this.at = pattern.lastIndex;
    return found;
  }

  /** After `undefined` from this or `constant`, the scanner is of no further use. */
  iri(): Term | undefined {
    if (this.text[this.at] === '<') return this.take(FULL_IRI);
    const name = this.take(PREFIXED_NAME);
    if (name === undefined) return undefined;
    const localStart = name.indexOf(':') + 1;
    const namespace = this.prefixes.get(name.slice(0, localStart));
    return namespace && `${namespace}${name.slice(localStart)}>`;
  }

  /** An IRI, a prefixed name, a quoted literal or a number. */
  constant(): Term | undefined {
    const first = this.text[this.at];
    if (first === '"' || first === "'") return this.quotedLiteral();
    if (first > '9') return this.iri();
    const number = this.take(NUMBER);
    return number && numberTerm(number);
  }

  private quotedLiteral(): Term | undefined {
    const lexical = this.take(SHORT_STRING)?.slice(1, -1);
    if (lexical === undefined) return undefined;
    if (this.text[this.at] === '@') {
      const tag = this.take(LANGUAGE);
      return tag && literal(lexical) + tag;
    }
    if (!this.text.startsWith('^^', this.at)) return literal(lexical);
    this.at += 2;
    const datatype = this.iri();
    return datatype && literal(lexical, datatype.slice(1, -1));
  }
}
