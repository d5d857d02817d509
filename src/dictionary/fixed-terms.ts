import { iri, type Term } from '../rdf/term.js';
import { RDF, RDFS } from '../rdf/vocabulary.js';

const RDF_NAMES =
  'type Property Statement subject predicate object Bag Seq Alt value List first rest nil ' +
  'XMLLiteral HTML JSON langString dirLangString PlainLiteral reifies CompoundLiteral language direction';
const RDFS_NAMES =
  'Resource Class Literal Datatype Container ContainerMembershipProperty Proposition ' +
  'subClassOf subPropertyOf domain range label comment member seeAlso isDefinedBy';

/** The RDF and RDFS vocabularies have the same ids in every store: 1 and up, in this order. It never changes. */
export const FIXED_TERMS: readonly Term[] = [
  ...RDF_NAMES.split(' ').map((name) => iri(RDF + name)),
  ...RDFS_NAMES.split(' ').map((name) => iri(RDFS + name)),
];

export const RDF_TYPE_ID = 1;
