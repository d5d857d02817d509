import { ColumnBuilder } from '../columns/columns.js';

/** Sets of small integers, end to end: set `n` is `items[starts[n], starts[n + 1])`, in ascending order. */
export class IdSets {
  constructor(
    readonly starts: Int32Array,
    readonly items: Int32Array,
  ) {}

  static of(sets: ArrayLike<number>[]): IdSets {
    const starts = new Int32Array(sets.length + 1);
    for (const [set, { length }] of sets.entries()) starts[set + 1] = starts[set] + length;
    const items = new Int32Array(starts[sets.length]);
    for (const [set, members] of sets.entries()) items.set(members, starts[set]);
    return new IdSets(starts, items);
  }

  get count(): number {
    return this.starts.length - 1;
  }

  sizeOf(set: number): number {
    return this.starts[set + 1] - this.starts[set];
  }

  itemsOf(set: number): Int32Array {
    return this.items.subarray(this.starts[set], this.starts[set + 1]);
  }

  /** For each of the first `itemCount` items, the sets that hold it. */
  inverted(itemCount: number): IdSets {
    const starts = new Int32Array(itemCount + 1);
    for (let at = 0; at < this.items.length; at++) starts[this.items[at] + 1]++;
    for (let item = 0; item < itemCount; item++) starts[item + 1] += starts[item];
    const next = starts.slice();
    const holders = new Int32Array(this.items.length);
    for (let set = 0; set < this.count; set++) {
      for (let at = this.starts[set]; at < this.starts[set + 1]; at++) holders[next[this.items[at]]++] = set;
    }
    return new IdSets(starts, holders);
  }

  /** The distinct sets that remain of these when only the items marked in `kept` do. The empty set is number 0. */
  project(kept: Uint8Array): Projection {
    const starts = new ColumnBuilder();
    const items = new ColumnBuilder();
    starts.repeat(0, 2);
    const images = new Int32Array(this.count);
    const slots = new Int32Array(2 ** (33 - Math.clz32(this.count)));
    const mask = slots.length - 1;
    const isKnownAs = (image: number, start: number): boolean => {
      const known = starts.ids[image];
      if (starts.ids[image + 1] - known !== items.length - start) return false;
      for (let at = start; at < items.length; at++) if (items.ids[at] !== items.ids[known + at - start]) return false;
      return true;
    };
    for (let set = 0; set < this.count; set++) {
      const start = items.length;
      let hash = 0;
      for (let at = this.starts[set]; at < this.starts[set + 1]; at++) {
        if (!kept[this.items[at]]) continue;
        items.push(this.items[at]);
        hash = Math.imul(hash + this.items[at] + 1, 0x9e3779b1);
        hash ^= hash >>> 15;
      }
      if (items.length === start) continue;
      let slot = hash & mask;
      while (slots[slot] !== 0 && !isKnownAs(slots[slot], start)) slot = (slot + 1) & mask;
      if (slots[slot] === 0) {
        slots[slot] = starts.length - 1;
        starts.push(items.length);
      } else {
        items.length = start;
      }
      images[set] = slots[slot];
    }
    return { sets: new IdSets(starts.build(), items.build()), images };
  }
}

export interface Projection {
  sets: IdSets;
  /** Which of them each original set became. */
  images: Int32Array;
}

/** Sums `values` by their `keys`, which are below `keyCount`. A negative key is left out. */
export function sumBy(keys: Int32Array, keyCount: number, values: ArrayLike<number>): Float64Array {
  const sums = new Float64Array(keyCount);
  for (let at = 0; at < keys.length; at++) if (keys[at] >= 0) sums[keys[at]] += values[at];
  return sums;
}

/** The positions of the values above 0, largest first, and equal ones in their own order. */
export function largestFirst(values: ArrayLike<number>): number[] {
  const positions: number[] = [];
  for (let at = 0; at < values.length; at++) if (values[at] > 0) positions.push(at);
  return positions.sort((a, b) => values[b] - values[a]);
}

/** The most frequent of the sets that are not empty, as far as they fit both limits. */
export function mostFrequent(sets: IdSets, counts: ArrayLike<number>, maxSets: number, maxItems: number): number[] {
  const chosen: number[] = [];
  let room = maxItems;
  for (const set of largestFirst(counts)) {
    if (sets.sizeOf(set) === 0 || sets.sizeOf(set) > room) continue;
    room -= sets.sizeOf(set);
    if (chosen.push(set) === maxSets) break;
  }
  return chosen;
}
