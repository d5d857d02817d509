// The xz decoder knows no SHA-256 check. Each block of such a stream is handed to it as a stream without a check,
// and is hashed here. The layout is that of "The .xz File Format", version 1.2.
import { createHash } from 'node:crypto';
import { crc32 } from 'node:zlib';
import { ByteStream } from '../byte-stream.js';

const NO_CHECK = 0x00;
const SHA256_CHECK = 0x0a;
const SHA256_BYTES = 32;

/** A block as the index lists it: its bytes without padding, and those that it unpacks to. */
interface BlockSize {
  packed: number;
  unpacked: number;
}

export async function startsWithSha256(input: ByteStream): Promise<boolean> {
  const header = headerOf(SHA256_CHECK);
  return header.equals(await input.peek(header.length));
}

export async function* sha256Stream(
  input: ByteStream,
  decode: (stream: ByteStream) => AsyncIterable<Uint8Array>,
): AsyncGenerator<Uint8Array> {
  await expect(input, headerOf(SHA256_CHECK));
  const blocks: BlockSize[] = [];
  // The index, which follows the blocks, starts with a zero.
  while ((await input.peek(1))[0] !== 0) {
    const size = { packed: 0, unpacked: 0 };
    const hash = createHash('sha256');
    for await (const chunk of decode(new ByteStream(blockAsStream(input, size)))) {
      hash.update(chunk);
      yield chunk;
    }
    await expect(input, hash.digest());
    blocks.push({ ...size, packed: size.packed + SHA256_BYTES });
  }
  await expect(input, endingOf(SHA256_CHECK, blocks));
}

/** Only the heads of its LZMA2 chunks tell where a block ends. @param size is filled in on the way */
async function* blockAsStream(input: ByteStream, size: BlockSize): AsyncGenerator<Buffer> {
  const take = (length: number): Promise<Buffer> => {
    size.packed += length;
    return exactly(input, length);
  };
  const nextByte = async (): Promise<number> => (await input.peek(1))[0] ?? 0;
  yield headerOf(NO_CHECK);
  yield await take(((await nextByte()) + 1) * 4);
  for (let control = await nextByte(); control !== 0; control = await nextByte()) {
    const isStored = control < 0x80;
    const head = await take(isStored ? 3 : control < 0xc0 ? 5 : 6);
    size.unpacked += (isStored ? 0 : (control & 0x1f) << 16) + head.readUInt16BE(1) + 1;
    yield head;
    yield await take(head.readUInt16BE(isStored ? 1 : 3) + 1);
  }
  yield await take(1);
  yield await exactly(input, -size.packed & 3);
  yield endingOf(NO_CHECK, [size]);
}

function headerOf(check: number): Buffer {
  const flags = Buffer.of(0, check);
  return Buffer.concat([Buffer.from('fd377a585a00', 'hex'), flags, uint32(crc32(flags))]);
}

/** The index and the footer. */
function endingOf(check: number, blocks: BlockSize[]): Buffer {
  const index = [0, blocks.length, ...blocks.flatMap(({ packed, unpacked }) => [packed, unpacked])].flatMap(varint);
  const records = Buffer.concat([Buffer.from(index), Buffer.alloc(-index.length & 3)]);
  const footer = Buffer.concat([uint32(records.length / 4), Buffer.of(0, check)]);
  return Buffer.concat([records, uint32(crc32(records)), uint32(crc32(footer)), footer, Buffer.from('YZ')]);
}

/** A block may be larger than 32 bits can count. */
function varint(value: number): number[] {
  return value < 0x80 ? [value] : [(value % 0x80) | 0x80, ...varint(Math.floor(value / 0x80))];
}

function uint32(value: number): Buffer {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32LE(value);
  return bytes;
}

async function exactly(input: ByteStream, length: number): Promise<Buffer> {
  const bytes = await input.take(length);
  if (bytes.length < length) throw new Error('unexpected end of file');
  return bytes;
}

async function expect(input: ByteStream, bytes: Buffer): Promise<void> {
  if (!bytes.equals(await exactly(input, bytes.length))) throw new Error('wrong checksum');
}
