import type { Variable } from '../algebra/algebra.js';
import { iriValue, isIri, isLiteral, isTripleTerm, lexicalForm, type Term, tripleParts } from '../rdf/term.js';
import { closingQuote, QUOTE, startsIri } from '../rdf/term-bytes.js';
import { ByteSink } from './byte-sink.js';
import { byteSet, type Fragment, fragment, type TermBytes } from './bytes.js';
import { perVariableList, type ResultWriter } from './writer.js';

const TAB = 0x09;
const COMMA = 0x2c;
const LF = fragment('\n');
const CRLF = fragment('\r\n');
const tsvHeadOf = perVariableList((names) => fragment(`${names.map((name) => `?${name}`).join('\t')}\n`));
const csvHeadOf = perVariableList((names) => fragment(`${names.join(',')}\r\n`));

abstract class SeparatedWriter extends ByteSink {
  private column = 0;

  constructor(
    private readonly width: number,
    private readonly separator: number,
    private readonly lineEnd: Fragment,
  ) {
    super();
  }

  endRow(): void {
    this.moveTo(this.width - 1);
    this.put(this.lineEnd);
    this.column = 0;
  }

  end(): void {
    // The last row's line end also ends the document.
  }

  protected moveTo(column: number): void {
    for (; this.column < column; this.column++) this.putByte(this.separator);
  }
}

/** SPARQL Query Results TSV, whose cells are canonical terms as they are. */
export class TsvWriter extends SeparatedWriter implements ResultWriter {
  constructor(variables: Variable[]) {
    super(variables.length, TAB, LF);
    this.put(tsvHeadOf(variables));
  }

  term(column: number, source: TermBytes, start: number, end: number): void {
    this.moveTo(column);
    this.copy(source, start, end);
  }
}

const CSV_SPECIAL = byteSet(',\\');
const FORMULA = /^(?:[\t\r\n]|\s*[=+\-@＝＋－＠])/;
// Where the list separator is a semicolon or a tab, a spreadsheet starts a new cell there and disregards our quotes.
const FORMULA_AFTER_BREAK = /(?<=[;\t\r\n])(?=[ "]*[=+\-@＝＋－＠])/g;
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;

/** SPARQL Query Results CSV. With `defuse`, an apostrophe precedes text that a spreadsheet would run as a formula. */
export class CsvWriter extends SeparatedWriter implements ResultWriter {
  constructor(
    variables: Variable[],
    private readonly defuse: boolean,
  ) {
    super(variables.length, COMMA, CRLF);
    this.put(csvHeadOf(variables));
  }

  term(column: number, source: TermBytes, start: number, end: number): void {
    this.moveTo(column);
    if (!this.defuse && this.copyPlain(source, start, end)) return;
    const value = cellValue(source.bytes.toString('utf8', start, end));
    const text = this.defuse ? defused(value) : value;
    // Quotes tell the empty string from an unbound variable.
    this.putText(text === '' || /[",\r\n]/.test(text) ? quoted(text) : text);
  }

  private copyPlain(source: TermBytes, start: number, end: number): boolean {
    const { bytes } = source;
    const isLiteral = bytes[start] === QUOTE;
    if (!isLiteral && !startsIri(bytes, start)) return false;
    const closing = isLiteral ? closingQuote(bytes, end) : end - 1;
    return closing > start + 1 && this.copyUnless(CSV_SPECIAL, source, start + 1, closing);
  }
}

function quoted(text: string): string {
  return `"${text.replaceAll('"', '""')}"`;
}

function defused(text: string): string {
  if (NUMBER.test(text)) return text;
  return (FORMULA.test(text) ? "'" : '') + text.replace(FORMULA_AFTER_BREAK, "'");
}

function cellValue(term: Term): string {
  if (isIri(term)) return iriValue(term);
  if (isLiteral(term)) return lexicalForm(term);
  if (!isTripleTerm(term)) return term;
  const parts = tripleParts(term).map((part) => (isLiteral(part) ? quoted(lexicalForm(part)) : cellValue(part)));
  return `<<( ${parts.join(' ')} )>>`;
}
