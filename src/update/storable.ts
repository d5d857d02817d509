import { SparqlpError } from '../errors.js';
import {
  checkDatatype,
  checkIriCharacters,
  checkLanguage,
  excerpt,
  isAbsoluteIri,
  SyntaxFault,
} from '../input/term-rules.js';
import {
  datatypeOf,
  iriValue,
  isIri,
  isLiteral,
  isTripleTerm,
  languageOf,
  type Term,
  tripleParts,
} from '../rdf/term.js';

/** SPARQL's grammar and other servers let through some terms that are no RDF, and that a dump could not bring back. */
export function storable(term: Term): Term {
  try {
    check(term);
    return term;
  } catch (error) {
    throw error instanceof SyntaxFault ? new SparqlpError('bad-request', `cannot insert: ${error.message}`) : error;
  }
}

function check(term: Term): void {
  if (isIri(term)) checkIri(iriValue(term));
  else if (isTripleTerm(term)) tripleParts(term).forEach(check);
  else if (isLiteral(term) && term.endsWith('>')) {
    checkIri(datatypeOf(term));
    checkDatatype(datatypeOf(term));
  } else if (isLiteral(term) && !term.endsWith('"')) checkLanguage(languageOf(term));
}

function checkIri(value: string): void {
  checkIriCharacters(value);
  if (!isAbsoluteIri(value)) throw new SyntaxFault(`the IRI ${excerpt(value)} is relative`);
}
