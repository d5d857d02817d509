import { lowerBound, narrowRuns } from './columns.js';

/**
 * Finds ids in a sorted column in constant time. Ids are dense, so their high bits pick a bucket that holds
 * one id or a few. This is what makes a stored table as quick to probe as a hash table built for the join.
 */
export class KeyIndex {
  readonly first: number;
  readonly last: number;
  private readonly shift: number;
  private readonly starts: Int32Array;

  constructor(
    private readonly keys: Int32Array,
    maxBuckets: number,
  ) {
    const first = keys.length > 0 ? keys[0] : 0;
    const last = keys.length > 0 ? keys[keys.length - 1] : -1;
    const range = Math.max(0, last - first);
    let shift = 0;
    while (range >>> shift > maxBuckets) shift++;
    const starts = new Int32Array((range >>> shift) + 2);
    let bucket = 0;
    for (let row = 0; row < keys.length; row++) {
      const own = (keys[row] - first) >>> shift;
      while (bucket <= own) starts[bucket++] = row;
    }
    starts[bucket] = keys.length;
    this.first = first;
    this.last = last;
    this.shift = shift;
    this.starts = starts;
  }

  get bytes(): number {
    return this.starts.byteLength;
  }

  /** For each of `keys`, where its run starts and ends. `starts` and `ends` come zeroed. */
  findRuns(keys: Int32Array, starts: Int32Array, ends: Int32Array): void {
    const { first, last, shift, starts: buckets } = this;
    for (let row = 0; row < keys.length; row++) {
      const key = keys[row];
      if (key < first || key > last) continue;
      starts[row] = buckets[(key - first) >>> shift];
      ends[row] = buckets[((key - first) >>> shift) + 1];
    }
    if (shift > 0) narrowRuns(this.keys, keys, starts, ends);
  }

  /** The first position whose id is at least `key`. */
  lowerBound(key: number): number {
    if (key <= this.first) return 0;
    if (key > this.last) return this.keys.length;
    const bucket = (key - this.first) >>> this.shift;
    if (this.shift === 0) return this.starts[bucket];
    return lowerBound(this.keys, key, this.starts[bucket], this.starts[bucket + 1]);
  }
}
