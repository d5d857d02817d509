// Arguments that arrive as plain text, from a URL or from JSON.
import { numberTerm } from '../../../grammar/terminals.js';
import { messageOf, SparqlpError } from '../../errors.js';
import { parseLine } from '../../input/lines/parse-line.js';
import { iri, literal, type Term } from '../../rdf/term.js';
import { XSD } from '../../rdf/vocabulary.js';

const NUMBER = /^[+-]?(?:(?:\d+(?:\.\d*)?|\.\d+)[eE][+-]?\d+|\d*\.\d+|\d+)$/;
// biome-ignore lint/suspicious/noControlCharactersInRegex: an IRI cannot hold them
const BARE_IRI = /^[a-z][a-z\d+.-]*:[^\u0000-\u0020<>"{}|^`\\]+$/i;
const N_TRIPLES = /^(?:["<]|_:)/;

/** A term in N-Triples syntax, or else a bare IRI, number or boolean, or else a string. */
export function termOfText(text: string, parameter: string): Term {
  if (text[0] === '<' && text.endsWith('>') && BARE_IRI.test(text.slice(1, -1))) return iri(text.slice(1, -1));
  if (N_TRIPLES.test(text)) return parseTerm(text, parameter);
  if (BARE_IRI.test(text)) return iri(text);
  if (NUMBER.test(text)) return numberTerm(text);
  return text === 'true' || text === 'false' ? literal(text, `${XSD}boolean`) : literal(text);
}

/** JSON's numbers and booleans are read as their text. */
export function termOfJson(value: unknown, parameter: string): Term {
  if (['string', 'number', 'boolean'].includes(typeof value)) return termOfText(String(value), parameter);
  throw new SparqlpError('bad-request', `"${parameter}" must be a string, a number or a boolean`);
}

function parseTerm(text: string, parameter: string): Term {
  let cause = 'it is not one term';
  try {
    // A text of more than one term would take the graph's place, or leave it none.
    const statement = parseLine(`<urn:s> <urn:p> ${text} <urn:g> .`, { blankPrefix: '', allowsGraphs: true });
    if (statement?.[3] === '<urn:g>' && !/[\r\n]/.test(text)) return statement[2];
  } catch (error) {
    cause = error instanceof SparqlpError ? error.reason : messageOf(error);
  }
  throw new SparqlpError('bad-request', `"${parameter}" is not a term in N-Triples syntax: ${cause}`);
}
