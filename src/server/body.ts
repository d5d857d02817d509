// Request bodies: decompressed, and within their limits of size and time.
import { pipeline, Readable, type Transform } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { messageOf, SparqlpError } from '../errors.js';
import { limited, type SizeLimit, tooLarge } from '../input/size-limit.js';
import type { Exchange } from './exchange.js';

interface ContentType {
  /** In lower case, and empty when the request states none. */
  mediaType: string;
  charset?: string;
}

const DECODERS = new Map<string, () => Transform>([
  ['gzip', createUnzip],
  ['x-gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
]);

const STOPPED = 'the client stopped sending for longer than --timeout allows';

/** A body this small has in practice arrived with its headers, and is read in one step. */
const SMALL_BODY_BYTES = 64 << 10;

export function contentTypeOf(exchange: Exchange): ContentType {
  const header = exchange.header('content-type') ?? '';
  const end = header.indexOf(';');
  if (end < 0) return { mediaType: header.trim().toLowerCase() };
  const charset = /;\s*charset\s*=\s*["']?([^\s;"']+)/i.exec(header)?.[1];
  return { mediaType: header.slice(0, end).trim().toLowerCase(), charset };
}

/** The body of a query or an update. */
export async function wholeBody(exchange: Exchange): Promise<Buffer> {
  const limit = { bytes: exchange.site.settings.maxRequest, flag: '--max-request' };
  const length = Number(exchange.header('content-length'));
  if (length <= Math.min(SMALL_BODY_BYTES, limit.bytes) && exchange.header('content-encoding') === undefined) {
    return Buffer.from(await inTime(exchange.context.req.arrayBuffer(), exchange.site.settings.timeout, STOPPED));
  }
  const chunks: Uint8Array[] = [];
  for await (const chunk of bodyChunks(exchange, limit, limit.bytes)) chunks.push(chunk);
  return Buffer.concat(chunks);
}

/** @param keptBytes the most of it that the caller keeps in memory at one time */
export async function* bodyChunks(exchange: Exchange, limit: SizeLimit, keptBytes: number): AsyncGenerator<Uint8Array> {
  const declared = Number(exchange.header('content-length')) || 0;
  if (declared > limit.bytes) throw tooLarge(limit);
  exchange.hold(Math.min(declared, keptBytes));
  let bytes = 0;
  for await (const chunk of decoded(exchange, limit)) {
    bytes += chunk.length;
    exchange.hold(Math.min(bytes, keptBytes));
    yield chunk;
  }
}

async function* decoded(exchange: Exchange, limit: SizeLimit): AsyncGenerator<Uint8Array> {
  const coding = exchange.header('content-encoding')?.trim().toLowerCase() || 'identity';
  const received = limited(arriving(exchange), limit);
  if (coding === 'identity') return yield* received;
  const decoder = DECODERS.get(coding);
  if (!decoder) {
    throw new SparqlpError('unsupported-media-type', `Content-Encoding ${coding} is not one of gzip, deflate and br`);
  }
  try {
    // A failure of either stream surfaces in the loop over the output.
    yield* limited(
      pipeline(Readable.from(received, { highWaterMark: 1 }), decoder(), () => {}),
      limit,
    );
  } catch (error) {
    if (error instanceof SparqlpError) throw error;
    throw new SparqlpError('bad-request', `the ${coding} body is cut off or damaged (${messageOf(error)})`);
  }
}

async function* arriving(exchange: Exchange): AsyncGenerator<Uint8Array> {
  const { incoming } = exchange.node;
  // Node's own stream is read where there is one: its web wrapper does not pass back-pressure on.
  const chunks: AsyncIterator<Uint8Array> | undefined = incoming
    ? incoming.iterator({ destroyOnReturn: false })
    : exchange.context.req.raw.body?.[Symbol.asyncIterator]();
  if (!chunks) return;
  const { timeout, minRate } = exchange.site.settings;
  const tooSlow = `the request arrived at less than ${minRate} bytes a second, the limit that --min-rate sets`;
  // Bytes earn time, and only waiting for the client spends it.
  let earnedSeconds = timeout;
  try {
    for (;;) {
      const started = performance.now();
      const { done, value } = await (timeout > 0 && earnedSeconds < timeout
        ? inTime(chunks.next(), Math.max(earnedSeconds, Number.MIN_VALUE), tooSlow)
        : inTime(chunks.next(), timeout, STOPPED));
      if (done) return;
      earnedSeconds += value.length / minRate - (performance.now() - started) / 1000;
      yield value;
    }
  } finally {
    chunks.return?.().catch(() => {});
  }
}

/**
 * @param reading a read from the client
 * @param seconds 0 is no limit
 */
async function inTime<Value>(reading: Promise<Value>, seconds: number, complaint: string): Promise<Value> {
  let timer: NodeJS.Timeout | undefined;
  try {
    return await new Promise((resolve, reject) => {
      reading.then(resolve, () => reject(new SparqlpError('cancelled', 'the connection closed during the request')));
      if (seconds === 0) return;
      timer = setTimeout(() => reject(new SparqlpError('timeout', complaint)), Math.min(seconds * 1000, 2 ** 31 - 1));
    });
  } finally {
    clearTimeout(timer);
  }
}
