// The second half of reading JSON-LD: from the expanded form to quads. The library's own step merges all nodes
// first, drops invalid terms without a word, and respells doubles that are written as strings.
import type * as Rdf from '@rdfjs/types';
import { RDF, XSD } from '../../rdf/vocabulary.js';
import { excerpt, SyntaxFault } from '../term-rules.js';
import type { CheckingFactory } from './factory.js';
import type { Expanded } from './jsonld-expander.js';

type Resource = Rdf.NamedNode | Rdf.BlankNode;

/** @param spellings how the document writes language tags, which expansion puts in lower case */
export function quadsOf(nodes: Expanded[], factory: CheckingFactory, spellings: Map<string, string>): Rdf.Quad[] {
  const quads: Rdf.Quad[] = [];

  function resource(id: string | null | undefined): Resource {
    if (id === undefined) return factory.blankNode();
    if (id === null) throw new SyntaxFault('an @id or a @type here stands for no IRI');
    return id.startsWith('_:') ? factory.blankNode(id.slice(2)) : factory.namedNode(id);
  }

  function add(subject: Resource, property: string, object: Rdf.Quad_Object, graph?: Resource): void {
    if (property.startsWith('_:')) throw new SyntaxFault(`the blank node ${excerpt(property)} cannot be a predicate`);
    quads.push(factory.quad(subject, factory.namedNode(property), object, graph));
  }

  function node(item: Expanded, graph?: Resource): Resource {
    const subject = resource(item['@id']);
    for (const type of [item['@type'] ?? []].flat()) add(subject, `${RDF}type`, resource(type), graph);
    for (const [property, values] of Object.entries(item)) {
      if (property[0] !== '@') for (const value of values) add(subject, property, term(value, graph), graph);
    }
    for (const [property, values] of Object.entries(item['@reverse'] ?? {})) {
      for (const value of values) add(node(value, graph), property, subject, graph);
    }
    for (const member of item['@graph'] ?? []) term(member, subject);
    for (const other of item['@included'] ?? []) node(other, graph);
    return subject;
  }

  function list(items: Expanded[], graph?: Resource): Resource {
    const cells = [...items.map(() => factory.blankNode()), factory.namedNode(`${RDF}nil`)];
    for (const [position, item] of items.entries()) {
      add(cells[position], `${RDF}first`, term(item, graph), graph);
      add(cells[position], `${RDF}rest`, cells[position + 1], graph);
    }
    return cells[0];
  }

  function term(item: Expanded, graph?: Resource): Rdf.Quad_Object {
    if (item['@list']) return list(item['@list'], graph);
    if (!('@value' in item)) return node(item, graph);
    const { '@value': value, '@language': language, '@direction': direction } = item;
    if (language !== undefined) {
      return factory.literal(String(value), { language: spellings.get(language) ?? language, direction });
    }
    const [lexical, datatype] = typed(value, item['@type'] as string | undefined);
    return factory.literal(lexical, datatype === undefined ? undefined : factory.namedNode(datatype));
  }

  for (const item of nodes) term(item);
  return quads;
}

function typed(value: unknown, datatype: string | undefined): [lexical: string, datatype?: string] {
  if (datatype === '@json') return [canonicalJson(value), `${RDF}JSON`];
  if (typeof value === 'boolean') return [String(value), datatype ?? `${XSD}boolean`];
  if (typeof value !== 'number') return [String(value), datatype];
  const isDouble = value % 1 !== 0 || Math.abs(value) >= 1e21 || datatype === `${XSD}double`;
  if (!isDouble) return [String(value), datatype ?? `${XSD}integer`];
  return [value.toExponential(15).replace(/(\d)0*e\+?/, '$1E'), datatype ?? `${XSD}double`];
}

/** RFC 8785. */
function canonicalJson(value: unknown): string {
  if (typeof value !== 'object' || value === null) return JSON.stringify(value);
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join()}]`;
  const members = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${members.map(([key, member]) => `${JSON.stringify(key)}:${canonicalJson(member)}`).join()}}`;
}
