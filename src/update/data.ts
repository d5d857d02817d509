// INSERT DATA and DELETE DATA.
import type { PatternTerm, Quad, Triple } from '../algebra/algebra.js';
import { Interner } from '../dictionary/interner.js';
import { SparqlpError } from '../errors.js';
import { checkDatatype, checkLanguage, SyntaxFault } from '../input/term-rules.js';
import {
  blank,
  datatypeOf,
  isBlank,
  isLiteral,
  isTripleTerm,
  isValidTriple,
  languageOf,
  type Term,
  tripleParts,
  tripleTerm,
} from '../rdf/term.js';
import { QuadBuilder, renumberQuads } from '../store/quad-columns.js';
import type { Store } from '../store/store.js';
import type { UpdateReport } from './report.js';

export function insertData(quads: Quad[], store: Store): UpdateReport {
  if (quads.length === 0) return { inserted: 0, deleted: 0 };
  let blankPrefix: string | undefined;
  const termOf = (term: PatternTerm): Term => {
    if (typeof term !== 'string') return tripleTerm(...partsOf(term));
    if (!isBlank(term)) return checked(term);
    blankPrefix ??= store.newBlankPrefix();
    return blank(blankPrefix + term.slice(2));
  };
  const partsOf = (triple: Triple): [Term, Term, Term] => {
    const subject = termOf(triple.subject);
    if (isValidTriple(subject, triple.predicate)) return [subject, triple.predicate, termOf(triple.object)];
    throw new SparqlpError(
      'bad-request',
      `cannot insert a triple about ${subject}: a subject is an IRI or a blank node`,
    );
  };

  const terms = new Interner();
  const builder = new QuadBuilder();
  for (const quad of quads) {
    const [subject, predicate, object] = partsOf(quad).map((term) => terms.intern(term));
    builder.add(subject, predicate, object, quad.graph ? terms.intern(quad.graph) : 0);
  }
  const columns = builder.build();
  renumberQuads(columns, store.dictionary.add(terms));
  return { inserted: store.quads.insert(columns), deleted: 0 };
}

/** SPARQL's grammar lets through some literals that are no RDF, and that a dump could not bring back. */
export function checked(term: Term): Term {
  if (isTripleTerm(term)) checked(tripleParts(term)[2]);
  if (!isLiteral(term) || term.endsWith('"')) return term;
  try {
    if (term.endsWith('>')) checkDatatype(datatypeOf(term));
    else checkLanguage(languageOf(term));
    return term;
  } catch (error) {
    throw error instanceof SyntaxFault
      ? new SparqlpError('bad-request', `cannot insert ${term}: ${error.message}`)
      : error;
  }
}

export function deleteData(quads: Quad[], store: Store): UpdateReport {
  // Without blank nodes and variables, only a triple term that RDF forbids is still nested.
  const idOf = (term: PatternTerm): number => (typeof term === 'string' ? store.dictionary.idOf(term) : 0);
  const builder = new QuadBuilder();
  for (const { subject, predicate, object, graph } of quads) {
    const [s, p, o, g] = [idOf(subject), idOf(predicate), idOf(object), graph ? idOf(graph) : 0];
    if (s && p && o && (g || !graph)) builder.add(s, p, o, g);
  }
  return { inserted: 0, deleted: store.quads.remove(builder.build()) };
}
