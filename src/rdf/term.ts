import { RDF_DIR_LANG_STRING, RDF_LANG_STRING, XSD_STRING } from './vocabulary.js';

/**
 * An RDF term as its canonical N-Triples text: `<iri>`, `_:label`, `"text"`, `"1"^^<iri>`, `"text"@en--ltr`
 * or `<<( s p o )>>`. One form serves the dictionary, the indexes and the writers: it holds no raw tab,
 * newline or NUL, and what stands between the quotes or angle brackets is also a valid JSON string body.
 *
 * A language tag keeps its spelling but compares without case, so compare terms by `termIdentity`.
 */
export type Term = string;

export type Direction = 'ltr' | 'rtl';

// biome-ignore lint/suspicious/noControlCharactersInRegex: these are the characters that N-Triples escapes
const ESCAPED_IN_LITERAL = /[\u0000-\u001f"\\\u007f\ufffe\uffff]/g;
// biome-ignore lint/suspicious/noControlCharactersInRegex: as above
const ESCAPED_IN_IRI = /[\u0000-\u0020<>"{}|^`\\\u007f]/g;
const SHORT_ESCAPES: Record<string, string> = {
  '\b': '\\b',
  '\t': '\\t',
  '\n': '\\n',
  '\f': '\\f',
  '\r': '\\r',
  '"': '\\"',
  '\\': '\\\\',
};

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`;
}

function quote(text: string): string {
  return `"${text.replace(ESCAPED_IN_LITERAL, (character) => SHORT_ESCAPES[character] ?? unicodeEscape(character))}"`;
}

function withoutEscapes(body: string): string {
  return body.includes('\\') ? JSON.parse(`"${body}"`) : body;
}

export function iri(value: string): Term {
  return `<${value.replace(ESCAPED_IN_IRI, unicodeEscape)}>`;
}

/** `label` must be a valid N-Triples blank node label. */
export function blank(label: string): Term {
  return `_:${label}`;
}

export function literal(lexical: string, datatype: string = XSD_STRING): Term {
  return datatype === XSD_STRING ? quote(lexical) : `${quote(lexical)}^^${iri(datatype)}`;
}

/** `language` must match the N-Triples LANGTAG rule. */
export function languageLiteral(lexical: string, language: string, direction?: Direction | ''): Term {
  return `${quote(lexical)}@${language}${direction ? `--${direction}` : ''}`;
}

/** Inside a triple term a language tag is lower-cased, so that equal triple terms have equal text. */
export function tripleTerm(subject: Term, predicate: Term, object: Term): Term {
  return `<<( ${subject} ${predicate} ${termIdentity(object)} )>>`;
}

export function isIri(term: Term): boolean {
  return term[0] === '<' && term[1] !== '<';
}

export function isBlank(term: Term): boolean {
  return term[0] === '_';
}

export function isLiteral(term: Term): boolean {
  return term[0] === '"';
}

export function isTripleTerm(term: Term): boolean {
  return term[0] === '<' && term[1] === '<';
}

export function iriValue(term: Term): string {
  return withoutEscapes(term.slice(1, -1));
}

export function lexicalForm(term: Term): string {
  return withoutEscapes(term.slice(1, term.lastIndexOf('"')));
}

/** What follows a literal's closing quote: nothing, `@tag` or `^^<iri>`. */
export function suffixOf(term: Term): string {
  return term.slice(term.lastIndexOf('"') + 1);
}

/** A literal's datatype, as a bare IRI. */
export function datatypeOf(term: Term): string {
  const suffix = suffixOf(term);
  if (suffix === '') return XSD_STRING;
  if (suffix[0] === '^') return iriValue(suffix.slice(2));
  return suffix.includes('--') ? RDF_DIR_LANG_STRING : RDF_LANG_STRING;
}

/** A literal's language tag as it was spelled, or the empty string. */
export function languageOf(term: Term): string {
  const suffix = suffixOf(term);
  return suffix[0] === '@' ? suffix.slice(1).split('--')[0] : '';
}

export function directionOf(term: Term): Direction | '' {
  const suffix = suffixOf(term);
  return suffix[0] === '@' && suffix.includes('--') ? (suffix.slice(-3) as Direction) : '';
}

/** A triple term's subject and predicate hold no space, so the first two spaces divide it. */
export function tripleParts(term: Term): [subject: Term, predicate: Term, object: Term] {
  const subjectEnd = term.indexOf(' ', 4);
  const predicateEnd = term.indexOf(' ', subjectEnd + 1);
  return [term.slice(4, subjectEnd), term.slice(subjectEnd + 1, predicateEnd), term.slice(predicateEnd + 1, -4)];
}

/** Text that is equal exactly for equal terms: the term with its language tag in lower case. */
export function termIdentity(term: Term): string {
  const last = term[term.length - 1];
  if (term[0] !== '"' || last === '"' || last === '>') return term;
  const tagStart = term.lastIndexOf('@');
  return term.slice(0, tagStart) + term.slice(tagStart).toLowerCase();
}

/** Whether RDF allows these terms in these places. */
export function isValidTriple(subject: Term, predicate: Term): boolean {
  return (isIri(subject) || isBlank(subject)) && isIri(predicate);
}
