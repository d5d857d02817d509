// Under ORDER BY with LIMIT: the first key of the last row that is wanted so far. No row beyond it can reach the
// answer, so the steps before the sort may drop such rows, and need not join them.

import { newColumn } from '../columns/columns.js';
import { PAGE_MASK } from '../dictionary/page.js';
import { compareForOrder, sortsByText } from '../expression/order.js';
import type { Value } from '../expression/value.js';
import { BACKSLASH, GREATER_THAN, LESS_THAN, QUOTE } from '../rdf/term-bytes.js';
import type { Store } from '../store/store.js';
import { Family, familyOf, NumberBuffer, StoredNumbers } from './stored-numbers.js';

export class Cutoff {
  /** 1 for an ascending key, -1 for a descending one. */
  direction = 1;
  /** Absent until the sort has as many rows as are wanted. */
  key: Value | undefined;
  private readonly buffer = new NumberBuffer();

  constructor(private readonly store: Store) {}

  excludes(value: Value | undefined): boolean {
    return this.key !== undefined && this.direction * compareForOrder(value, this.key) > 0;
  }

  /** For each id, -1 when it surely sorts before the key, 1 when surely beyond it, and otherwise 0. */
  sides(ids: Int32Array): Int32Array {
    const { key } = this;
    const sides = newColumn(ids.length);
    if (!key) return sides;
    if (familyOf(key) !== Family.none) this.compareNumbers(ids, key, sides);
    else if (sortsByText(key)) this.compareTexts(ids, Buffer.from(key.term), sides);
    return sides;
  }

  private compareNumbers(ids: Int32Array, key: Value, sides: Int32Array): void {
    const { direction } = this;
    const pivot = key.number;
    const numbers = this.buffer.take(ids.length);
    StoredNumbers.of(this.store).read(ids, familyOf(key), numbers);
    for (let row = 0; row < sides.length; row++) {
      sides[row] = Math.imul(direction, Number(numbers[row] > pivot) - Number(numbers[row] < pivot));
    }
  }

  private compareTexts(ids: Int32Array, key: Buffer, sides: Int32Array): void {
    const { terms } = this.store.dictionary;
    for (let row = 0; row < sides.length; row++) {
      if (ids[row] <= 0) continue;
      if (row > 0 && ids[row] === ids[row - 1]) {
        sides[row] = sides[row - 1];
        continue;
      }
      const { bytes, offsets } = terms.listWith(ids[row]);
      const entry = ids[row] & PAGE_MASK;
      sides[row] = Math.imul(this.direction, textOrder(bytes, offsets[entry], offsets[entry + 1], key));
    }
  }
}

/** Of two IRIs, or of two strings, when their bytes tell: UTF-8 sorts as code points do, and escapes do not. */
function textOrder(bytes: Buffer, start: number, end: number, key: Buffer): number {
  const isOtherKind = key[0] === QUOTE ? bytes[end - 1] === GREATER_THAN : bytes[start + 1] === LESS_THAN;
  if (bytes[start] !== key[0] || isOtherKind) return 0;
  const closing = key[0] === QUOTE ? QUOTE : GREATER_THAN;
  for (let at = 1; ; at++) {
    const own = bytes[start + at];
    const other = key[at];
    if (own === BACKSLASH || other === BACKSLASH) return 0;
    if (own === closing || other === closing) return Number(other === closing) - Number(own === closing);
    if (own !== other) return own < other ? -1 : 1;
  }
}
