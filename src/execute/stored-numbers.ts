// A double for each stored number and time. Reading these decides nearly every comparison without the parsed
// values, which lie scattered over the heap.

import { PAGE_MASK } from '../dictionary/page.js';
import { Kind } from '../expression/kind.js';
import { toValue, type Value } from '../expression/value.js';
import { GREATER_THAN, QUOTE } from '../rdf/term-bytes.js';
import type { CacheEntry } from '../storage/block-cache.js';
import type { Store } from '../store/store.js';

/** Within a family, the value with the smaller double is the smaller, for `<` and for ORDER BY alike. */
export const Family = { none: 1, number: 2, dateTime: 3, date: 4 } as const;
export type Family = (typeof Family)[keyof typeof Family];

/** What a double says exactly. A short decimal's form is `decimal` plus its scale. */
export const Form = { other: 0, integer: 1, decimal: 2 } as const;

const NOT_PARSED = 0;
/** A term's byte holds its family, and above that its form. */
const FAMILY_BITS = 3;
const FAMILY_MASK = (1 << FAMILY_BITS) - 1;
/** With fewer units than this, a decimal's double tells them exactly. */
const MAX_SHORT_UNITS = 2 ** 50;
const MAX_SHORT_SCALE = 20;
const CHUNK_BITS = 13;
const CHUNK_MASK = (1 << CHUNK_BITS) - 1;
/** A date without a time zone is not comparable with one that has a zone and lies this close. */
const DATE_MARGIN_SECONDS = 14 * 3600;

/** Floats are left out, since whatever meets one is rounded to a float first. */
export function familyOf(value: Value | undefined): Family {
  const kind = value?.kind ?? Kind.opaque;
  if (kind <= Kind.double) return kind === Kind.float ? Family.none : Family.number;
  return kind === Kind.dateTime ? Family.dateTime : kind === Kind.date ? Family.date : Family.none;
}

/** How far apart two doubles of a family must be for `<` to hold. */
export function marginOf(family: Family): number {
  return family === Family.date ? DATE_MARGIN_SECONDS : 0;
}

function formOf(value: Value | undefined): number {
  if (value?.kind === Kind.integer) return value.detail === undefined ? Form.integer : Form.other;
  if (value?.kind !== Kind.decimal) return Form.other;
  const { units, scale } = value.exact;
  return Math.abs(Number(units)) < MAX_SHORT_UNITS && scale <= MAX_SHORT_SCALE ? Form.decimal + scale : Form.other;
}

class Chunk implements CacheEntry {
  used = true;
  readonly families = new Uint8Array(CHUNK_MASK + 1);
  readonly numbers = new Float64Array(CHUNK_MASK + 1);

  constructor(readonly evict: () => void) {}
}

const ofStores = new WeakMap<Store, StoredNumbers>();

export class StoredNumbers {
  private readonly chunks: (Chunk | undefined)[] = [];

  private constructor(private readonly store: Store) {}

  static of(store: Store): StoredNumbers {
    const numbers = ofStores.get(store) ?? new StoredNumbers(store);
    ofStores.set(store, numbers);
    return numbers;
  }

  /** None for an id that is not the store's. */
  familyOf(id: number): Family {
    if (id <= 0) return Family.none;
    const chunk = this.chunks[id >> CHUNK_BITS] ?? this.newChunk(id >> CHUNK_BITS);
    return ((chunk.families[id & CHUNK_MASK] || this.parse(id, chunk)) & FAMILY_MASK) as Family;
  }

  /** Puts each id's double in `to`, and NaN for an id of another family. */
  read(ids: Int32Array, family: Family, to: Float64Array): void {
    const { chunks } = this;
    for (let row = 0; row < ids.length; row++) {
      const id = ids[row];
      if (id <= 0) {
        to[row] = Number.NaN;
        continue;
      }
      const chunk = chunks[id >> CHUNK_BITS] ?? this.newChunk(id >> CHUNK_BITS);
      chunk.used = true;
      let own = chunk.families[id & CHUNK_MASK];
      if (own === NOT_PARSED) own = this.parse(id, chunk);
      to[row] = (own & FAMILY_MASK) === family ? chunk.numbers[id & CHUNK_MASK] : Number.NaN;
    }
  }

  /** For a stored id that `read` has just been given. It may say `other` of any. */
  formOf(id: number): number {
    return (this.chunks[id >> CHUNK_BITS]?.families[id & CHUNK_MASK] ?? 0) >> FAMILY_BITS;
  }

  private parse(id: number, { families, numbers }: Chunk): number {
    const list = this.store.dictionary.terms.listWith(id);
    const entry = id & PAGE_MASK;
    const isTyped =
      list.bytes[list.offsets[entry]] === QUOTE && list.bytes[list.offsets[entry + 1] - 1] === GREATER_THAN;
    const value = isTyped ? toValue(list.textOf(entry)) : undefined;
    const family = familyOf(value) | (formOf(value) << FAMILY_BITS);
    families[id & CHUNK_MASK] = family;
    if (value) numbers[id & CHUNK_MASK] = value.number;
    return family;
  }

  private newChunk(position: number): Chunk {
    const { chunks } = this;
    const chunk = new Chunk(() => {
      chunks[position] = undefined;
    });
    this.store.cache.charge(chunk, chunk.families.byteLength + chunk.numbers.byteLength);
    while (chunks.length < position) chunks.push(undefined);
    chunks[position] = chunk;
    return chunk;
  }
}

/** Room for a batch's doubles, used again for the next batch. */
export class NumberBuffer {
  private numbers = new Float64Array(0);

  /** At least `length` of them, of any content. */
  take(length: number): Float64Array {
    if (this.numbers.length < length) this.numbers = new Float64Array(Math.max(length, this.numbers.length * 2));
    return this.numbers;
  }
}
