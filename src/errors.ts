/** What went wrong, in terms that the server maps to a status and the command line to an exit code. */
export type ErrorCode =
  | 'syntax' // a request that does not parse
  | 'bad-data' // RDF input that does not parse or decode
  | 'bad-request' // well formed, but it cannot be carried out as asked
  | 'not-found'
  | 'conflict'
  | 'unauthorized'
  | 'forbidden'
  | 'not-acceptable'
  | 'unsupported-media-type'
  | 'too-large' // input past a size limit
  | 'limit' // work past a limit on memory or nesting
  | 'busy'
  | 'timeout'
  | 'cancelled'
  | 'remote' // another server failed us
  | 'store' // the store cannot be opened, read or written
  | 'internal';

/** Where in a text the fault lies. Lines and columns count from 1. */
export interface Place {
  file?: string;
  line?: number;
  column?: number;
}

/** The one error type that reaches users. Its message names the cause and, when there is one, the place. */
export class SparqlpError extends Error {
  override readonly name = 'SparqlpError';

  constructor(
    readonly code: ErrorCode,
    /** The message without the place. */
    readonly reason: string,
    readonly place: Place = {},
  ) {
    super(describePlace(place) + reason);
  }
}

function describePlace({ file, line, column }: Place): string {
  const parts = [file, line && `line ${line}`, column && `column ${column}`].filter(Boolean);
  return parts.length > 0 ? `${parts.join(', ')}: ` : '';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
