import { newColumn } from '../columns/columns.js';
import type { Cursor } from '../storage/cursor.js';

/** The ids that a table pairs with one key, as a bit each: the quickest way to check `?x a :Class` many times. */
export class IdSet {
  private readonly first: number;
  private readonly bits: Int32Array;

  constructor(cursor: Cursor, key: number) {
    const runs: Int32Array[] = [];
    for (let more = cursor.seek(key); more; more = cursor.nextRun())
      runs.push(cursor.block.b.subarray(cursor.start, cursor.end));
    const first = runs[0]?.[0] ?? 0;
    const bits = newColumn((((runs.at(-1)?.at(-1) ?? 0) - first) >>> 5) + 1);
    for (const ids of runs) for (let i = 0; i < ids.length; i++) bits[(ids[i] - first) >>> 5] |= 1 << (ids[i] - first);
    this.first = first;
    this.bits = bits;
  }

  /** For each id, 1 when the set has it and otherwise 0. */
  test(ids: Int32Array): Int32Array {
    const { first, bits } = this;
    const marks = newColumn(ids.length);
    for (let row = 0; row < ids.length; row++) {
      const bit = ids[row] - first;
      if (bit >>> 5 < bits.length) marks[row] = (bits[bit >>> 5] >>> bit) & 1;
    }
    return marks;
  }
}
