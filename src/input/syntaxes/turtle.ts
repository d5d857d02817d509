import { EventEmitter } from 'node:events';
import type * as RDF from '@rdfjs/types';
import { Parser, type Token } from 'n3';
import { resolveReference } from '../../rdf/iri.js';
import { fromRdfJs } from '../../rdf/rdfjs.js';
import type { ByteStream } from '../byte-stream.js';
import type { RdfDocument } from '../document.js';
import { validUtf8 } from '../encoding.js';
import type { QuadSink, ReadOptions } from '../sink.js';
import { excerpt, SyntaxFault } from '../term-rules.js';
import { badData, CheckingFactory, QuadBuffer } from './factory.js';
import { likelyStatementEnd, TurtleScanner } from './turtle-scanner.js';

/** While the scanner gets nowhere, the parser's pieces double up to this length. */
const MAX_PIECE_BYTES = 1 << 16;

interface TurtleSyntax {
  format: 'turtle' | 'trig';
  baseIri?: string;
  factory: CheckingFactory;
}

interface Listener {
  onQuad(quad: RDF.Quad): void;
  onPrefix?(prefix: string, namespace: RDF.NamedNode): void;
}

/** The library appends a relative path to a base that has no slash, such as `urn:a`, where it should replace it. */
class ResolvingParser extends Parser {
  declare _base: string;

  _resolveRelativeIRI(reference: string): string | null {
    if (/^[^/?#]*:/.test(reference)) return null;
    return this._base ? resolveReference(reference, this._base) : reference;
  }
}

/** N3.js as a parser that is handed text, and has emitted its quads or thrown by the time it returns. */
class TurtleParser {
  private readonly source = new EventEmitter();
  private readonly parser: Parser;
  private previous: Token | undefined;
  private hasText = false;
  /** Between two statements, the graph that they are in. */
  graph: RDF.Term | undefined;

  constructor({ format, baseIri, factory }: TurtleSyntax, { onQuad, onPrefix }: Listener) {
    this.parser = new ResolvingParser({ format, baseIRI: baseIri, factory, blankNodePrefix: '' });
    const callbacks = {
      onQuad: (error: Error | null, quad: RDF.Quad | null): void => {
        if (error) throw this.clarified(error);
        if (!quad) return;
        this.graph = quad.graph.termType === 'DefaultGraph' ? undefined : quad.graph;
        onQuad(quad);
      },
      onPrefix,
      onTokenEnd: (token: Token): void => {
        // The library would take `^^<iri>` for an IRI anywhere.
        const isDatatype = token.type === 'type' || token.type === 'typeIRI';
        if (isDatatype && this.previous?.type !== 'literal') throw new SyntaxFault('"^^" must follow a string');
        if (token.type === '}') this.graph = undefined;
        this.previous = token;
      },
    };
    this.parser.parse(this.source as never, callbacks as never);
  }

  /** The library's messages quote a property that only its own terms have. */
  private clarified(error: Error): Error {
    const last = this.previous?.value || this.previous?.type || '';
    error.message = error.message.replace(/(?<=follow )"undefined"/, () => excerpt(last));
    return error;
  }

  /** Whether it has read all that it was given, and that was whole statements. */
  get isBetweenStatements(): boolean {
    return !this.hasText || (this.previous?.type === '.' && this.lexer._input === '');
  }

  private get lexer(): { _line: number; _input: string } {
    return (this.parser as unknown as { _lexer: TurtleParser['lexer'] })._lexer;
  }

  write(text: string): void {
    this.hasText = true;
    this.source.emit('data', text);
  }

  end(): void {
    this.source.emit('end');
  }

  lineOf(error: unknown): number {
    const stated = (error as { context?: { line?: number } }).context?.line;
    return stated ?? this.lexer._line;
  }
}

/**
 * The scanner reads the statements that it can, and the parser, which never sees those, all the rest.
 * @param firstLine past 1 when the line scanner has read the statements before it
 */
export async function readTurtle(
  input: ByteStream,
  document: RdfDocument,
  sink: QuadSink,
  { blankPrefix }: ReadOptions,
  firstLine = 1,
): Promise<void> {
  const quads = new QuadBuffer(sink);
  const format = document.format === 'turtle' ? 'turtle' : 'trig';
  const factory = new CheckingFactory(blankPrefix);
  const scanner = new TurtleScanner(sink, blankPrefix, factory);
  const parser = new TurtleParser(
    { format, baseIri: document.baseIri, factory },
    { onQuad: (quad) => quads.push(quad), onPrefix: (prefix, { value }) => scanner.terms.declare(prefix, value) },
  );
  function step(parse: () => void): void {
    try {
      parse();
    } catch (error) {
      throw badData(error, { file: document.name, line: firstLine - 1 + scanner.lines + parser.lineOf(error) });
    }
    quads.flush();
  }
  let pieceBytes = 0;
  for await (const chunk of validUtf8(input, document.name, firstLine)) {
    for (let at = 0; at < chunk.length; ) {
      const start = parser.isBetweenStatements ? scanner.scan(chunk, at, parser.graph && fromRdfJs(parser.graph)) : at;
      pieceBytes = start > at ? 0 : Math.min(pieceBytes * 2 + 16, MAX_PIECE_BYTES);
      at = likelyStatementEnd(chunk, start + pieceBytes);
      step(() => parser.write(chunk.toString('utf8', start, at)));
    }
  }
  step(() => parser.end());
}

/** Whether `head` is TriG (and so Turtle) as far as it goes. */
export function startsAsTurtle(head: string, isWhole: boolean, baseIri?: string): boolean {
  let quads = 0;
  const parser = new TurtleParser(
    { format: 'trig', baseIri, factory: new CheckingFactory('') },
    { onQuad: () => quads++ },
  );
  try {
    parser.write(head);
    if (isWhole) parser.end();
    return isWhole || quads > 0;
  } catch {
    return false;
  }
}
