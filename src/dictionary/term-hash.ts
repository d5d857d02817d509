// Hashing and comparing the bytes of terms. The hash is stored, so it is part of the format.
// Both ignore the case of a language tag, as RDF does.

const QUOTE = 0x22;
const CLOSE_ANGLE = 0x3e;
/** Sets a letter to lower case, and leaves digits and the hyphen as they are. */
const LOWER_CASE = 0x20;

/** Where the language tag of `bytes[start, end)` begins, or `end` when it has none. */
function tagStart(bytes: Uint8Array, start: number, end: number): number {
  if (bytes[start] !== QUOTE || bytes[end - 1] === CLOSE_ANGLE) return end;
  let at = end;
  while (bytes[at - 1] !== QUOTE) at--;
  return at;
}

/** A non-negative 31-bit hash. */
export function hashTerm(bytes: Uint8Array, view: DataView, start: number, end: number): number {
  const exactEnd = tagStart(bytes, start, end);
  // Two lanes, so that the multiplications overlap.
  let even = end - start;
  let odd = 0x2545f491;
  let at = start;
  for (; at + 8 <= exactEnd; at += 8) {
    even = Math.imul(even ^ view.getInt32(at, true), 0x9e3779b1);
    even ^= even >>> 15;
    odd = Math.imul(odd ^ view.getInt32(at + 4, true), 0x85ebca77);
    odd ^= odd >>> 13;
  }
  for (; at < exactEnd; at++) even = Math.imul(even ^ bytes[at], 0x01000193);
  for (; at < end; at++) even = Math.imul(even ^ (bytes[at] | LOWER_CASE), 0x01000193);
  let hash = Math.imul(even ^ (even >>> 16), 0x7feb352d) ^ odd;
  hash = Math.imul(hash ^ (hash >>> 15), 0x846ca68b);
  return (hash ^ (hash >>> 16)) & 0x7fffffff;
}

/** Whether `bytes[start, end)` is the term of the same length that stands in `other` at `otherStart`. */
export function sameTerm(
  bytes: Uint8Array,
  view: DataView,
  start: number,
  end: number,
  other: DataView,
  otherStart: number,
): boolean {
  const shift = otherStart - start;
  let at = start;
  while (at + 4 <= end && view.getInt32(at, true) === other.getInt32(at + shift, true)) at += 4;
  while (at < end && bytes[at] === other.getUint8(at + shift)) at++;
  if (at === end) return true;
  if (at < tagStart(bytes, start, end)) return false;
  while (at < end && (bytes[at] | LOWER_CASE) === (other.getUint8(at + shift) | LOWER_CASE)) at++;
  return at === end;
}
