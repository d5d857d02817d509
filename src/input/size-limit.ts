import { SparqlpError } from '../errors.js';

export interface SizeLimit {
  bytes: number;
  /** The flag that sets it. */
  flag: string;
}

export function tooLarge({ bytes, flag }: SizeLimit): SparqlpError {
  const size = bytes % 2 ** 20 === 0 ? `${bytes / 2 ** 20} MB` : `${bytes} bytes`;
  return new SparqlpError('too-large', `the request is larger than ${size}, the limit that ${flag} sets`);
}

/** @param total shared by streams that have one limit between them */
export async function* limited(
  chunks: AsyncIterable<Uint8Array>,
  limit: SizeLimit,
  total = { bytes: 0 },
): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    total.bytes += chunk.length;
    if (total.bytes > limit.bytes) throw tooLarge(limit);
    yield chunk;
  }
}
