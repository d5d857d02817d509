// Where an index's rows live. Keys and values are N-Triples text and never ids, so they need no dictionary
// and outlast a renumbering of the terms.
import type { TermBytes } from '../../output/bytes.js';
import { type Term, termIdentity } from '../../rdf/term.js';

type Awaitable<Value> = Value | Promise<Value>;

/** A chunk ends with the row that brings its terms to this length, before encoding. */
export const CHUNK_TEXT_BYTES = 64 << 10;

/** Consecutive rows of one key's value, encoded by rows.ts in `source[start, end)`. */
export interface Chunk {
  key: string;
  /** The number of its first row within the value. */
  first: number;
  rows: number;
  source: TermBytes;
  start: number;
  end: number;
}

/** A chunk to store. The one whose `first` is 0 replaces the key's value, and the others follow it in order. */
export interface KeyedChunk extends Chunk {
  /** The `keyHash` of its key. */
  hash: number;
  /** The rows of the whole value. It may have none, which is not the same as having no value. */
  total: number;
}

export interface Value {
  rows: number;
  /** What the `put` that wrote it was given. */
  stamp: number;
  /** The whole value, when it is small enough to come with the lookup. */
  whole?: Chunk;
}

export interface IndexSize {
  keys: number;
  rows: number;
  bytes: number;
}

/** The rows from `offset` on, at most `limit` of them. */
export interface Window {
  offset: number;
  limit?: number;
}

/** Holds any number of index versions, each with keys of its own. Writes return the change in size. */
export interface KeyValueStore {
  get(version: number, key: string): Awaitable<Value | undefined>;
  /** The chunks of a key's value that hold rows of the window, and no others. */
  chunks(version: number, key: string, window: Window): Iterable<Chunk> | AsyncIterable<Chunk>;
  /** A series of calls is fastest when its keys ascend by `keyHash`. */
  put(version: number, chunks: KeyedChunk[], stamp: number): Awaitable<IndexSize>;
  remove(version: number, keys: string[]): Awaitable<IndexSize>;
  /** Deletes a part of a version, small enough not to hold up others. Returns whether any is left. */
  shrink(version: number): Awaitable<boolean>;
}

export function keyOf(terms: Term[]): string {
  return terms.length === 1 ? termIdentity(terms[0]) : terms.map(termIdentity).join('\t');
}

export function termsOfKey(key: string): Term[] {
  return key === '' ? [] : key.split('\t');
}

export const KEY_HASH_BITS = 30;

/** Part of the stored format. */
export function keyHash(key: string): number {
  let hash = key.length;
  for (let i = 0; i < key.length; i++) hash = Math.imul(hash ^ key.charCodeAt(i), 0x01000193);
  return Math.imul(hash ^ (hash >>> 15), 0x9e3779b1) >>> (32 - KEY_HASH_BITS);
}

export function endOf({ offset, limit }: Window): number {
  return limit === undefined ? Number.POSITIVE_INFINITY : offset + limit;
}

/** The same from a store and from Redis. Weak, since it holds for the compressed bytes too. */
export function entityTag(token: string, stamp: number | string, format: string): string {
  return `W/"${token}.${stamp}.${format}"`;
}
