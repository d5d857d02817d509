import { ONE_PART, pairedCode } from '../dictionary/iri-code.js';
import { isBlank } from '../rdf/term.js';
import type { Store } from '../store/store.js';

/** A row of the parts dictionary. */
export type Part = [id: number, text: string];

/** The 64-bit codes of a store's terms, and the parts that the codes handed out so far are made of. */
export class TermCodes {
  /** By term id; 0 where the term has no code. */
  private readonly codes: BigInt64Array;
  private readonly isUsed: Uint8Array;
  /** Blank nodes are not in the store's list of parts, and are numbered after it. */
  readonly lastPartId: number;

  constructor(private readonly store: Store) {
    const { dictionary } = store;
    this.codes = new BigInt64Array(dictionary.size + 1);
    this.isUsed = new Uint8Array(dictionary.size + 1);
    let id = 0;
    let lastPartId = dictionary.parts.size;
    for (const parts of dictionary.iriParts()) {
      id++;
      if (parts) this.codes[id] = pairedCode(parts);
      else if (isBlank(dictionary.termOf(id))) {
        this.codes[id] = pairedCode({ head: ++lastPartId, tail: 0, flags: ONE_PART });
      }
    }
    this.lastPartId = lastPartId;
  }

  /** Null for a literal, a triple term, and the 0 of the default graph. */
  codeOf(id: number): bigint | null {
    this.isUsed[id] = 1;
    return this.codes[id] || null;
  }

  /** In order of id. The dictionary also remembers deleted terms, which must not leave with an export. */
  *usedParts(): Generator<Part> {
    const { dictionary } = this.store;
    const isUsedPart = new Uint8Array(dictionary.parts.size + 1);
    let id = 0;
    for (const parts of dictionary.iriParts()) {
      if (this.isUsed[++id] && parts) isUsedPart[parts.head] = isUsedPart[parts.tail] = 1;
    }
    for (let part = 1; part < isUsedPart.length; part++) {
      if (isUsedPart[part]) yield [part, dictionary.parts.textOf(part)];
    }
    for (id = 1; id < this.codes.length; id++) {
      if (!this.isUsed[id] || (this.codes[id] & 7n) !== BigInt(ONE_PART)) continue;
      const part = Number(this.codes[id] >> 3n);
      if (part > dictionary.parts.size) yield [part, dictionary.termOf(id)];
    }
  }
}
