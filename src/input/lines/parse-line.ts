import { blank, iri, languageLiteral, literal, type Term, tripleTerm } from '../../rdf/term.js';
import {
  BLANK_LABEL,
  checkDatatype,
  checkIriCharacters,
  checkLanguage,
  checkSurrogates,
  excerpt,
  isAbsoluteIri,
  SyntaxFault,
  writtenLabel,
} from '../term-rules.js';

export type Statement = [subject: Term, predicate: Term, object: Term, graph: Term | undefined];

export interface LineSyntax {
  blankPrefix: string;
  allowsGraphs: boolean;
}

const MAX_NESTING = 256;
const LABEL = new RegExp(BLANK_LABEL, 'uy');
/** An IRI that is its own canonical text, as most are even on an unusual line. */
const PLAIN_IRI = /<[A-Za-z][A-Za-z0-9+.-]*:[!#-;=?-[\]_a-z~\u0080-\uffff]*>/y;
const TAG = /[\w-]*/y;
const VERSION = /^VERSION[ \t]*"[^"\\]*"[ \t]*(#|$)/;
const HEX = /^[0-9A-Fa-f]+$/;
const ESCAPES: Record<string, string> = { t: '\t', b: '\b', n: '\n', r: '\r', f: '\f', '"': '"', "'": "'", '\\': '\\' };

/** One line of N-Triples or N-Quads 1.2, by the whole grammar. Gives nothing for a line with no statement. */
export function parseLine(text: string, syntax: LineSyntax): Statement | undefined {
  return new LineParser(text, syntax).statement();
}

class LineParser {
  private at: number;

  constructor(
    private readonly text: string,
    private readonly syntax: LineSyntax,
  ) {
    // Joining files leaves their byte-order marks at the starts of lines.
    this.at = text[0] === '\ufeff' ? 1 : 0;
  }

  statement(): Statement | undefined {
    if (this.atLineEnd() || (this.next() === 'V' && VERSION.test(this.text.slice(this.at)))) return undefined;
    const statement: Statement = [this.subject(), this.predicate(), this.object(0), undefined];
    if (this.next() === '<' || this.next() === '_') {
      if (!this.syntax.allowsGraphs) throw this.expected('"." (a graph name needs N-Quads)');
      statement[3] = this.resource('a graph name');
    }
    if (!this.accept('.')) throw this.expected('"."');
    if (!this.atLineEnd()) throw this.expected('the end of the line');
    return statement;
  }

  private subject(): Term {
    return this.resource('an IRI or a blank node as subject');
  }

  private predicate(): Term {
    return this.iri('an IRI as predicate');
  }

  private object(depth: number): Term {
    if (this.next() === '"') return this.literal();
    if (!this.accept('<<(')) return this.resource('an object');
    if (depth === MAX_NESTING) throw new SyntaxFault(`triple terms are nested more than ${MAX_NESTING} deep`);
    const term = tripleTerm(this.subject(), this.predicate(), this.object(depth + 1));
    if (!this.accept(')>>')) throw this.expected('")>>"');
    return term;
  }

  private resource(role: string): Term {
    if (!this.accept('_:')) return this.iri(role);
    return blank(this.syntax.blankPrefix + writtenLabel(this.match(LABEL, 'a blank node label')));
  }

  private iri(role: string): Term {
    this.next();
    const start = this.at;
    PLAIN_IRI.lastIndex = start;
    if (!PLAIN_IRI.test(this.text)) return iri(this.iriValue(role));
    this.at = PLAIN_IRI.lastIndex;
    return this.text.slice(start, this.at);
  }

  private iriValue(role: string): string {
    if (this.next() !== '<' || this.text[this.at + 1] === '<') throw this.expected(role);
    const end = this.text.indexOf('>', this.at);
    if (end < 0) throw new SyntaxFault(`the IRI ${excerpt(this.text.slice(this.at))} has no closing ">"`);
    const written = this.text.slice(this.at + 1, end);
    checkIriCharacters(written.includes('\\') ? written.replace(/\\(?=[uU])/g, '') : written);
    const value = unescaped(written);
    if (!isAbsoluteIri(value)) throw new SyntaxFault(`the IRI ${excerpt(value)} is relative; it must be absolute here`);
    this.at = end + 1;
    return value;
  }

  private literal(): Term {
    const { text } = this;
    let end = this.at + 1;
    while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
    if (end >= text.length)
      throw new SyntaxFault(`the literal ${excerpt(text.slice(this.at + 1))} has no closing quote`);
    const lexical = unescaped(text.slice(this.at + 1, end));
    this.at = end + 1;
    if (this.accept('^^')) {
      const datatype = this.iriValue('a datatype IRI');
      checkDatatype(datatype);
      return literal(lexical, datatype);
    }
    if (!this.accept('@')) return literal(lexical);
    const [language, ...rest] = this.match(TAG, 'a language tag').split('--');
    checkLanguage(language);
    if (rest.length === 0) return languageLiteral(lexical, language);
    const direction = rest.join('--');
    if (direction === 'ltr' || direction === 'rtl') return languageLiteral(lexical, language, direction);
    throw new SyntaxFault(`the base direction ${excerpt(direction)} is neither ltr nor rtl`);
  }

  /** Skips white space and shows the character after it. */
  private next(): string | undefined {
    while (this.text[this.at] === ' ' || this.text[this.at] === '\t') this.at++;
    return this.text[this.at];
  }

  private atLineEnd(): boolean {
    return (this.next() ?? '#') === '#';
  }

  private accept(token: string): boolean {
    if (this.next() !== token[0] || !this.text.startsWith(token, this.at)) return false;
    this.at += token.length;
    return true;
  }

  private match(pattern: RegExp, role: string): string {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.text)?.[0];
    if (!found) throw this.expected(role);
    this.at += found.length;
    return found;
  }

  private expected(what: string): SyntaxFault {
    const rest = this.text.slice(this.at);
    return new SyntaxFault(`expected ${what}, but ${rest ? `found ${excerpt(rest)}` : 'the line ends'}`);
  }
}

function unescaped(written: string): string {
  let at = written.indexOf('\\');
  if (at < 0) return written;
  let value = '';
  let copied = 0;
  for (; at >= 0; at = written.indexOf('\\', copied)) {
    const kind = written[at + 1];
    const end = at + (kind === 'u' ? 6 : kind === 'U' ? 10 : 2);
    const character = end === at + 2 ? ESCAPES[kind] : characterOf(written.slice(at + 2, end));
    if (character === undefined || end > written.length) {
      throw new SyntaxFault(`${written.slice(at, end).replace(/\p{Cc}/gu, '?')} is not a valid escape`);
    }
    value += written.slice(copied, at) + character;
    copied = end;
  }
  value += written.slice(copied);
  checkSurrogates(value);
  return value;
}

function characterOf(digits: string): string | undefined {
  const codePoint = Number.parseInt(digits, 16);
  return HEX.test(digits) && codePoint <= 0x10ffff ? String.fromCodePoint(codePoint) : undefined;
}
