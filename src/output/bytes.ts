import { COPY_SLACK, viewOf } from '../columns/byte-builder.js';

/**
 * Bytes with a view on exactly them. At least 8 readable bytes follow every term, so copies may move 8 at a time.
 *
 * They move as big-endian doubles: the first byte then holds the exponent's top bits, and as term text never holds
 * 0x7F or 0xFF the word is never a NaN, whose bits an engine may change, whatever follows the term.
 */
export interface TermBytes {
  bytes: Buffer;
  view: DataView;
}

export function termBytes(bytes: Buffer): TermBytes {
  return { bytes, view: viewOf(bytes) };
}

/** Constant text, cut into words ahead of time. */
export interface Fragment {
  words: Float64Array;
  length: number;
}

/** `text` must not hold U+007F. */
export function fragment(text: string): Fragment {
  const length = Buffer.byteLength(text);
  const padded = Buffer.alloc(length + COPY_SLACK);
  padded.write(text);
  return { words: Float64Array.from({ length: Math.ceil(length / 8) }, (_, i) => padded.readDoubleBE(i * 8)), length };
}

/** A table that marks the bytes of these ASCII characters. */
export function byteSet(characters: string): Uint8Array {
  const set = new Uint8Array(256);
  for (const character of characters) set[character.charCodeAt(0)] = 1;
  return set;
}
