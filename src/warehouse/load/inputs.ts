// Puts a load's documents in one folder under their numbers. Spark would take some names for patterns, pass over
// others, and tell compression by the extension alone.
import { createWriteStream } from 'node:fs';
import { mkdir, realpath, symlink } from 'node:fs/promises';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { constants, gunzipSync } from 'node:zlib';
import { SparqlpError } from '../../errors.js';
import { ByteStream } from '../../input/byte-stream.js';
import type { RdfDocument } from '../../input/document.js';
import { openUtf8 } from '../../input/encoding.js';
import { FORMATS, formatByExtension, type RdfFormat } from '../../input/formats.js';
import type { Files } from '../../spark/sql.js';
import type { Staging } from './staging.js';

const HEAD_BYTES = 1024;
const TELLTALES: [RdfFormat, RegExp][] = [
  ['turtle', /^\s*(@?prefix\s+\S*:|@?base\s*<)/i],
  ['rdfxml', /^\s*<(\?xml\s|rdf:RDF\s)/],
  ['jsonld', /^[\s[{]*"@(context|graph|id)"\s*:/],
];

export function checkFormat({ name, format = formatByExtension(name) }: RdfDocument): void {
  if (format !== undefined && format !== 'ntriples' && format !== 'nquads') throw otherSyntax(format, name);
}

/** For a line that is no statement. Skipping such lines of another syntax would load a scrap of the document. */
export function checkBadLine(line: string, { name, format }: RdfDocument): void {
  const found = format ? undefined : TELLTALES.find(([, start]) => start.test(line));
  if (found) throw otherSyntax(found[0], name);
}

function otherSyntax(format: RdfFormat, file: string): SparqlpError {
  const remedy = `load ${FORMATS[format].title} into a store, and export or dump that`;
  return new SparqlpError('unsupported-media-type', `a warehouse reads N-Triples and N-Quads; ${remedy}`, { file });
}

/** UTF-8 files, plain or in gzip, are linked. Anything else is unpacked here first. */
export async function gatherInputs(documents: RdfDocument[], { folder, task }: Staging): Promise<Files> {
  const path = join(folder, 'inputs');
  await mkdir(path);
  for (const [number, document] of documents.entries()) {
    task.budget.check();
    const text = openUtf8(document.open(), document.name, document.charset);
    try {
      const isFile = document.size !== undefined && !document.charset;
      const extension = isFile ? await extensionOf(document, await text.peek(HEAD_BYTES)) : undefined;
      if (extension) await symlink(await realpath(document.name), join(path, `${number}.${extension}`));
      else await pipeline(text, createWriteStream(join(path, `${number}.nq`)), { signal: task.signal });
    } finally {
      text.close();
    }
  }
  return { format: 'text', path, schema: 'value STRING' };
}

/** The one under which Spark reads the same text as we do, if there is one. */
async function extensionOf(document: RdfDocument, text: Buffer): Promise<string | undefined> {
  const raw = new ByteStream(document.open());
  const head = await raw.peek(4 * HEAD_BYTES).finally(() => raw.close());
  if (head.subarray(0, HEAD_BYTES).equals(text)) return 'nq';
  try {
    const unpacked = gunzipSync(head, { finishFlush: constants.Z_SYNC_FLUSH });
    return unpacked.subarray(0, HEAD_BYTES).equals(text) ? 'nq.gz' : undefined;
  } catch {
    return undefined;
  }
}

/** Spark's messages name a file by its number. */
export function withFileName(error: unknown, documents: RdfDocument[]): unknown {
  const number =
    error instanceof SparqlpError ? /FAILED_READ_FILE.*\/inputs\/(\d+)\.nq/.exec(error.reason)?.[1] : undefined;
  if (number === undefined) return error;
  const reason = 'Spark cannot read it: it is damaged, or is not at this path on every executor';
  return new SparqlpError('bad-data', reason, { file: documents[Number(number)].name });
}
