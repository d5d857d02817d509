import type { Variable } from '../algebra/algebra.js';
import {
  datatypeOf,
  directionOf,
  iriValue,
  isBlank,
  isIri,
  isTripleTerm,
  languageOf,
  lexicalForm,
  type Term,
  tripleParts,
} from '../rdf/term.js';
import { AT, closingQuote, hasDirection, QUOTE, startsIri } from '../rdf/term-bytes.js';
import { XSD_STRING } from '../rdf/vocabulary.js';
import { ByteSink } from './byte-sink.js';
import { byteSet, type Fragment, fragment, type TermBytes } from './bytes.js';
import { perVariableList, type ResultWriter } from './writer.js';
import { directionAttributes, escapeXml, XML_DECLARATION } from './xml-text.js';

export const XML_RESULTS_START = `${XML_DECLARATION}<sparql xmlns="http://www.w3.org/2005/sparql-results#">\n`;

const layoutOf = perVariableList((names) => {
  const escaped = names.map(escapeXml);
  const variables = escaped.map((name) => `<variable name="${name}"/>`).join('');
  return {
    head: fragment(`${XML_RESULTS_START}<head>${variables}</head>\n<results>\n`),
    bindings: escaped.map((name) => fragment(`<binding name="${name}">`)),
  };
});

// Every character that XML forbids stands behind a backslash in a canonical term.
const SPECIAL = byteSet('&<>\\');
const ROW_START = fragment('<result>');
const ROW_END = fragment('</result>\n');
const BINDING_END = fragment('</binding>');
const IRI_START = fragment('<uri>');
const IRI_END = fragment('</uri>');
const PLAIN_START = fragment('<literal>');
const TYPED_START = fragment('<literal datatype="');
const TAGGED_START = fragment('<literal xml:lang="');
const ATTRIBUTE_END = fragment('">');
const LITERAL_END = fragment('</literal>');
const TAIL = fragment('</results>\n</sparql>\n');

/** SPARQL Query Results XML. */
export class XmlWriter extends ByteSink implements ResultWriter {
  private readonly bindings: Fragment[];
  private inRow = false;

  constructor(variables: Variable[]) {
    super();
    const { head, bindings } = layoutOf(variables);
    this.bindings = bindings;
    this.put(head);
  }

  term(column: number, source: TermBytes, start: number, end: number): void {
    const { bytes } = source;
    if (!this.inRow) this.put(ROW_START);
    this.inRow = true;
    this.put(this.bindings[column]);
    if (startsIri(bytes, start)) {
      this.put(IRI_START);
      this.putBody(source, start + 1, end - 1);
      this.put(IRI_END);
    } else if (bytes[start] === QUOTE) this.putLiteral(source, start, end);
    else this.putText(element(bytes.toString('utf8', start, end)));
    this.put(BINDING_END);
  }

  endRow(): void {
    if (!this.inRow) this.put(ROW_START);
    this.put(ROW_END);
    this.inRow = false;
  }

  end(): void {
    this.put(TAIL);
  }

  private putLiteral(source: TermBytes, start: number, end: number): void {
    const closing = closingQuote(source.bytes, end);
    if (closing + 1 === end) this.put(PLAIN_START);
    else if (source.bytes[closing + 1] !== AT) {
      this.put(TYPED_START);
      this.putBody(source, closing + '"^^<'.length, end - 1);
      this.put(ATTRIBUTE_END);
    } else if (hasDirection(source.bytes, closing, end)) {
      this.putText(`<literal${literalAttributes(source.bytes.toString('utf8', start, end))}>`);
    } else {
      this.put(TAGGED_START);
      this.copy(source, closing + 2, end);
      this.put(ATTRIBUTE_END);
    }
    this.putBody(source, start + 1, closing);
    this.put(LITERAL_END);
  }

  /** Writes what stands between a term's quotes or angle brackets. */
  private putBody(source: TermBytes, start: number, end: number): void {
    if (this.copyUnless(SPECIAL, source, start, end)) return;
    this.putText(escapeXml(lexicalForm(`"${source.bytes.toString('utf8', start, end)}"`)));
  }
}

function element(term: Term): string {
  if (isIri(term)) return `<uri>${escapeXml(iriValue(term))}</uri>`;
  if (isBlank(term)) return `<bnode>${term.slice(2)}</bnode>`;
  if (!isTripleTerm(term)) return `<literal${literalAttributes(term)}>${escapeXml(lexicalForm(term))}</literal>`;
  const [subject, predicate, object] = tripleParts(term).map(element);
  return `<triple><subject>${subject}</subject><predicate>${predicate}</predicate><object>${object}</object></triple>`;
}

/** RDF/XML spells a literal's attributes the same way, but for the name of the datatype's. */
export function literalAttributes(term: Term, datatypeAttribute = 'datatype'): string {
  const language = languageOf(term);
  if (language) return ` xml:lang="${language}"${directionAttributes(directionOf(term))}`;
  const datatype = datatypeOf(term);
  return datatype === XSD_STRING ? '' : ` ${datatypeAttribute}="${escapeXml(datatype)}"`;
}
