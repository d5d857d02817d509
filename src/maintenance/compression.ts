// The compression rate of Dawelbeit and McCrindle: original size / (gzipped encoded data + gzipped dictionary).
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { PAGE_MASK } from '../dictionary/page.js';
import { predicateCounts, quadBlocks } from '../export/quad-blocks.js';
import { TermCodes } from '../export/term-codes.js';
import type { Store } from '../store/store.js';

export interface Compression {
  /** The store as N-Triples, or N-Quads where it has named graphs. */
  originalBytes: number;
  /** The triple table, as lines of tab-separated text. */
  encodedBytes: number;
  gzippedEncodedBytes: number;
  /** The parts dictionary, in the same form. */
  dictionaryBytes: number;
  gzippedDictionaryBytes: number;
  rate: number;
}

const CHUNK_CHARACTERS = 1 << 18;
/** Two spaces, then " .\n". */
const TRIPLE_PUNCTUATION = 5;

/** Inside a read. `onProgress` hears how many quads are done; it may throw to cancel. */
export async function measureCompression(store: Store, onProgress: (quads: number) => void): Promise<Compression> {
  const codes = new TermCodes(store);
  const { dictionary } = store;
  const bytesOf = (id: number): number => {
    const { offsets } = dictionary.terms.pageOf(id);
    return offsets[(id & PAGE_MASK) + 1] - offsets[id & PAGE_MASK];
  };
  let originalBytes = 0;

  function* tripleLines(): Generator<string> {
    let quads = 0;
    for (const predicate of predicateCounts(store).keys()) {
      const predicateField = `\t${codes.codeOf(predicate)}\t`;
      for (const [subjects, objects, graphs] of quadBlocks(store, predicate)) {
        originalBytes += subjects.length * (bytesOf(predicate) + TRIPLE_PUNCTUATION);
        for (let row = 0; row < subjects.length; row++) {
          originalBytes += bytesOf(subjects[row]) + bytesOf(objects[row]) + (graphs ? bytesOf(graphs[row]) + 1 : 0);
          const object = codes.codeOf(objects[row]);
          const objectFields = object === null ? `\t${dictionary.termOf(objects[row])}` : `${object}\t`;
          const graphField = graphs ? `\t${codes.codeOf(graphs[row])}` : '';
          yield `${codes.codeOf(subjects[row])}${predicateField}${objectFields}${graphField}\n`;
        }
        quads += subjects.length;
        onProgress(quads);
      }
    }
  }

  function* partLines(): Generator<string> {
    for (const [id, text] of codes.usedParts()) yield `${id}\t${text}\n`;
  }

  const [encodedBytes, gzippedEncodedBytes] = await sizesOf(tripleLines());
  const [dictionaryBytes, gzippedDictionaryBytes] = await sizesOf(partLines());
  const rate = originalBytes / (gzippedEncodedBytes + gzippedDictionaryBytes);
  return { originalBytes, encodedBytes, gzippedEncodedBytes, dictionaryBytes, gzippedDictionaryBytes, rate };
}

async function sizesOf(lines: Iterable<string>): Promise<[plain: number, gzipped: number]> {
  function* chunks(): Generator<string> {
    let chunk = '';
    for (const line of lines) {
      chunk += line;
      if (chunk.length < CHUNK_CHARACTERS) continue;
      yield chunk;
      chunk = '';
    }
    yield chunk;
  }
  // Room for a few chunks lets the next be written while zlib's thread works on the last.
  const options = { chunkSize: CHUNK_CHARACTERS, writableHighWaterMark: 4 * CHUNK_CHARACTERS };
  const gzip = createGzip(options);
  let gzipped = 0;
  await pipeline(Readable.from(chunks()), gzip, async (output: AsyncIterable<Buffer>) => {
    for await (const { length } of output) gzipped += length;
  });
  return [gzip.bytesWritten, gzipped];
}
