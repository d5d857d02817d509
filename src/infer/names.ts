import { iri, type Term } from '../rdf/term.js';
import { OWL, RDF, RDFS } from '../rdf/vocabulary.js';

const NAMESPACES = { rdf: RDF, rdfs: RDFS, owl: OWL };

/** A term of the vocabularies that the rules speak of. */
export type Name = `${keyof typeof NAMESPACES}:${string}`;

export function termNamed(name: Name): Term {
  const [prefix, local] = name.split(':');
  return iri(NAMESPACES[prefix as keyof typeof NAMESPACES] + local);
}

/** These hold trivially between a thing and itself, and are never concluded there. */
export const IRREFLEXIVE: Name[] = [
  'rdfs:subClassOf',
  'rdfs:subPropertyOf',
  'owl:sameAs',
  'owl:equivalentClass',
  'owl:equivalentProperty',
];
