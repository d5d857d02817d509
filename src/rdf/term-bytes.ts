// Reading a term's canonical text as UTF-8, without making a string of it.

export const SPACE = 0x20;
export const QUOTE = 0x22;
export const HYPHEN = 0x2d;
export const LESS_THAN = 0x3c;
export const GREATER_THAN = 0x3e;
export const AT = 0x40;
export const BACKSLASH = 0x5c;

export function startsIri(bytes: Uint8Array, start: number): boolean {
  return bytes[start] === LESS_THAN && bytes[start + 1] !== LESS_THAN;
}

/** Where the literal that ends at `end` closes. Neither a tag nor a datatype holds a raw quote. */
export function closingQuote(bytes: Buffer, end: number): number {
  let position = end - 1;
  while (position > 0 && bytes[position] !== QUOTE) position--;
  return position;
}

/** Whether the language tag that ends at `end` is followed by `--ltr` or `--rtl`. */
export function hasDirection(bytes: Buffer, closing: number, end: number): boolean {
  return end - 5 > closing && bytes[end - 5] === HYPHEN && bytes[end - 4] === HYPHEN;
}

export function standsAt(bytes: Buffer, at: number, sought: Buffer): boolean {
  for (let i = 0; i < sought.length; i++) if (bytes[at + i] !== sought[i]) return false;
  return true;
}
