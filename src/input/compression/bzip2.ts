import { createRequire } from 'node:module';
import { type ByteStream, CHUNK_BYTES } from '../byte-stream.js';

/** The block-by-block decoder behind seek-bzip's `decode`, which itself needs the whole archive in memory. */
interface BlockDecoder {
  streamCRC: number;
  reader: { read(bits: number): number };
  /** Reads the next block; false at the end of a stream. */
  _init_block(): boolean;
  /** Writes out that block and checks its CRC. */
  _read_bunzip(): void;
}

const Bunzip: new (input: Window, output: Collector) => BlockDecoder = createRequire(import.meta.url)('seek-bzip');

/** 900,000 symbols of at most 20 bits, and their tables. */
const MAX_BLOCK_BYTES = 2_400_000;

/** The decoder reads synchronously, so a whole block must be at hand before it starts. */
class Window {
  private bytes: Buffer = Buffer.alloc(0);
  private position = 0;

  constructor(private readonly input: ByteStream) {}

  async fill(): Promise<void> {
    if (this.bytes.length - this.position >= MAX_BLOCK_BYTES) return;
    this.input.unread(this.bytes.subarray(this.position));
    this.bytes = await this.input.take(2 * MAX_BLOCK_BYTES);
    this.position = 0;
  }

  get isEmpty(): boolean {
    return this.position === this.bytes.length;
  }

  readByte(): number {
    if (this.isEmpty) throw new Error('unexpected end of file');
    return this.bytes[this.position++];
  }

  read(target: Buffer, offset: number, length: number): number {
    for (let i = 0; i < length; i++) target[offset + i] = this.readByte();
    return length;
  }
}

class Collector {
  private bytes = Buffer.allocUnsafe(CHUNK_BYTES);
  private length = 0;

  writeByte(byte: number): void {
    if (this.length === this.bytes.length) this.bytes = Buffer.concat([this.bytes], 2 * this.length);
    this.bytes[this.length++] = byte;
  }

  drain(): Buffer {
    const copy = Buffer.from(this.bytes.subarray(0, this.length));
    this.length = 0;
    return copy;
  }
}

export async function* bunzip2(input: ByteStream): AsyncGenerator<Uint8Array> {
  const window = new Window(input);
  const output = new Collector();
  for (await window.fill(); !window.isEmpty; await window.fill()) {
    const stream = new Bunzip(window, output);
    while (stream._init_block()) {
      stream._read_bunzip();
      yield output.drain();
      await window.fill();
    }
    if (stream.reader.read(32) >>> 0 !== stream.streamCRC) throw new Error('wrong checksum');
  }
}
