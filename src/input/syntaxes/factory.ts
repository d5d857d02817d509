import type * as RDF from '@rdfjs/types';
import type { BlankNode, Literal, NamedNode } from 'rdf-data-factory';
import { messageOf, type Place, SparqlpError } from '../../errors.js';
import { fromRdfJs, SpellingFactory } from '../../rdf/rdfjs.js';
import { isValidTriple, type Term, tripleTerm } from '../../rdf/term.js';
import type { QuadSink } from '../sink.js';
import {
  checkDatatype,
  checkIriCharacters,
  checkLanguage,
  excerpt,
  generatedLabel,
  isAbsoluteIri,
  SyntaxFault,
  writtenLabel,
} from '../term-rules.js';

/** Makes the terms of one document for an RDF/JS parser, and refuses those that RDF does not allow. */
export class CheckingFactory extends SpellingFactory {
  /** The blank nodes without a label so far. */
  generated = 0;

  constructor(private readonly blankPrefix: string) {
    super();
  }

  override namedNode<Iri extends string = string>(value: Iri): NamedNode<Iri> {
    checkIriCharacters(value);
    if (!isAbsoluteIri(value)) {
      throw new SyntaxFault(`the IRI ${excerpt(value)} is relative and there is no base IRI; give one with --base`);
    }
    return super.namedNode(value);
  }

  override blankNode(label?: string): BlankNode {
    const unique = label === undefined ? generatedLabel(this.generated++) : writtenLabel(label);
    return super.blankNode(this.blankPrefix + unique);
  }

  override literal(value: string, suffix?: string | RDF.NamedNode | RDF.DirectionalLanguage): Literal {
    if (typeof suffix === 'object' && suffix !== null && 'termType' in suffix) {
      checkDatatype(suffix.value);
      return super.literal(value, suffix);
    }
    const language = typeof suffix === 'string' ? suffix : suffix?.language;
    if (!language) return super.literal(value);
    checkLanguage(language);
    return super.literal(value, suffix);
  }
}

/** Holds a parser's quads until it has returned, so that nothing the sink throws is taken for a syntax error. */
export class QuadBuffer {
  private readonly terms: Term[] = [];

  constructor(private readonly sink: QuadSink) {}

  push(quad: RDF.BaseQuad): void {
    this.terms.push(...checkedTriple(quad), quad.graph.termType === 'DefaultGraph' ? '' : fromRdfJs(quad.graph));
  }

  flush(): void {
    const { sink, terms } = this;
    let subject = 0;
    for (let i = 0; i < terms.length; i += 4) {
      if (i === 0 || terms[i] !== terms[i - 4]) subject = sink.intern(terms[i]);
      const graph = terms[i + 3];
      sink.add(subject, sink.intern(terms[i + 1]), sink.intern(terms[i + 2]), graph ? sink.intern(graph) : 0);
    }
    terms.length = 0;
    sink.checkpoint();
  }
}

function checkedTriple(quad: RDF.BaseQuad): [Term, Term, Term] {
  const subject = fromRdfJs(quad.subject);
  const predicate = fromRdfJs(quad.predicate);
  if (!isValidTriple(subject, predicate)) {
    throw new SyntaxFault(`RDF allows no triple with subject ${excerpt(subject)} and predicate ${excerpt(predicate)}`);
  }
  const { object } = quad;
  return [subject, predicate, object.termType === 'Quad' ? tripleTerm(...checkedTriple(object)) : fromRdfJs(object)];
}

/** Parsers put the place into their messages, each in its own way; a SparqlpError holds it apart. */
export function badData(error: unknown, place: Place): SparqlpError {
  const message = messageOf(error).replace(/^(Line \d+ column \d+|\d+:\d+): | on line \d+\.$/, '');
  return new SparqlpError('bad-data', message.slice(0, 500).replace(/\p{Cc}/gu, ' '), place);
}
