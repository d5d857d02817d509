// INSERT DATA and DELETE DATA.
import type { PatternTerm, Quad, Triple } from '../algebra/algebra.js';
import { Interner } from '../dictionary/interner.js';
import { SparqlpError } from '../errors.js';
import { blank, isBlank, isValidTriple, type Term, tripleTerm } from '../rdf/term.js';
import { QuadBuilder, renumberQuads } from '../store/quad-columns.js';
import type { Store } from '../store/store.js';
import type { UpdateReport } from './report.js';
import { storable } from './storable.js';

export function insertData(quads: Quad[], store: Store): UpdateReport {
  if (quads.length === 0) return { inserted: 0, deleted: 0 };
  let blankPrefix: string | undefined;
  const termOf = (term: PatternTerm): Term => {
    if (typeof term !== 'string') return tripleTerm(...partsOf(term));
    if (!isBlank(term)) return storable(term);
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
