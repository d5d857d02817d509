// RDF as the checks read it: with Oxigraph's parsers, which share no code with those under test.
import type * as Rdf from '@rdfjs/types';
import oxigraph from 'oxigraph';
import { fromRdfJs } from '../src/rdf/rdfjs.js';
import { iri, iriValue, isLiteral, lexicalForm, type Term } from '../src/rdf/term.js';
import { RDF, RDFS } from '../src/rdf/vocabulary.js';
import type { Row } from './isomorphism.js';

export const NAMESPACES: Record<string, string> = {
  rdf: RDF,
  rdfs: RDFS,
  mf: 'http://www.w3.org/2001/sw/DataAccess/tests/test-manifest#',
  qt: 'http://www.w3.org/2001/sw/DataAccess/tests/test-query#',
  rs: 'http://www.w3.org/2001/sw/DataAccess/tests/result-set#',
  ut: 'http://www.w3.org/2009/sparql/tests/test-update#',
  ht: 'http://www.w3.org/2011/http#',
  cnt: 'http://www.w3.org/2011/content#',
  sd: 'http://www.w3.org/ns/sparql-service-description#',
};

/**
 * A document's distinct quads.
 * @param format a media type or an extension
 */
export function parseQuads(text: string, format: string, baseIri?: string): Row[] {
  const quads = new Map<string, Row>();
  // Lenient, since some suites hold IRIs that the grammars allow and RFC 3987 does not.
  for (const quad of oxigraph.parse(text, { format, base_iri: baseIri, lenient: true })) {
    const row = [quad.subject, quad.predicate, quad.object, quad.graph].map((term) =>
      term.termType === 'DefaultGraph' ? '' : fromRdfJs(term as Rdf.Term),
    );
    quads.set(row.join(' '), row);
  }
  return [...quads.values()];
}

/** A node of a graph. Properties are named with the prefixes of `NAMESPACES`. */
export class Resource {
  private constructor(
    readonly term: Term,
    private readonly bySubject: Map<Term, Row[]>,
  ) {}

  static subjectsOf(rows: Row[]): Resource[] {
    const bySubject = new Map<Term, Row[]>();
    for (const row of rows) bySubject.set(row[0], [...(bySubject.get(row[0]) ?? []), row]);
    return [...bySubject.keys()].map((term) => new Resource(term, bySubject));
  }

  /** An IRI, or a lexical form. */
  get value(): string {
    return isLiteral(this.term) ? lexicalForm(this.term) : iriValue(this.term);
  }

  get localName(): string {
    return this.value.replace(/^.*[#/]/, '');
  }

  isA(localName: string): boolean {
    return this.all('rdf:type').some((type) => type.localName === localName);
  }

  all(property: string): Resource[] {
    const [prefix, local] = property.split(':');
    const predicate = iri(NAMESPACES[prefix] + local);
    const rows = (this.bySubject.get(this.term) ?? []).filter((row) => row[1] === predicate);
    return rows.map((row) => new Resource(row[2], this.bySubject));
  }

  find(property: string): Resource | undefined {
    return this.all(property)[0];
  }

  get(property: string): Resource {
    const found = this.find(property);
    if (!found) throw new Error(`${this.term} has no ${property}`);
    return found;
  }

  list(property: string): Resource[] {
    const items: Resource[] = [];
    for (const head of this.all(property)) {
      for (let cell = head; cell.find('rdf:first'); cell = cell.get('rdf:rest')) items.push(cell.get('rdf:first'));
    }
    return items;
  }
}
