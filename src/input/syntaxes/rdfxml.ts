import type * as RDF from '@rdfjs/types';
import { type IActiveTag, RdfXmlParser } from 'rdfxml-streaming-parser';
import { resolveReference } from '../../rdf/iri.js';
import { OWL, RDF as RDF_NAMESPACE } from '../../rdf/vocabulary.js';
import type { ByteStream } from '../byte-stream.js';
import type { RdfDocument } from '../document.js';
import { decodeUtf8 } from '../encoding.js';
import type { QuadSink, ReadOptions } from '../sink.js';
import { excerpt, SyntaxFault } from '../term-rules.js';
import { badData, CheckingFactory, QuadBuffer } from './factory.js';
import { XmlEntities } from './xml-entities.js';
import { XmlLiteral, type XmlTag } from './xml-literal.js';

/** The parts of the library's parser that its types keep private. */
interface Internals {
  activeTagStack: IActiveTag[];
  saxParser: {
    line: number;
    ENTITIES: Record<string, string>;
    write(text: string): void;
    close(): void;
    on(event: 'error', handler: (error: Error) => void): void;
    on(event: 'comment', handler: (comment: string) => void): void;
    on(event: 'processinginstruction', handler: (instruction: { target: string; body: string }) => void): void;
  };
}

const RDF_ROOT = { uri: RDF_NAMESPACE, local: 'RDF', attributes: {} } as XmlTag;
const PARSE_TYPES = ['Resource', 'Collection', 'Literal', 'Triple'];
/** Old documents may write these without the rdf: prefix. */
const BARE_ATTRIBUTES = ['ID', 'about', 'resource', 'parseType', 'type'];
/** The library acts on each attribute as it meets it, so those that others depend on must come first. */
const LEADING_ATTRIBUTES = ['version', 'dir', 'ID', 'annotation', 'annotationNodeID', 'nodeID'];
/** Marks an attribute's value as an IRI. XML cannot hold a NUL. */
const IRI_MARK = '\0';

export async function readRdfXml(
  input: ByteStream,
  document: RdfDocument,
  sink: QuadSink,
  options: ReadOptions,
): Promise<void> {
  const quads = new QuadBuffer(sink);
  const parser = new ExactRdfXmlParser(new CheckingFactory(options.blankPrefix), quads, document.baseIri);
  const xml = parser.internals.saxParser;
  function step(parse: () => void): void {
    try {
      parse();
    } catch (error) {
      throw badData(error, { file: document.name, line: xml.line });
    }
    quads.flush();
  }
  for await (const text of decodeUtf8(input, document.name)) {
    parser.entities.noteInput(text.length);
    step(() => xml.write(text));
  }
  // Only closing finds a document that is empty or cut off.
  step(() => xml.close());
}

/** The library's parser, driven synchronously, and corrected wherever it would drop or alter data without a word. */
class ExactRdfXmlParser extends RdfXmlParser {
  readonly entities = new XmlEntities();
  readonly internals = this as unknown as Internals;
  private xmlLiteral: XmlLiteral | undefined;
  /** While a node element opens, the property element around it. */
  private enclosingProperty: IActiveTag | undefined;
  /** The property elements whose attributes name their object. */
  private readonly complete = new WeakSet<IActiveTag>();

  constructor(
    dataFactory: CheckingFactory,
    private readonly quads: QuadBuffer,
    baseIRI?: string,
  ) {
    super({ dataFactory, baseIRI, trackPosition: true, validateUri: false });
    const xml = this.internals.saxParser;
    xml.on('error', (error) => {
      throw error;
    });
    xml.on('comment', (comment) => this.xmlLiteral?.addComment(comment));
    xml.on('processinginstruction', ({ target, body }) => this.xmlLiteral?.addInstruction(target, body));
  }

  override push(quad: RDF.Quad): boolean {
    this.quads.push(quad);
    return true;
  }

  protected override onDoctype(doctype: string): void {
    this.entities.declare(doctype, this.internals.saxParser.ENTITIES);
  }

  protected override onTag(tag: XmlTag): void {
    if (this.xmlLiteral) {
      this.xmlLiteral.openElement(tag);
      return;
    }
    const stack = this.internals.activeTagStack;
    if (stack.length === 0 && tag.uri + tag.local !== `${RDF_NAMESPACE}RDF`) {
      refuseOtherXml(tag);
      // The library ignores the attributes of a node element that is the root.
      super.onTag(RDF_ROOT);
    }
    if (!tag.uri) throw new SyntaxFault(`the element <${tag.name}> is in no namespace, as RDF/XML requires`);
    super.onTag(tag);
    if (stack.at(-1)?.childrenTagsToString) this.xmlLiteral = new XmlLiteral();
  }

