import { SparqlpError } from '../errors.js';
import {
  directionOf,
  iriValue,
  isIri,
  isLiteral,
  isTripleTerm,
  lexicalForm,
  type Term,
  tripleParts,
} from '../rdf/term.js';
import { RDF } from '../rdf/vocabulary.js';
import { namedGraphError, QuadWriter } from './quad-writer.js';
import { escapeXml, XML_DECLARATION } from './xml-text.js';
import { literalAttributes } from './xml-writer.js';

const NAME_START =
  /[A-Z_a-z\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0370-\u037d\u037f-\u1fff\u200c-\u200d\u2070-\u218f\u2c00-\u2fef\u3001-\ud7ff\uf900-\ufdcf\ufdf0-\ufffd\u{10000}-\u{effff}]/u;
const NAME_REST = /[\u0300-\u036f\-.0-9\u00b7\u203f\u2040]/;

/** As an element, each of these is syntax or (`li`) stands for another predicate. */
const RESERVED = new Set(
  'RDF ID about parseType resource nodeID datatype Description li aboutEach aboutEachPrefix bagID'
    .split(' ')
    .map((name) => RDF + name),
);
const XMLNS = 'http://www.w3.org/2000/xmlns/';

interface PropertyName {
  name: string;
  declaration: string;
}

export class RdfXmlWriter extends QuadWriter {
  private property: PropertyName = { name: '', declaration: '' };
  /** The attributes, other than the subject, of the open description. */
  private open: string | undefined;

  constructor() {
    super();
    this.putText(`${XML_DECLARATION}<rdf:RDF xmlns:rdf="${RDF}">\n`);
  }

  end(): void {
    this.endDescription();
    this.putText('</rdf:RDF>\n');
  }

  protected putQuad(): void {
    if (this.graph.changed) throw namedGraphError('RDF/XML', this.graph.text);
    if (this.predicate.changed) this.property = propertyName(this.predicate.text);
    const object = this.object.text;
    // An RDF 1.1 parser takes the version for a property, so only what needs it stands under it.
    const version = isTripleTerm(object) || (isLiteral(object) && directionOf(object)) ? ' rdf:version="1.2"' : '';
    if (this.subject.changed || this.open !== version) {
      this.endDescription();
      this.putText(`  <rdf:Description${version} ${nodeAttribute('about', this.subject.text)}>\n`);
      this.open = version;
    }
    this.putText(`    ${propertyElement(this.property, object)}\n`);
  }

  private endDescription(): void {
    if (this.open !== undefined) this.putText('  </rdf:Description>\n');
  }
}

/** A label may start with a digit and an XML name may not, so every label gets a letter in front. */
function nodeAttribute(iriAttribute: 'about' | 'resource', node: Term): string {
  return isIri(node) ? `rdf:${iriAttribute}="${escapeXml(iriValue(node))}"` : `rdf:nodeID="b${node.slice(2)}"`;
}

function propertyElement({ name, declaration }: PropertyName, object: Term): string {
  const start = `<${name}${declaration}`;
  if (isLiteral(object)) {
    return `${start}${literalAttributes(object, 'rdf:datatype')}>${escapeXml(lexicalForm(object))}</${name}>`;
  }
  if (!isTripleTerm(object)) return `${start} ${nodeAttribute('resource', object)}/>`;
  const [subject, predicate, inner] = tripleParts(object);
  const property = propertyElement(propertyName(predicate), inner);
  const description = `<rdf:Description ${nodeAttribute('about', subject)}>${property}</rdf:Description>`;
  return `${start} rdf:parseType="Triple">${description}</${name}>`;
}

/** Splits a predicate before the longest XML name that ends it. */
function propertyName(predicate: Term): PropertyName {
  const value = iriValue(predicate);
  if (RESERVED.has(value)) throw unwritable(predicate, 'its name is part of the syntax');
  const characters = [...value];
  let split = characters.length;
  for (let i = characters.length - 1; i > 0; i--) {
    if (NAME_START.test(characters[i])) split = i;
    else if (!NAME_REST.test(characters[i])) break;
  }
  const namespace = characters.slice(0, split).join('');
  const local = characters.slice(split).join('');
  if (local === '') throw unwritable(predicate, 'it does not end in an XML name');
  if (namespace === XMLNS) throw unwritable(predicate, 'XML reserves its namespace');
  if (namespace === RDF) return { name: `rdf:${local}`, declaration: '' };
  return { name: `p:${local}`, declaration: ` xmlns:p="${escapeXml(namespace)}"` };
}

function unwritable(predicate: Term, cause: string): SparqlpError {
  return new SparqlpError(
    'not-acceptable',
    `RDF/XML cannot write the predicate ${predicate}: ${cause}; use another format`,
  );
}
