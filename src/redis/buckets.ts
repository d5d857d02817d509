// An index in Redis is a fixed number of buckets, which a Cluster spreads over its nodes. A sealed bucket never changes:
// after a write, those with a changed key are stored again under a new version, and the others stay where they are.
import { randomInt } from 'node:crypto';
import { KEY_HASH_BITS, keyHash } from '../patterns/values/key-value.js';

const BUCKET_BITS = 8;
export const BUCKET_NUMBERS = Array.from({ length: 2 ** BUCKET_BITS }, (_, number) => number);

export interface Bucket {
  version: number;
  number: number;
}

/** Where the buckets of one state of an index are. */
export interface Location {
  version: number;
  /** By its number, the version of each bucket that has another. */
  patches?: Record<number, number>;
}

export function newVersion(): number {
  return randomInt(2 ** 48 - 1);
}

/** By the top bits, so that a batch in order of hash goes to few buckets. */
export function bucketNumberOf(hash: number): number {
  return hash >>> (KEY_HASH_BITS - BUCKET_BITS);
}

/** In order of number. */
export function bucketsAt({ version, patches }: Location): Bucket[] {
  return BUCKET_NUMBERS.map((number) => ({ version: patches?.[number] ?? version, number }));
}

export function versionHolding(key: string, { version, patches }: Location): number {
  return patches?.[bucketNumberOf(keyHash(key))] ?? version;
}
