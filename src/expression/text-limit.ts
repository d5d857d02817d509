// One huge string is a single allocation, which no budget sees coming and which can end the whole process.
import { SparqlpError } from '../errors.js';

/** A text takes two bytes a character, and is copied as it is escaped, encoded and kept. */
const BYTES_PER_CHARACTER = 64;

let maxLength = Number.POSITIVE_INFINITY;

/** For every expression in this thread. */
export function limitTexts(queryMemoryBytes: number): void {
  maxLength = Math.floor(queryMemoryBytes / BYTES_PER_CHARACTER);
}

export function isAllowedLength(length: number): boolean {
  return length <= maxLength;
}

export function checkLength(length: number): void {
  if (isAllowedLength(length)) return;
  throw new SparqlpError(
    'limit',
    `a computed text has more than the ${maxLength} characters that --query-memory allows`,
  );
}
