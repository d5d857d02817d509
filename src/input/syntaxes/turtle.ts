import { EventEmitter } from 'node:events';
import type * as RDF from '@rdfjs/types';
import { Parser, type Token } from 'n3';
import { resolveReference } from '../../rdf/iri.js';
import type { ByteStream } from '../byte-stream.js';
import type { RdfDocument } from '../document.js';
import { decodeUtf8 } from '../encoding.js';
import type { QuadSink, ReadOptions } from '../sink.js';
import { excerpt, SyntaxFault } from '../term-rules.js';
import { badData, CheckingFactory, QuadBuffer } from './factory.js';

interface TurtleSyntax {
  format: 'turtle' | 'trig';
  baseIri?: string;
  blankPrefix: string;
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

  constructor({ format, baseIri, blankPrefix }: TurtleSyntax, onQuad: (quad: RDF.Quad) => void) {
    const factory = new CheckingFactory(blankPrefix);
    this.parser = new ResolvingParser({ format, baseIRI: baseIri, factory, blankNodePrefix: '' });
    const callbacks = {
      onQuad: (error: Error | null, quad: RDF.Quad | null): void => {
        if (error) throw this.clarified(error);
        if (quad) onQuad(quad);
      },
      onTokenEnd: (token: Token): void => {
        // The library would take `^^<iri>` for an IRI anywhere.
        const isDatatype = token.type === 'type' || token.type === 'typeIRI';
        if (isDatatype && this.previous?.type !== 'literal') throw new SyntaxFault('"^^" must follow a string');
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

  write(text: string): void {
    this.source.emit('data', text);
  }

  end(): void {
    this.source.emit('end');
  }

  lineOf(error: unknown): number {
    const stated = (error as { context?: { line?: number } }).context?.line;
    return stated ?? (this.parser as unknown as { _lexer: { _line: number } })._lexer._line;
  }
}

/** `firstLine` is past 1 when the line scanner has read the statements before it. */
export async function readTurtle(
  input: ByteStream,
  document: RdfDocument,
  sink: QuadSink,
  { blankPrefix }: ReadOptions,
  firstLine = 1,
): Promise<void> {
  const quads = new QuadBuffer(sink);
  const format = document.format === 'turtle' ? 'turtle' : 'trig';
  const parser = new TurtleParser({ format, baseIri: document.baseIri, blankPrefix }, (quad) => quads.push(quad));
  function step(parse: () => void): void {
    try {
      parse();
    } catch (error) {
      throw badData(error, { file: document.name, line: firstLine - 1 + parser.lineOf(error) });
    }
    quads.flush();
  }
  for await (const text of decodeUtf8(input, document.name, firstLine)) step(() => parser.write(text));
  step(() => parser.end());
}

/** Whether `head` is TriG (and so Turtle) as far as it goes. */
export function startsAsTurtle(head: string, isWhole: boolean, baseIri?: string): boolean {
  let quads = 0;
  const parser = new TurtleParser({ format: 'trig', baseIri, blankPrefix: '' }, () => quads++);
  try {
    parser.write(head);
    if (isWhole) parser.end();
    return isWhole || quads > 0;
  } catch {
    return false;
  }
}
