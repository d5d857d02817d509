// What the full lexer and the quick scanners must agree on. Nothing here loads the parser.
import { literal, type Term } from '../src/rdf/term.js';
import { XSD } from '../src/rdf/vocabulary.js';

/** One white space character or one whole comment. A text matches a run of these in one way only. */
export const GAP = String.raw`(?:[ \t\r\n]|#[^\r\n]*(?![^\r\n]))`;

/** A bare index name. */
export const NAME = '[A-Za-z_][A-Za-z0-9_]*';

export function numberTerm(text: string): Term {
  if (/e/i.test(text)) return literal(text, `${XSD}double`);
  return literal(text, text.includes('.') ? `${XSD}decimal` : `${XSD}integer`);
}

/** LIMIT and OFFSET may have any number of digits, but no result is longer than this. */
export function rowCount(count: number): number {
  return Math.min(count, Number.MAX_SAFE_INTEGER);
}
