import type * as RDF from '@rdfjs/types';
import { DataFactory, type Literal } from 'rdf-data-factory';
import { SparqlpError } from '../errors.js';
import {
  blank,
  datatypeOf,
  directionOf,
  iri,
  iriValue,
  isBlank,
  isIri,
  isLiteral,
  languageLiteral,
  languageOf,
  lexicalForm,
  literal,
  type Term,
  tripleParts,
  tripleTerm,
} from './term.js';

/** The stock factory lower-cases language tags. */
export class SpellingFactory<Q extends RDF.BaseQuad = RDF.Quad> extends DataFactory<Q> {
  override literal(value: string, suffix?: string | RDF.NamedNode | RDF.DirectionalLanguage): Literal {
    const term = super.literal(value, suffix);
    const language = typeof suffix === 'string' ? suffix : (suffix as RDF.DirectionalLanguage | undefined)?.language;
    return language ? Object.assign(term, { language }) : term;
  }
}

const factory = new SpellingFactory<RDF.BaseQuad>();

/** Lexical forms, tag spellings and blank node labels carry over as they are, so a label must be valid N-Triples. */
export function fromRdfJs(term: RDF.Term): Term {
  switch (term.termType) {
    case 'NamedNode':
      return iri(term.value);
    case 'BlankNode':
      return blank(term.value);
    case 'Literal':
      return term.language
        ? languageLiteral(term.value, term.language, term.direction ?? '')
        : literal(term.value, term.datatype.value);
    case 'Quad':
      return tripleTerm(fromRdfJs(term.subject), fromRdfJs(term.predicate), fromRdfJs(term.object));
    default:
      throw new SparqlpError('bad-data', `a ${term.termType} is not an RDF term`);
  }
}

export function toRdfJs(term: Term): RDF.NamedNode | RDF.BlankNode | RDF.Literal | RDF.Quad {
  if (isIri(term)) return factory.namedNode(iriValue(term));
  if (isBlank(term)) return factory.blankNode(term.slice(2));
  if (isLiteral(term)) {
    const language = languageOf(term);
    const suffix = language ? { language, direction: directionOf(term) } : factory.namedNode(datatypeOf(term));
    return factory.literal(lexicalForm(term), suffix);
  }
  const [subject, predicate, object] = tripleParts(term).map(toRdfJs);
  return factory.quad(subject, predicate, object) as RDF.Quad;
}
