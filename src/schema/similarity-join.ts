// An exact search for the sets whose Jaccard similarity reaches a threshold. With items ordered rarest first, two
// such sets share an item near the start of both (prefix filtering), so only those pairs are ever looked at.
import { sortedOrder } from '../columns/sort.js';
import { IdSets } from './id-sets.js';

/** Keeps rounding from making a filter stricter than the threshold. */
const SLACK = 1e-9;

export class SimilarityJoin {
  /** The pairs that the search has looked at. */
  candidates = 0;
  /** With each item replaced by its rank. */
  private readonly sets: IdSets;
  private readonly ranks: number;
  /** Each set's items folded into 32 bits. Two sets differ in at least as many items as these do in bits. */
  private readonly sketches: Int32Array;
  /** By item and by set: the latest search that held it, or met it. */
  private readonly held: Int32Array;
  private readonly met: Int32Array;
  private search = 0;
  private everyPrefix: IdSets | undefined;

  /** @param threshold above 0 and at most 1 */
  constructor(
    sets: IdSets,
    private readonly threshold: number,
  ) {
    this.ranks = sets.items.reduce((most, item) => Math.max(most, item + 1), 0);
    const frequencies = new Int32Array(this.ranks);
    for (const item of sets.items) frequencies[item]++;
    const rankOf = new Int32Array(this.ranks);
    for (const [rank, item] of sortedOrder(frequencies).entries()) rankOf[item] = rank;
    this.sets = new IdSets(
      sets.starts,
      sets.items.map((item) => rankOf[item]),
    );
    this.sketches = new Int32Array(sets.count);
    for (let set = 0; set < sets.count; set++) {
      for (const rank of this.sets.itemsOf(set).sort()) this.sketches[set] ^= 1 << rank;
    }
    this.held = new Int32Array(this.ranks);
    this.met = new Int32Array(sets.count);
  }

  /** Calls `visit` with each other set that is similar to `set`, until it returns true. */
  neighbours(set: number, visit: (other: number, similarity: number) => boolean): void {
    this.everyPrefix ??= this.index(Int32Array.from(this.met.keys()), this.threshold);
    const { starts, items } = this.everyPrefix;
    for (const item of this.begin(set)) {
      for (let at = starts[item]; at < starts[item + 1]; at++) {
        const similarity = this.compare(set, items[at]);
        if (similarity >= this.threshold && visit(items[at], similarity)) return;
      }
    }
  }

  /**
   * Joins `members` into the groups that chains of similar sets connect, and gives for each set a member that
   * stands for its group. Candidates already in a set's group are passed over a run at a time, so many
   * similar sets cost little more than few.
   */
  components(members: number[], check: () => void): Int32Array {
    const { sets, threshold } = this;
    const bySize = Int32Array.from(members).sort((a, b) => sets.sizeOf(a) - sets.sizeOf(b));
    // A set meets only larger ones through this index, and shares more of itself with those.
    const { starts, items } = this.index(bySize, (2 * threshold) / (1 + threshold));
    const parents = Int32Array.from(bySize.keys());
    const rootOf = (member: number): number => {
      let root = member;
      for (; parents[root] !== root; root = parents[root]) parents[root] = parents[parents[root]];
      return root;
    };
    const runEnds = items.map((_, at) => at + 1);
    const largeEnough = starts.slice();
    for (const [member, set] of bySize.entries()) {
      if (member % 256 === 0) check();
      const least = threshold * sets.sizeOf(set) - SLACK;
      for (const item of this.begin(set)) {
        const end = starts[item + 1];
        while (largeEnough[item] < end && sets.sizeOf(bySize[items[largeEnough[item]]]) < least) largeEnough[item]++;
        for (let at = largeEnough[item], run = -1; at < end && items[at] < member; ) {
          const root = rootOf(items[at]);
          if (root !== rootOf(member) && this.compare(set, bySize[items[at]]) < threshold) {
            run = -1;
            at++;
            continue;
          }
          parents[rootOf(member)] = root;
          if (run < 0) run = at;
          at = runEnds[run] = runEnds[at];
        }
      }
    }
    const roots = new Int32Array(sets.count).fill(-1);
    for (const [member, set] of bySize.entries()) roots[set] = bySize[rootOf(member)];
    return roots;
  }

  /** The first items of a set, of which a set that holds `share` of it must hold one. */
  private prefix(set: number, share: number): Int32Array {
    const size = this.sets.sizeOf(set);
    return this.sets.itemsOf(set).subarray(0, size - Math.ceil(share * size - SLACK) + 1);
  }

  /** For each item, the positions in `members` of the sets that have it in their prefix. */
  private index(members: Int32Array, share: number): IdSets {
    return IdSets.of(Array.from(members, (set) => this.prefix(set, share))).inverted(this.ranks);
  }

  private begin(set: number): Int32Array {
    this.met[set] = ++this.search;
    for (const item of this.sets.itemsOf(set)) this.held[item] = this.search;
    return this.prefix(set, this.threshold);
  }

  /** The similarity to the set being searched for; 0 when it is surely too low, or `other` was met before. */
  private compare(set: number, other: number): number {
    if (this.met[other] === this.search) return 0;
    this.met[other] = this.search;
    this.candidates++;
    const { starts, items } = this.sets;
    const sizes = this.sets.sizeOf(set) + this.sets.sizeOf(other);
    const differing = bitCount(this.sketches[set] ^ this.sketches[other]);
    if (sizes - differing < this.threshold * (sizes + differing) - SLACK) return 0;
    let shared = 0;
    for (let at = starts[other]; at < starts[other + 1]; at++) if (this.held[items[at]] === this.search) shared++;
    return shared / (sizes - shared);
  }
}

function bitCount(bits: number): number {
  const pairs = bits - ((bits >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}
