import { ByteBuilder } from '../columns/byte-builder.js';
import { grown, newColumn } from '../columns/columns.js';
import { hashTerm, sameTerm } from './term-hash.js';
import { TermList } from './term-list.js';

const scratch = new ByteBuilder();

/**
 * Numbers distinct terms (or parts of terms) in memory, from 1 in order of arrival. It works on bytes and
 * typed arrays alone: strings in a Map were five times slower, and stop at 16 million entries.
 */
export class Interner {
  /** Entry 0 is empty, so that an id is its entry's number. */
  readonly list = new TermList();
  hashes: Int32Array = newColumn(16);
  /** Open addressing over (hash, id) pairs, so that a miss touches one cache line. */
  private slots: Int32Array = newColumn(64);

  constructor() {
    this.list.endEntry();
  }

  /** The highest id. */
  get size(): number {
    return this.list.count - 1;
  }

  /** Its memory, less the text of the terms. */
  get tableBytes(): number {
    return this.size * 8 + this.slots.byteLength;
  }

  internBytes(bytes: Uint8Array, view: DataView, start: number, end: number): number {
    const hash = hashTerm(bytes, view, start, end);
    const { slots, list } = this;
    const mask = slots.length - 2;
    let slot = (hash << 1) & mask;
    for (let id = slots[slot + 1]; id !== 0; id = slots[slot + 1]) {
      if (slots[slot] === hash) {
        const known = list.offsets[id];
        if (list.offsets[id + 1] - known === end - start && sameTerm(bytes, view, start, end, list.view, known)) {
          return id;
        }
      }
      slot = (slot + 2) & mask;
    }
    list.append(view, start, end);
    const id = list.endEntry();
    if (id === this.hashes.length) this.hashes = grown(this.hashes, 0);
    this.hashes[id] = hash;
    slots[slot] = hash;
    slots[slot + 1] = id;
    if (id * 3 > slots.length) this.rehash();
    return id;
  }

  intern(text: string): number {
    scratch.length = 0;
    scratch.text(text);
    return this.internBytes(scratch.bytes, scratch.view, 0, scratch.length);
  }

  private rehash(): void {
    const old = this.slots;
    const slots = newColumn(old.length * 2);
    const mask = slots.length - 2;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] << 1) & mask;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & mask;
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
