import xz from 'xz-decompress';
import { type ByteStream, CHUNK_BYTES } from '../byte-stream.js';
import { sha256Stream, startsWithSha256 } from './xz-sha256.js';

interface XzEmbedded {
  memory: { buffer: ArrayBuffer };
  create_context(): number;
  destroy_context(context: number): void;
  supply_input(context: number, length: number): void;
  get_next_output(context: number): number;
}

/**
 * The package's stream drops whatever follows an archive's first stream, and makes every archive in the process wait
 * for the one before. So only its WebAssembly decoder is taken, with a context for each stream.
 */
const loader = xz.XzReadableStream as unknown as {
  _getModuleInstance(): Promise<void>;
  _moduleInstance: { exports: XzEmbedded };
};

/** The 32-bit fields of a context. */
const BUFFER_SIZE = 0;
const INPUT = 1;
const INPUT_POSITION = 2;
const OUTPUT = 4;
const OUTPUT_POSITION = 5;

const OK = 0;
const STREAM_END = 1;
const FAILURES: Record<number, string> = {
  4: 'or its dictionary is too large: unpack it with xz first',
  6: 'or it uses a special filter: unpack it with xz first',
  8: 'unexpected end of file',
};

await loader._getModuleInstance();
const decoder = loader._moduleInstance.exports;

export async function* unxz(input: ByteStream): AsyncGenerator<Uint8Array> {
  do {
    yield* (await startsWithSha256(input)) ? sha256Stream(input, oneStream) : oneStream(input);
  } while (await input.skipPadding());
}

async function* oneStream(input: ByteStream): AsyncGenerator<Uint8Array> {
  const context = decoder.create_context();
  try {
    yield* decode(context, input);
  } finally {
    decoder.destroy_context(context);
  }
}

async function* decode(context: number, input: ByteStream): AsyncGenerator<Uint8Array> {
  // Growing memory detaches views, so none is kept.
  const fields = (): Uint32Array => new Uint32Array(decoder.memory.buffer, context, 6);
  const capacity = fields()[BUFFER_SIZE];
  let supplied: Buffer = Buffer.alloc(0);
  let output = Buffer.allocUnsafe(CHUNK_BYTES);
  let length = 0;
  for (let status = OK; status === OK; ) {
    if (fields()[INPUT_POSITION] === supplied.length) {
      supplied = await input.take(capacity);
      new Uint8Array(decoder.memory.buffer).set(supplied, fields()[INPUT]);
      decoder.supply_input(context, supplied.length);
    }
    status = decoder.get_next_output(context);
    if (status !== OK && status !== STREAM_END) throw new Error(FAILURES[status] ?? 'corrupt data');
    const state = fields();
    output.set(new Uint8Array(decoder.memory.buffer, state[OUTPUT], state[OUTPUT_POSITION]), length);
    length += state[OUTPUT_POSITION];
    state[OUTPUT_POSITION] = 0;
    if (length + capacity > output.length || status === STREAM_END) {
      yield output.subarray(0, length);
      output = Buffer.allocUnsafe(CHUNK_BYTES);
      length = 0;
    }
  }
  input.unread(supplied.subarray(fields()[INPUT_POSITION]));
}
