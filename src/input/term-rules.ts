/** What every syntax demands of a term, and how blank nodes are named. */
import { RDF_DIR_LANG_STRING, RDF_LANG_STRING } from '../rdf/vocabulary.js';

/** A fault in the text, thrown where its place is not known. The reader of the syntax adds the place. */
export class SyntaxFault extends Error {}

const NAME_START =
  'A-Za-z0-9_\\u00C0-\\u00D6\\u00D8-\\u00F6\\u00F8-\\u02FF\\u0370-\\u037D\\u037F-\\u1FFF\\u200C-\\u200D\\u2070-\\u218F' +
  '\\u2C00-\\u2FEF\\u3001-\\uD7FF\\uF900-\\uFDCF\\uFDF0-\\uFFFD\\u{10000}-\\u{EFFFF}';
const NAME_REST = `\\u0300-\\u036F${NAME_START}\\u00B7\\u203F\\u2040\\-`;
export const BLANK_LABEL = `[${NAME_START}](?:[${NAME_REST}.]*[${NAME_REST}])?`;
const WHOLE_BLANK_LABEL = new RegExp(`^${BLANK_LABEL}$`, 'u');

// biome-ignore lint/suspicious/noControlCharactersInRegex: no IRI holds a control character
const NOT_IN_IRI = /[\u0000-\u0020<>"{}|^`\\]/;
const SCHEME = /^[A-Za-z][A-Za-z0-9+.-]*:/;
const LANGUAGE_TAG = /^[A-Za-z]{1,8}(?:-[A-Za-z0-9]{1,8})*$/;

/** A label that was written keeps its text where it can. One leading underscore is kept for the labels made here. */
export function writtenLabel(label: string): string {
  if (!WHOLE_BLANK_LABEL.test(label)) return `_x${Buffer.from(label, 'utf16le').toString('hex')}`;
  return label[0] === '_' ? `_${label}` : label;
}

export function generatedLabel(serial: number): string {
  return `_g${serial}`;
}

/** Quotes input in a message: short, and with no control characters for a terminal to obey. */
export function excerpt(text: string): string {
  return JSON.stringify(text.length > 80 ? `${text.slice(0, 80)}…` : text);
}

export function checkIriCharacters(value: string): void {
  const found = NOT_IN_IRI.exec(value);
  if (found) {
    const character = found[0] === ' ' ? 'a space' : excerpt(found[0]);
    throw new SyntaxFault(`the IRI ${excerpt(value)} holds ${character}; write it as ${encodeURIComponent(found[0])}`);
  }
}

export function isAbsoluteIri(value: string): boolean {
  return SCHEME.test(value);
}

export function isLanguageTag(tag: string): boolean {
  return LANGUAGE_TAG.test(tag);
}

export function checkLanguage(tag: string): void {
  if (!isLanguageTag(tag)) throw new SyntaxFault(`${excerpt(tag)} is not a language tag, such as en or pt-BR`);
}

export function checkDatatype(datatype: string): void {
  if (datatype === RDF_LANG_STRING || datatype === RDF_DIR_LANG_STRING) {
    throw new SyntaxFault(`a literal of type <${datatype}> must be written with a language tag instead`);
  }
}

export function checkSurrogates(text: string): void {
  if (!text.isWellFormed()) throw new SyntaxFault(`${excerpt(text)} holds half of a surrogate pair`);
}
