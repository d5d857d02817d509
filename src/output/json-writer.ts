import type { Variable } from '../algebra/algebra.js';
import { AT, closingQuote, hasDirection, LESS_THAN, QUOTE, SPACE, startsIri } from '../rdf/term-bytes.js';
import { ByteSink } from './byte-sink.js';
import { type Fragment, fragment, type TermBytes } from './bytes.js';
import { perVariableList, type ResultWriter } from './writer.js';

/** What precedes the value of each kind of term, so that one copy writes the separator, the key and the type. */
interface Openings {
  iri: Fragment;
  literal: Fragment;
  blank: Fragment;
  triple: Fragment;
}

function openings(separator: string, key: string): Openings {
  const start = `${separator}${JSON.stringify(key)}:{"type":`;
  return {
    iri: fragment(`${start}"uri","value":"`),
    literal: fragment(`${start}"literal","value":"`),
    blank: fragment(`${start}"bnode","value":"`),
    triple: fragment(`${start}"triple","value":`),
  };
}

const layoutOf = perVariableList((names) => ({
  head: fragment(`{"head":{"vars":${JSON.stringify(names)}},"results":{"bindings":[`),
  first: names.map((name) => openings('{', name)),
  later: names.map((name) => openings(',', name)),
}));

const SUBJECT = openings('{', 'subject');
const PREDICATE = openings(',', 'predicate');
const OBJECT = openings(',', 'object');
const DATATYPE = fragment('","datatype":"');
const LANGUAGE = fragment('","xml:lang":"');
const DIRECTION = fragment('","its:dir":"');
const TERM_END = fragment('"}');
const TRIPLE_END = fragment('}}');
const EMPTY_ROW = fragment('{}');
const TAIL = fragment(']}}\n');
const COMMA = 0x2c;
const CLOSING_BRACE = 0x7d;

/** SPARQL Query Results JSON. */
export class JsonWriter extends ByteSink implements ResultWriter {
  private readonly first: Openings[];
  private readonly later: Openings[];
  private inRow = false;
  private hasRows = false;

  constructor(variables: Variable[]) {
    super();
    const { head, first, later } = layoutOf(variables);
    this.first = first;
    this.later = later;
    this.put(head);
  }

  term(column: number, source: TermBytes, start: number, end: number): void {
    const opening = this.inRow ? this.later[column] : this.first[column];
    if (!this.inRow && this.hasRows) this.putByte(COMMA);
    this.inRow = true;
    this.putTerm(opening, source, start, end);
  }

  endRow(): void {
    if (this.inRow) this.putByte(CLOSING_BRACE);
    else {
      if (this.hasRows) this.putByte(COMMA);
      this.put(EMPTY_ROW);
    }
    this.inRow = false;
    this.hasRows = true;
  }

  end(): void {
    this.put(TAIL);
  }

  private putTerm(opening: Openings, source: TermBytes, start: number, end: number): void {
    const { bytes } = source;
    if (startsIri(bytes, start)) {
      this.put(opening.iri);
      this.copy(source, start + 1, end - 1);
      this.put(TERM_END);
    } else if (bytes[start] === QUOTE) {
      this.put(opening.literal);
      this.putLiteral(source, start, end);
    } else if (bytes[start] === LESS_THAN) {
      this.put(opening.triple);
      this.putTriple(source, start + '<<( '.length, end - ' )>>'.length);
    } else {
      this.put(opening.blank);
      this.copy(source, start + 2, end);
      this.put(TERM_END);
    }
  }

  private putLiteral(source: TermBytes, start: number, end: number): void {
    const closing = closingQuote(source.bytes, end);
    this.copy(source, start + 1, closing);
    if (closing + 1 < end) {
      if (source.bytes[closing + 1] === AT) this.putLanguage(source, closing, end);
      else {
        this.put(DATATYPE);
        this.copy(source, closing + '"^^<'.length, end - 1);
      }
    }
    this.put(TERM_END);
  }

  private putLanguage(source: TermBytes, closing: number, end: number): void {
    const directed = hasDirection(source.bytes, closing, end);
    this.put(LANGUAGE);
    this.copy(source, closing + 2, directed ? end - '--ltr'.length : end);
    if (!directed) return;
    this.put(DIRECTION);
    this.copy(source, end - 'ltr'.length, end);
  }

  private putTriple(source: TermBytes, start: number, end: number): void {
    const subjectEnd = source.bytes.indexOf(SPACE, start);
    const predicateEnd = source.bytes.indexOf(SPACE, subjectEnd + 1);
    this.putTerm(SUBJECT, source, start, subjectEnd);
    this.putTerm(PREDICATE, source, subjectEnd + 1, predicateEnd);
    this.putTerm(OBJECT, source, predicateEnd + 1, end);
    this.put(TRIPLE_END);
  }
}
