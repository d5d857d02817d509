import type { Variable } from '../algebra/algebra.js';
import { datatypeOf, isLiteral, lexicalForm, type Term, unicodeEscape } from '../rdf/term.js';
import { XSD } from '../rdf/vocabulary.js';
import { ByteSink } from './byte-sink.js';
import type { TermBytes } from './bytes.js';
import type { ResultWriter } from './writer.js';

const MEASURED_ROWS = 100;
/** A longer cell is written whole and pushes the rest of its row along, but does not widen its column. */
const MAX_COLUMN_WIDTH = 100;

/** The lexical forms that Turtle writes without quotes. */
const BARE_FORMS = new Map([
  [`${XSD}integer`, /^[+-]?\d+$/],
  [`${XSD}decimal`, /^[+-]?\d*\.\d+$/],
  [`${XSD}double`, /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)[eE][+-]?\d+$/],
  [`${XSD}boolean`, /^(?:true|false)$/],
]);
const STEERS_TERMINAL = /[\p{Cc}\p{Bidi_Control}\u2028\u2029]/gu;
const NO_WIDTH = /[\p{Mn}\p{Me}\p{Cf}]/u;
const DOUBLE_WIDTH =
  /[\p{Emoji_Presentation}\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{20000}-\u{3fffd}]/u;

/** An aligned table for terminals. The first rows set the widths, and later rows stream. */
export class TableWriter extends ByteSink implements ResultWriter {
  private row: string[];
  private held: string[][] = [];
  private widths: number[] | undefined;
  private rowCount = 0;

  constructor(private readonly variables: Variable[]) {
    super();
    this.row = variables.map(() => '');
  }

  term(column: number, source: TermBytes, start: number, end: number): void {
    this.row[column] = displayed(source.bytes.toString('utf8', start, end));
  }

  endRow(): void {
    if (this.widths) this.putLine(this.row, this.widths);
    else if (this.held.push(this.row) === MEASURED_ROWS) this.putHeld();
    this.row = this.variables.map(() => '');
    this.rowCount++;
  }

  end(): void {
    if (!this.widths) this.putHeld();
    this.putText(`(${this.rowCount} ${this.rowCount === 1 ? 'row' : 'rows'})\n`);
  }

  private putHeld(): void {
    const widths = this.variables.map((variable, column) => {
      const cells = this.held.map((row) => widthOf(row[column]));
      return Math.max(widthOf(variable), ...cells.filter((width) => width <= MAX_COLUMN_WIDTH));
    });
    const rule = widths.map((width) => '-'.repeat(width));
    if (widths.length > 0) for (const line of [this.variables, rule, ...this.held]) this.putLine(line, widths);
    this.widths = widths;
    this.held = [];
  }

  private putLine(cells: string[], widths: number[]): void {
    const padded = cells.map((cell, column) => cell + ' '.repeat(Math.max(0, widths[column] - widthOf(cell))));
    this.putText(`${padded.join(' | ').trimEnd()}\n`);
  }
}

function displayed(term: Term): string {
  if (isLiteral(term) && BARE_FORMS.get(datatypeOf(term))?.test(lexicalForm(term))) return lexicalForm(term);
  return term
    .replace(/(?<="\^\^)<http:\/\/www\.w3\.org\/2001\/XMLSchema#(\w+)>$/, 'xsd:$1')
    .replace(STEERS_TERMINAL, unicodeEscape);
}

function widthOf(text: string): number {
  if (!/[^ -~]/.test(text)) return text.length;
  let width = 0;
  for (const character of text) if (!NO_WIDTH.test(character)) width += DOUBLE_WIDTH.test(character) ? 2 : 1;
  return width;
}