  protected override onTagResource(tag: XmlTag, active: IActiveTag, parent: IActiveTag, isRoot: boolean): void {
    if (this.complete.has(parent)) {
      throw new SyntaxFault(
        `<${tag.name}> stands in a property that has rdf:resource or rdf:nodeID, and so must be empty`,
      );
    }
    this.enclosingProperty = parent;
    super.onTagResource(this.prepared(tag, active, ''), active, parent, isRoot);
    this.enclosingProperty = undefined;
  }

  protected override onTagProperty(tag: XmlTag, active: IActiveTag, parent: IActiveTag): void {
    super.onTagProperty(this.prepared(tag, active, IRI_MARK), active, parent);
    if (active.predicateEmitted) this.complete.add(active);
  }

  /** The library takes any text with a colon, such as `#a:b`, for an absolute IRI, and respells those that are. */
  override valueToUri(value: string, { baseIRI }: IActiveTag): RDF.NamedNode {
    return this.uriToNamedNode(baseIRI ? resolveReference(value, baseIRI) : value);
  }

  /** Applies xml:lang (as it is spelled) and xml:base, and leaves the other attributes as the library needs them. */
  private prepared(tag: XmlTag, active: IActiveTag, typeMark: string): XmlTag {
    const { 'xml:lang': language, 'xml:base': base, ...others } = tag.attributes;
    if (language) active.language = language.value;
    if (base) active.baseIRI = this.valueToUri(base.value, active).value;
    const attributes = Object.values(others).filter(({ name }) => !/^xml[^:]*$/i.test(name));
    for (const attribute of attributes) {
      const { local, value } = attribute;
      if (!attribute.uri && !BARE_ATTRIBUTES.includes(local)) {
        throw new SyntaxFault(`the attribute ${excerpt(local)} is in no namespace, as RDF/XML requires`);
      }
      attribute.uri ||= RDF_NAMESPACE;
      if (attribute.uri !== RDF_NAMESPACE) continue;
      if (local === 'type') attribute.value = typeMark + this.valueToUri(value, active).value;
      if (local === 'annotation') attribute.value = this.valueToUri(value, active).value;
      if (local === 'parseType' && !PARSE_TYPES.includes(value)) attribute.value = 'Literal';
    }
    const rank = (local: string): number => LEADING_ATTRIBUTES.indexOf(local) >>> 0;
    attributes.sort((a, b) => rank(a.local) - rank(b.local));
    return { ...tag, attributes: Object.fromEntries(attributes.map((attribute) => [attribute.name, attribute])) };
  }

  /** The library makes a literal of an rdf:type attribute on a property element. */
  override createLiteral(value: string, active: IActiveTag): RDF.Literal {
    if (value[0] === IRI_MARK) return this.uriToNamedNode(value.slice(1)) as RDF.Term as RDF.Literal;
    return super.createLiteral(value, active);
  }

  /** A property element reifies its own triple alone, not the type and attributes of the node inside it. */
  protected override emitTriple(...triple: Parameters<RdfXmlParser['emitTriple']>): void {
    const [subject, predicate, object, , tripleTerms] = triple;
    const property = this.enclosingProperty;
    if (!property || predicate === property.predicate) super.emitTriple(...triple);
    else super.emitTriple(subject, predicate, object, undefined, tripleTerms);
  }

  /** Comments and CDATA sections divide text into pieces, of which the library keeps the last. */
  protected override onText(text: string): void {
    const active = this.internals.activeTagStack.at(-1);
    if (this.xmlLiteral) this.xmlLiteral.addText(text);
    else if (active) active.text = active.predicate ? (active.text ?? '') + text : refuseText(text);
  }

  protected override onCloseTag(): void {
    if (this.xmlLiteral?.isInsideElement) {
      this.xmlLiteral.closeElement();
      return;
    }
    const active = this.internals.activeTagStack.at(-1);
    if (this.xmlLiteral) active?.childrenStringTags?.push(this.xmlLiteral.text);
    else if (active?.hadChildren) refuseText(active.text ?? '');
    this.xmlLiteral = undefined;
    super.onCloseTag();
  }
}

function refuseText(text: string): undefined {
  if (/[^ \t\r\n]/.test(text)) throw new SyntaxFault(`the text ${excerpt(text.trim())} stands where no literal can`);
}

function refuseOtherXml({ uri, local, attributes }: XmlTag): void {
  if (local.toLowerCase() === 'html') throw new SyntaxFault('this is a web page, not RDF');
  if (uri === OWL && local === 'Ontology' && attributes.ontologyIRI) {
    throw new SyntaxFault('this is OWL/XML, which is not RDF; save the ontology as RDF/XML or Turtle');
  }
}
