import { iri } from '../rdf/term.js';
import { OWL, RDF, RDFS, XSD } from '../rdf/vocabulary.js';

/** Namespaces by their label, which has no colon. */
export type Prefixes = Map<string, string>;

const WELL_KNOWN: Record<string, string> = {
  rdf: RDF,
  rdfs: RDFS,
  owl: OWL,
  xsd: XSD,
  dc: 'http://purl.org/dc/elements/1.1/',
  dct: 'http://purl.org/dc/terms/',
  foaf: 'http://xmlns.com/foaf/0.1/',
  skos: 'http://www.w3.org/2004/02/skos/core#',
};
const DECLARATION = /^[ \t]*prefix\s+([^\s:]*):\s*<([^<>\s]*)>/gim;
const LOCAL_NAME = /(?<=[/#])[\p{L}\d_](?:[\p{L}\d_.-]*[\p{L}\d_-])?$/u;
const MAX_NAMESPACES = 200;

export function declaredIn(text: string): Prefixes {
  const lines = text.replace(/>[ \t]*(?=prefix\s)/gi, '>\n');
  return new Map(Array.from(lines.matchAll(DECLARATION), ([, label, namespace]) => [label, namespace]));
}

export function declaration(label: string, namespace: string): string {
  return `PREFIX ${label}: ${iri(namespace)}\n`;
}

/** The namespace is empty when no prefixed name could stand for the IRI. */
export function split(value: string): [namespace: string, local: string] {
  const at = value.search(LOCAL_NAME);
  return at < 0 ? ['', value] : [value.slice(0, at), value.slice(at)];
}

export function prefixedName(value: string, prefixes: Prefixes): string | undefined {
  const [namespace, local] = split(value);
  for (const [label, known] of prefixes) if (known && known === namespace) return `${label}:${local}`;
  return undefined;
}

/** A store keeps no prefixes, so each namespace is named after its last word. */
export function prefixesFor(iris: string[]): Prefixes {
  const prefixes = new Map(Object.entries(WELL_KNOWN));
  const namespaces = new Set(iris.map((value) => split(value)[0]));
  for (const known of ['', ...prefixes.values()]) namespaces.delete(known);
  for (const namespace of [...namespaces].slice(0, MAX_NAMESPACES)) {
    const words = namespace.replace(/\.[a-z]+(?=[/#])/gi, '').match(/[a-z][a-z\d]*/gi);
    const word = words?.at(-1)?.toLowerCase() ?? 'ns';
    let label = word;
    for (let number = 2; prefixes.has(label); number++) label = word + number;
    prefixes.set(label, namespace);
  }
  return prefixes;
}
