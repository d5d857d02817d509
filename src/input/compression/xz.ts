import { crc32 } from 'node:zlib';
import xz from 'xz-decompress';
import type { ByteStream } from '../byte-stream.js';

const FOOTER_BYTES = 12;

/** The decoder stops after one stream and drops what follows, so it is given the streams one at a time. */
export async function* unxz(input: ByteStream): AsyncGenerator<Uint8Array> {
  do {
    const chunks = oneStream(input);
    const compressed = new ReadableStream<Uint8Array>({
      async pull(controller): Promise<void> {
        const { done, value } = await chunks.next();
        if (done) controller.close();
        else controller.enqueue(value);
      },
    });
    yield* new xz.XzReadableStream(compressed);
  } while (await input.skipPadding());
}

async function* oneStream(input: ByteStream): AsyncGenerator<Buffer> {
  let previous: Buffer = Buffer.alloc(0);
  for await (const chunk of input) {
    const window = Buffer.concat([previous, chunk]);
    const end = footerEnd(window);
    if (end >= 0) {
      input.unread(window.subarray(end));
      yield window.subarray(previous.length, end);
      return;
    }
    previous = window.subarray(1 - FOOTER_BYTES);
    yield chunk;
  }
  throw new Error('unexpected end of file');
}

/** A footer is a CRC-32, the six bytes that it covers (the fifth of them zero), and "YZ". */
function footerEnd(bytes: Buffer): number {
  for (let at = bytes.indexOf('YZ', 10); at >= 0; at = bytes.indexOf('YZ', at + 1)) {
    if (bytes[at - 2] === 0 && bytes.readUInt32LE(at - 10) === crc32(bytes.subarray(at - 6, at))) return at + 2;
  }
  return -1;
}
