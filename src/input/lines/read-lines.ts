import { SparqlpError } from '../../errors.js';
import type { ByteStream } from '../byte-stream.js';
import type { QuadSink } from '../sink.js';
import type { BadLine, LineScanner } from './scanner.js';

const LF = 0x0a;
const CR = 0x0d;
const MAX_LINE_BYTES = 256 << 20;

/** Scans to the end of the input, or to a bad line that `skips` does not take, which is left next in the input. */
export async function readLines(
  input: ByteStream,
  scanner: LineScanner,
  sink: QuadSink,
  file: string,
  skips?: (bad: BadLine) => boolean,
): Promise<BadLine | undefined> {
  for (;;) {
    const lines = await takeWholeLines(input, file, scanner.line);
    if (!lines) return undefined;
    const bad = scanner.scan(lines, skips);
    if (bad) {
      input.unread(lines.subarray(bad.start));
      return bad;
    }
    sink.checkpoint();
  }
}

/** The whole lines of the next chunk, uncopied; or, where it has none, the one line that it starts. */
async function takeWholeLines(input: ByteStream, file: string, line: number): Promise<Buffer | undefined> {
  const parts: Buffer[] = [];
  let length = 0;
  for await (const chunk of input) {
    const end = parts.length === 0 ? lastLineEnd(chunk) : firstLineEnd(chunk);
    if (end > 0) {
      input.unread(chunk.subarray(end));
      return parts.length === 0 ? chunk.subarray(0, end) : Buffer.concat([...parts, chunk.subarray(0, end)]);
    }
    parts.push(chunk);
    length += chunk.length;
    if (length > MAX_LINE_BYTES) throw new SparqlpError('too-large', 'the line is longer than 256 MiB', { file, line });
  }
  return parts.length === 0 ? undefined : Buffer.concat([...parts, Buffer.of(LF)]);
}

/** A CR that ends a chunk is no place to cut, as an LF may follow it. */
function endsLine(chunk: Buffer, at: number): boolean {
  return chunk[at] === LF || (chunk[at] === CR && at + 1 < chunk.length && chunk[at + 1] !== LF);
}

function firstLineEnd(chunk: Buffer): number {
  for (let at = 0; at < chunk.length; at++) if (endsLine(chunk, at)) return at + 1;
  return 0;
}

function lastLineEnd(chunk: Buffer): number {
  for (let at = chunk.length - 1; at >= 0; at--) if (endsLine(chunk, at)) return at + 1;
  return 0;
}
