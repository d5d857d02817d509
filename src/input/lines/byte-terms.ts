/**
 * Finds where a term ends in UTF-8 that ends with a line end. Each function takes only text that is valid and
 * already canonical, and answers UNUSUAL for the rest, which it leaves to the exact parser.
 */

export const UNUSUAL = -1;
/** "ing>", which ends xsd:string and the two datatypes that no literal may state. */
export const STRING_TYPE_ENDING = 0x3e676e69;

const QUOTE = 0x22;
const HYPHEN = 0x2d;
const COLON = 0x3a;
const GREATER_THAN = 0x3e;
const BACKSLASH = 0x5c;
const UNDERSCORE = 0x5f;
const HTTP = 0x70747468;
/** Starts U+FFFE and U+FFFF, which a canonical literal escapes. */
const NONCHARACTER_LEAD = 0xef;

const IN_IRI = 1;
const IN_LITERAL = 2;
const LETTER = 4;
const ALPHANUMERIC = 8;
const IN_SCHEME = 16;
const IN_LABEL = 32;
const SHORT_ESCAPE = 64;

const CLASSES = Uint8Array.from({ length: 256 }, (_, byte) => {
  const is = (pattern: RegExp): boolean => pattern.test(String.fromCharCode(byte));
  const printable = byte >= 0x20 && byte !== 0x7f;
  return (
    (printable && is(/[^ <>"{}|^`\\]/) ? IN_IRI : 0) |
    (printable && is(/[^"\\]/) && byte !== NONCHARACTER_LEAD ? IN_LITERAL : 0) |
    (is(/[A-Za-z]/) ? LETTER : 0) |
    (is(/[A-Za-z0-9]/) ? ALPHANUMERIC : 0) |
    (is(/[A-Za-z0-9+.-]/) ? IN_SCHEME : 0) |
    (is(/[\w-]/) ? IN_LABEL : 0) |
    (is(/[btnfr"\\]/) ? SHORT_ESCAPE : 0)
  );
});

/** The classes that two bytes share, so that two look-ups classify a word. */
const PAIR_CLASSES = new Uint8Array(1 << 16);
for (let pair = 0; pair < PAIR_CLASSES.length; pair++) PAIR_CLASSES[pair] = CLASSES[pair & 0xff] & CLASSES[pair >>> 8];

function runEnd(bytes: Buffer, view: DataView, start: number, byteClass: number): number {
  let at = start;
  for (const lastWord = bytes.length - 4; at <= lastWord; at += 4) {
    const word = view.getInt32(at, true);
    if ((PAIR_CLASSES[word & 0xffff] & PAIR_CLASSES[word >>> 16] & byteClass) === 0) break;
  }
  while (CLASSES[bytes[at]] & byteClass) at++;
  return at;
}

/** `start` is at the "<". */
export function iriEnd(bytes: Buffer, view: DataView, start: number): number {
  const end = runEnd(bytes, view, start + 1, IN_IRI);
  if (bytes[end] !== GREATER_THAN) return UNUSUAL;
  let at = start + 1;
  if (end - at > 4 && view.getInt32(at, true) === HTTP) at += 4;
  else if (!(CLASSES[bytes[at]] & LETTER)) return UNUSUAL;
  while (CLASSES[bytes[at]] & IN_SCHEME) at++;
  return bytes[at] === COLON ? end + 1 : UNUSUAL;
}

/** `start` is at the "_". Stops at a dot or a byte past ASCII, so the caller must see that the label ends there. */
export function blankEnd(bytes: Buffer, view: DataView, start: number): number {
  if (bytes[start] !== UNDERSCORE || bytes[start + 1] !== COLON) return UNUSUAL;
  return CLASSES[bytes[start + 2]] & ALPHANUMERIC ? runEnd(bytes, view, start + 3, IN_LABEL) : UNUSUAL;
}

/** `start` is at the opening quote. */
export function stringEnd(bytes: Buffer, view: DataView, start: number): number {
  for (let at = start + 1; ; at += 2) {
    at = runEnd(bytes, view, at, IN_LITERAL);
    const byte = bytes[at];
    if (byte === QUOTE) return at + 1;
    const isCanonical =
      byte === BACKSLASH
        ? (CLASSES[bytes[at + 1]] & SHORT_ESCAPE) !== 0
        : byte === NONCHARACTER_LEAD && (bytes[at + 1] !== 0xbf || bytes[at + 2] < 0xbe);
    if (!isCanonical) return UNUSUAL;
  }
}

/** `start` is at the "@". */
export function languageEnd(bytes: Buffer, start: number): number {
  let at = start;
  let byteClass = LETTER;
  do {
    const subtag = ++at;
    while (CLASSES[bytes[at]] & byteClass) at++;
    if (at === subtag || at - subtag > 8) return UNUSUAL;
    byteClass = ALPHANUMERIC;
  } while (bytes[at] === HYPHEN);
  return at;
}

/**
 * Whether the `length` bytes at `start` repeat the term at `known`. Compares eight bytes at a time as doubles, from the
 * end, where IRIs differ. A term holds no NUL, so it is never one of the two zeros, and a NaN only costs a miss.
 */
export function repeats(view: DataView, known: number, start: number, length: number): boolean {
  if (length < 8) return false;
  for (let offset = length - 8; offset > 0; offset -= 8) {
    if (view.getFloat64(known + offset, true) !== view.getFloat64(start + offset, true)) return false;
  }
  return view.getFloat64(known, true) === view.getFloat64(start, true);
}
