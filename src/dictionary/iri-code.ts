// The portable 64-bit code of an IRI (Dawelbeit and McCrindle, "Efficient Dictionary Compression for
// Processing RDF Big Data Using Google BigQuery"): the ids of its two parts interleaved, then three flags.

export const ONE_PART = 1;
export const HTTPS = 2;
export const TRAILING_SLASH = 4;

export interface IriParts {
  head: number;
  /** 0 with the ONE_PART flag. */
  tail: number;
  flags: number;
}

/** Moves bit n of a 15-bit number to bit 2n. */
function spread(bits: number): number {
  let x = bits & 0x7fff;
  x = (x | (x << 8)) & 0x00ff00ff;
  x = (x | (x << 4)) & 0x0f0f0f0f;
  x = (x | (x << 2)) & 0x33333333;
  return (x | (x << 1)) & 0x55555555;
}

function squeeze(bits: number): number {
  let x = bits & 0x15555555;
  x = (x | (x >>> 1)) & 0x33333333;
  x = (x | (x >>> 2)) & 0x0f0f0f0f;
  x = (x | (x >>> 4)) & 0x00ff00ff;
  return (x | (x >>> 8)) & 0x7fff;
}

/** The head takes the even bits. Part ids are below 2^30, so a code fits a signed 64-bit integer. */
export function pairedCode({ head, tail, flags }: IriParts): bigint {
  if (flags & ONE_PART) return (BigInt(head) << 3n) | BigInt(flags);
  const low = spread(head) | (spread(tail) << 1);
  const high = spread(head >>> 15) | (spread(tail >>> 15) << 1);
  return (BigInt(high) << 33n) | BigInt(low * 8 + flags);
}

export function unpairCode(code: bigint): IriParts {
  const flags = Number(code & 7n);
  if (flags & ONE_PART) return { head: Number(code >> 3n), tail: 0, flags };
  const low = Number((code >> 3n) & 0x3fffffffn);
  const high = Number(code >> 33n);
  return { head: squeeze(low) | (squeeze(high) << 15), tail: squeeze(low >>> 1) | (squeeze(high >>> 1) << 15), flags };
}
