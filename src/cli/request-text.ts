// The text of a request, from a file or standard input, and its faults shown in place.
import { buffer } from 'node:stream/consumers';
import { SparqlpError } from '../errors.js';

const EXCERPT_WIDTH = 100;

export interface RequestSource {
  text: string;
  /** For messages. */
  file?: string;
  baseIri?: string;
}

/** @param path `-` for standard input */
export async function readRequest(path: string): Promise<RequestSource> {
  const [{ documentsAt }, { readText }] = await Promise.all([
    import('../input/document.js'),
    import('../input/text.js'),
  ]);
  const [document] = await documentsAt([path]);
  if (document?.name !== path && path !== '-') {
    throw new SparqlpError('bad-request', 'it is a folder, not a file with a request', { file: path });
  }
  const { name, baseIri } = document;
  return { text: await readText(await buffer(document.open()), name), file: name, baseIri };
}

/** Adds the line, with a caret under the place, to an error that lies in the request. */
export function showPlace(error: unknown, { text, file }: RequestSource): unknown {
  if (!(error instanceof SparqlpError) || error.place.file !== undefined || error.code === 'bad-data') return error;
  const { line, column } = error.place;
  const source = line === undefined ? undefined : text.split(/\r\n|\r|\n/)[line - 1];
  if (source === undefined || column === undefined) return error;
  const start = Math.max(0, column - 1 - EXCERPT_WIDTH * 0.7);
  const lead = start > 0 ? '…' : '';
  const shown = lead + source.slice(start, start + EXCERPT_WIDTH) + (source.length > start + EXCERPT_WIDTH ? '…' : '');
  // Tabs are kept, so that the caret lines up however wide they are.
  const indent = (lead + source.slice(start, column - 1)).replace(/[^\t]/gu, ' ');
  return new SparqlpError(error.code, `${error.reason}\n  ${shown}\n  ${indent}^`, { file, line, column });
}
