import { lowerBound, narrowRuns } from './columns.js';

/** A binary search takes about as long as putting this many rows in buckets. */
const ROWS_PER_SEARCH = 32;

/**
 * Finds ids in a sorted column in constant time. Ids are dense, so their high bits pick a bucket that holds
 * one id or a few. This is what makes a stored table as quick to probe as a hash table built for the join.
 */
export class KeyIndex {
  readonly first: number;
  readonly last: number;
  private readonly shift: number;
  /** Made once binary searches have cost as much, since many a block is read for one key alone. */
  private starts: Int32Array | undefined;
  private searches = 0;

  constructor(
    private readonly keys: Int32Array,
    maxBuckets: number,
  ) {
    this.first = keys.length > 0 ? keys[0] : 0;
    this.last = keys.length > 0 ? keys[keys.length - 1] : -1;
    let shift = 0;
    while (Math.max(0, this.last - this.first) >>> shift > maxBuckets) shift++;
    this.shift = shift;
  }

  /** With its buckets, whether or not it has them yet. */
  get bytes(): number {
    return this.bucketCount * 4;
  }

  private get bucketCount(): number {
    return (Math.max(0, this.last - this.first) >>> this.shift) + 2;
  }

  /** For each of `keys`, where its run starts and ends. `starts` and `ends` come zeroed. */
  findRuns(keys: Int32Array, starts: Int32Array, ends: Int32Array): void {
    const { first, last, shift } = this;
    const buckets = this.starts ?? this.makeBuckets();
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
    const { starts } = this;
    if (starts === undefined) return this.search(key);
    const bucket = (key - this.first) >>> this.shift;
    return this.shift === 0 ? starts[bucket] : lowerBound(this.keys, key, starts[bucket], starts[bucket + 1]);
  }

  private search(key: number): number {
    if (++this.searches * ROWS_PER_SEARCH > this.keys.length) this.makeBuckets();
    return lowerBound(this.keys, key, 0, this.keys.length);
  }

  private makeBuckets(): Int32Array {
    const { keys, first, shift } = this;
    const starts = new Int32Array(this.bucketCount);
    let bucket = 0;
    for (let row = 0; row < keys.length; row++) {
      const own = (keys[row] - first) >>> shift;
      while (bucket <= own) starts[bucket++] = row;
    }
    starts[bucket] = keys.length;
    this.starts = starts;
    return starts;
  }
}
