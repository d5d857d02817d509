import { constants } from 'node:buffer';
import { SparqlpError } from '../errors.js';
import type { ByteStream } from './byte-stream.js';
import { decodeUtf8, openUtf8 } from './encoding.js';

/** The text of a query file, decompressed and decoded as data files are. */
export function readText(bytes: Uint8Array, name: string): Promise<string> {
  return wholeText(openUtf8([bytes], name), name);
}

export async function wholeText(input: ByteStream, file: string): Promise<string> {
  try {
    let text = '';
    for await (const part of decodeUtf8(input, file)) {
      if (text.length + part.length > constants.MAX_STRING_LENGTH) {
        throw new SparqlpError('too-large', 'it has to be read whole, and is longer than 512 MiB', { file });
      }
      text += part;
    }
    return text;
  } finally {
    input.close();
  }
}
