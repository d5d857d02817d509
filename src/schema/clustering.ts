// DBSCAN over property-set patterns, each weighing as much as the entities that have it (Bouhamoum, Kellou-Menouer,
// Kedad and Lopes, "Scaling Up Schema Discovery for RDF Datasets").
import { type IdSets, largestFirst, sumBy } from './id-sets.js';
import { SimilarityJoin } from './similarity-join.js';

export interface ClusterOptions {
  /** The Jaccard similarity from which two patterns are neighbours. */
  eps: number;
  /** The entities, its own included, that a pattern needs in its neighbourhood to be the core of a type. */
  minPoints: number;
}

export const DEFAULT_CLUSTERING: ClusterOptions = { eps: 0.5, minPoints: 1 };

export interface Clusters {
  /** Each pattern's cluster, or -1 for noise. Clusters are numbered from the one with most entities. */
  ofPattern: Int32Array;
  count: number;
  /** The pairs of patterns that were looked at. */
  candidates: number;
}

/** A pattern that is empty, or that no entity has, is noise. */
export function clusterPatterns(
  patterns: IdSets,
  counts: ArrayLike<number>,
  { eps, minPoints }: ClusterOptions,
  check: () => void = () => {},
): Clusters {
  const join = new SimilarityJoin(patterns, eps);
  const cores: number[] = [];
  const sparse: number[] = [];
  for (let pattern = 0; pattern < patterns.count; pattern++) {
    if (counts[pattern] === 0 || patterns.sizeOf(pattern) === 0) continue;
    let points = counts[pattern];
    if (points < minPoints) {
      check();
      join.neighbours(pattern, (other) => {
        points += counts[other];
        return points >= minPoints;
      });
    }
    (points >= minPoints ? cores : sparse).push(pattern);
  }

  const coreRoots = join.components(cores, check);
  const roots = coreRoots.slice();
  // DBSCAN leaves open which cluster takes a pattern that borders on several. Here it is the closest core's.
  for (const pattern of sparse) {
    check();
    let closest = 0;
    join.neighbours(pattern, (other, similarity) => {
      if (coreRoots[other] >= 0 && similarity > closest) [closest, roots[pattern]] = [similarity, coreRoots[other]];
      return false;
    });
  }

  const order = largestFirst(sumBy(roots, patterns.count, counts));
  const numbers = new Int32Array(patterns.count);
  for (const [number, root] of order.entries()) numbers[root] = number;
  const ofPattern = roots.map((root) => (root < 0 ? -1 : numbers[root]));
  return { ofPattern, count: order.length, candidates: join.candidates };
}
