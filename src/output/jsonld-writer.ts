import { SparqlpError } from '../errors.js';
import { datatypeOf, directionOf, isIri, isLiteral, isTripleTerm, languageOf, type Term } from '../rdf/term.js';
import { XSD_STRING } from '../rdf/vocabulary.js';
import { QuadWriter } from './quad-writer.js';

/** JSON-LD in expanded form, which needs no context. Consecutive quads share their graph and node objects. */
export class JsonLdWriter extends QuadWriter {
  /** The keys of the open node object. JSON allows each once, so a predicate that returns opens a new object. */
  private readonly keys = new Set<Term>();
  private inGraph = false;
  private separator = '\n';

  constructor() {
    super();
    this.putText('[');
  }

  end(): void {
    this.endGraph();
    this.putText('\n]\n');
  }

  protected putQuad(): void {
    if (this.graph.changed) this.startGraph();
    const predicate = this.predicate.text;
    if (this.subject.changed || (this.predicate.changed && this.keys.has(predicate))) this.endNode();
    let lead = ',';
    if (this.keys.size === 0)
      lead = `${this.separator}{"@id":${identifier(this.subject.text)},${identifier(predicate)}:[`;
    else if (this.predicate.changed) lead = `],${identifier(predicate)}:[`;
    this.putText(lead + valueObject(this.object.text));
    this.keys.add(predicate);
    this.separator = ',\n';
  }

  private startGraph(): void {
    this.endGraph();
    if (this.graph.length === 0) return;
    this.putText(`${this.separator}{"@id":${identifier(this.graph.text)},"@graph":[`);
    this.separator = '\n';
    this.inGraph = true;
  }

  private endNode(): void {
    if (this.keys.size > 0) this.putText(']}');
    this.keys.clear();
  }

  private endGraph(): void {
    this.endNode();
    if (this.inGraph) this.putText('\n]}');
    this.inGraph = false;
  }
}

function identifier(node: Term): string {
  return `"${isIri(node) ? node.slice(1, -1) : node}"`;
}

function valueObject(term: Term): string {
  if (isTripleTerm(term)) {
    throw new SparqlpError('not-acceptable', `JSON-LD cannot hold the triple term ${term}; use another format`);
  }
  if (!isLiteral(term)) return `{"@id":${identifier(term)}}`;
  const value = `"@value":${term.slice(0, term.lastIndexOf('"') + 1)}`;
  const language = languageOf(term);
  if (language) {
    const direction = directionOf(term);
    return `{${value},"@language":"${language}"${direction && `,"@direction":"${direction}"`}}`;
  }
  const datatype = datatypeOf(term);
  return datatype === XSD_STRING ? `{${value}}` : `{${value},"@type":${JSON.stringify(datatype)}}`;
}
