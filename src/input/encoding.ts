import { isUtf8 } from 'node:buffer';
import { TextDecoder } from 'node:util';
import { SparqlpError } from '../errors.js';
import { ByteStream } from './byte-stream.js';
import { decompressed } from './compression/decompress.js';
import { excerpt } from './term-rules.js';

const LF = 0x0a;
const CR = 0x0d;
const XML_DECLARATION = /^\s*<\?xml\s[^>]*?encoding\s*=\s*["']([^"']+)["']/;

/** The content of a file, decompressed and in UTF-8 with no byte-order mark. Whether it is valid is not yet checked. */
export function openUtf8(raw: AsyncIterable<Uint8Array> | Uint8Array[], file: string, charset?: string): ByteStream {
  return new ByteStream(inUtf8(new ByteStream(decompressed(new ByteStream(raw), file)), file, charset));
}

async function* inUtf8(input: ByteStream, file: string, charset?: string): AsyncGenerator<Buffer> {
  try {
    const head = await input.peek(512);
    const encoding = encodingOf(head, charset);
    if (/^(utf-?8|(us-)?ascii)$/i.test(encoding)) {
      if (head.toString('hex', 0, 3) === 'efbbbf') await input.take(3);
      yield* input;
    } else {
      yield* transcoded(input, encoding, file);
    }
  } finally {
    input.close();
  }
}

/** What the bytes show outranks what the sender states, which outranks what an XML declaration says. */
function encodingOf(head: Buffer, charset?: string): string {
  const start = head.toString('hex', 0, 4);
  if (/^(fffe0000|0000feff|..000000|000000..)$/.test(start)) return 'UTF-32';
  if (start.startsWith('efbbbf')) return 'UTF-8';
  // Every syntax starts with an ASCII character, which UTF-16 pairs with a zero.
  if (/^(fffe|..00)/.test(start)) return 'UTF-16LE';
  if (/^(feff|00..)/.test(start)) return 'UTF-16BE';
  const stated = charset ?? XML_DECLARATION.exec(head.toString('latin1'))?.[1] ?? 'UTF-8';
  // Text that was converted to UTF-8 often keeps its old declaration.
  return /^utf-?16/i.test(stated) ? 'UTF-8' : stated;
}

async function* transcoded(input: ByteStream, encoding: string, file: string): AsyncGenerator<Buffer> {
  const strict = decoderFor(encoding, file);
  // Runs beside the strict decoder, which does not tell where it failed.
  const tolerant = new TextDecoder(encoding);
  const lines = new LineCounter();
  for (let ended = false; !ended; ) {
    const chunk = await input.read();
    ended = !chunk;
    const text = tolerant.decode(chunk, { stream: !ended });
    try {
      strict.decode(chunk, { stream: !ended });
    } catch {
      lines.pass(Buffer.from(text.split('\ufffd', 1)[0]));
      throw new SparqlpError('bad-data', `the text is cut off or is not valid ${encoding}`, { file, line: lines.line });
    }
    const bytes = Buffer.from(text);
    lines.pass(bytes);
    yield bytes;
  }
}

function decoderFor(encoding: string, file: string): TextDecoder {
  try {
    return new TextDecoder(encoding, { fatal: true });
  } catch {
    throw new SparqlpError('bad-data', `the encoding ${excerpt(encoding)} is not supported; save it as UTF-8`, {
      file,
    });
  }
}

/** Counts LF, CR and CRLF as one line end each, also when a chunk ends inside a CRLF. */
class LineCounter {
  private endedWithCr = false;

  constructor(public line = 1) {}

  pass(bytes: Buffer): void {
    for (let at = bytes.indexOf(CR); at >= 0; at = bytes.indexOf(CR, at + 1)) this.line++;
    for (let at = bytes.indexOf(LF); at >= 0; at = bytes.indexOf(LF, at + 1)) {
      if (!(at === 0 ? this.endedWithCr : bytes[at - 1] === CR)) this.line++;
    }
    if (bytes.length > 0) this.endedWithCr = bytes.at(-1) === CR;
  }
}

/** Decodes UTF-8 strictly, whatever the chunk boundaries. */
export async function* decodeUtf8(input: ByteStream, file: string, firstLine = 1): AsyncGenerator<string> {
  for await (const chunk of validUtf8(input, file, firstLine)) yield chunk.toString();
}

/** Chunks that each hold whole characters. */
export async function* validUtf8(input: ByteStream, file: string, firstLine: number): AsyncGenerator<Buffer> {
  const lines = new LineCounter(firstLine);
  for await (let chunk of input) {
    const missing = bytesMissingFromLastCharacter(chunk);
    if (missing > 0) chunk = Buffer.concat([chunk, await input.take(missing)]);
    if (!isUtf8(chunk)) {
      lines.pass(chunk.subarray(0, firstInvalidByte(chunk)));
      throw new SparqlpError('bad-data', describeInvalidUtf8(chunk), { file, line: lines.line });
    }
    lines.pass(chunk);
    yield chunk;
  }
}

function bytesMissingFromLastCharacter(bytes: Buffer): number {
  for (let present = 1; present <= Math.min(3, bytes.length); present++) {
    const byte = bytes[bytes.length - present];
    if (byte < 0x80) break;
    if (byte >= 0xc0) return (byte >= 0xf0 ? 4 : byte >= 0xe0 ? 3 : 2) - present;
  }
  return 0;
}

function firstInvalidByte(bytes: Buffer): number {
  const repaired = Buffer.from(bytes.toString());
  let at = bytes.findIndex((byte, index) => byte !== repaired[index]);
  if (at < 0) at = bytes.length;
  // The difference may lie inside the replacement character.
  while ((repaired[at] & 0xc0) === 0x80) at--;
  return at;
}

export function describeInvalidUtf8(bytes: Buffer): string {
  const byte = bytes[firstInvalidByte(bytes)].toString(16).toUpperCase();
  return (
    `byte 0x${byte} is not valid UTF-8. If the file is in Latin-1 or another legacy encoding, ` +
    'convert it first, as with: iconv -f WINDOWS-1252 -t UTF-8'
  );
}
