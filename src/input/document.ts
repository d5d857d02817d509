import { createReadStream, type Stats } from 'node:fs';
import { readdir, realpath, stat } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { messageOf, SparqlpError } from '../errors.js';
import type { Term } from '../rdf/term.js';
import { CHUNK_BYTES } from './byte-stream.js';
import { formatByExtension, type RdfFormat } from './formats.js';

/** RDF as it arrives: perhaps compressed, in any encoding and syntax. */
export interface RdfDocument {
  /** For messages. Its extension is a hint at the format. */
  name: string;
  /** A chunk must not be overwritten once it has been yielded. */
  open(): AsyncIterable<Uint8Array>;
  /** In bytes, before decompression. */
  size?: number;
  /** Stated by the user or by a Content-Type, and so binding. */
  format?: RdfFormat;
  charset?: string;
  baseIri?: string;
  /** Where triples of the default graph go. The loader applies it. */
  graph?: Term;
}

/**
 * The documents at files, folders (recursively, in order of name) and `-` for standard input. `onIgnored` hears of
 * what a folder holds besides RDF: hidden entries, and files with other extensions.
 */
export async function documentsAt(
  paths: string[],
  onIgnored?: (path: string) => void,
  standardInput: RdfDocument = { name: 'standard input', open: () => process.stdin },
): Promise<RdfDocument[]> {
  const documents: RdfDocument[] = [];
  const visitedFolders = new Set<string>();

  async function addFolder(folder: string): Promise<void> {
    const realFolder = await realpath(folder).catch(unreadable(folder));
    if (visitedFolders.has(realFolder)) return;
    visitedFolders.add(realFolder);
    for (const name of (await readdir(folder).catch(unreadable(folder))).sort()) {
      const path = join(folder, name);
      const isRdf = formatByExtension(name) !== undefined;
      const stats = name.startsWith('.') ? undefined : await stat(path).catch(isRdf ? unreadable(path) : () => {});
      if (stats?.isDirectory()) await addFolder(path);
      else if (stats && isRdf) documents.push(fileDocument(path, stats));
      else onIgnored?.(path);
    }
  }

  for (const path of paths) {
    if (path === '-') {
      documents.push(standardInput);
      continue;
    }
    const stats = await stat(path).catch(unreadable(path));
    if (stats.isDirectory()) await addFolder(path);
    else documents.push(fileDocument(path, stats));
  }
  return documents;
}

function fileDocument(path: string, stats: Stats): RdfDocument {
  return {
    name: path,
    size: stats.isFile() ? stats.size : undefined,
    baseIri: pathToFileURL(path).href.replace(/[|^]/g, encodeURIComponent),
    async *open(): AsyncGenerator<Uint8Array> {
      try {
        yield* createReadStream(path, { highWaterMark: CHUNK_BYTES });
      } catch (error) {
        unreadable(path)(error);
      }
    },
  };
}

function unreadable(file: string): (error: unknown) => never {
  return (error) => {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') {
      throw new SparqlpError('not-found', 'no such file or folder', { file });
    }
    throw new SparqlpError('bad-request', `cannot be read (${messageOf(error)})`, { file });
  };
}
