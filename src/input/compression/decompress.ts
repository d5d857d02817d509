import { pipeline, Readable } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { messageOf, SparqlpError } from '../../errors.js';
import { ByteStream, CHUNK_BYTES } from '../byte-stream.js';

type Decompressor = (input: ByteStream) => AsyncIterable<Uint8Array>;

interface Compression {
  name: string;
  /** Matches the first bytes, in hexadecimal. */
  magic: RegExp;
  load(): Promise<Decompressor>;
}

const COMPRESSIONS: Compression[] = [
  { name: 'gzip', magic: /^1f8b/, load: async () => gunzip },
  { name: 'bzip2', magic: /^425a683[1-9]/, load: async () => (await import('./bzip2.js')).bunzip2 },
  { name: 'xz', magic: /^fd377a585a00/, load: async () => (await import('./xz.js')).unxz },
  { name: 'zstd', magic: /^(28b52ffd|5.2a4d18)/, load: async () => (await import('./zstd.js')).unzstd },
];

/** A download can be compressed once on disk and again in transit. The bound stops an archive that holds itself. */
const MAX_LAYERS = 3;

/** Undoes whatever compression the first bytes show. */
export async function* decompressed(input: ByteStream, file: string, layers = 0): AsyncGenerator<Buffer> {
  try {
    const head = await input.peek(265);
    const compression = COMPRESSIONS.find(({ magic }) => magic.test(head.toString('hex', 0, 6)));
    if (!compression) {
      refuseBundle(head, file);
      yield* input;
    } else if (layers === MAX_LAYERS) {
      throw new SparqlpError('bad-data', `it is compressed more than ${MAX_LAYERS} times over`, { file });
    } else {
      yield* decompressed(new ByteStream(unpack(compression, input, file)), file, layers + 1);
    }
  } finally {
    input.close();
  }
}

async function* unpack({ name, load }: Compression, input: ByteStream, file: string): AsyncGenerator<Uint8Array> {
  const decompress = await load();
  try {
    yield* decompress(input);
  } catch (error) {
    if (input.failure) throw input.failure;
    throw new SparqlpError('bad-data', `the ${name} archive is cut off or damaged (${messageOf(error)})`, { file });
  }
}

async function* gunzip(input: ByteStream): AsyncGenerator<Uint8Array> {
  const output = createGunzip({ chunkSize: CHUNK_BYTES });
  // zlib takes a zero after a member for the end, whatever follows. Only padding may go unread.
  let position = 0;
  let contentEnd = 0;
  async function* measured(): AsyncGenerator<Buffer> {
    for await (const chunk of input) {
      const last = chunk.findLastIndex((byte) => byte !== 0);
      if (last >= 0) contentEnd = position + last + 1;
      position += chunk.length;
      yield chunk;
    }
  }
  // A failure of either stream surfaces in the loop over the output.
  pipeline(Readable.from(measured(), { highWaterMark: 1 }), output, () => {});
  yield* output;
  for await (const _ of measured());
  if (contentEnd > output.bytesWritten) throw new Error('data follows its end');
}

function refuseBundle(head: Buffer, file: string): void {
  const isZip = head.toString('hex', 0, 4) === '504b0304';
  if (isZip || ['ustar\x0000', 'ustar  \0'].includes(head.toString('latin1', 257, 265))) {
    throw new SparqlpError('bad-data', `this is a ${isZip ? 'zip' : 'tar'} archive; unpack it first`, { file });
  }
}
