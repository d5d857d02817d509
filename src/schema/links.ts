// The edges that the data shows between types.
import { ColumnBuilder } from '../columns/columns.js';
import { sortedOrder } from '../columns/sort.js';
import type { TripleSource } from './triple-source.js';

/** A row for each predicate and pair of types that some triple connects. */
export type Links = Record<'predicates' | 'from' | 'to' | 'triples' | 'distinctObjects', Int32Array>;

/** @param typeOf each term's type, below `types`, or -1 for none */
export function countLinks(source: TripleSource, predicates: number[], typeOf: Int32Array, types: number): Links {
  const [labels, from, to, triples, distinctObjects] = Array.from({ length: 5 }, () => new ColumnBuilder());
  const latestLinkTo = new Int32Array(types).fill(-1);
  const latestLinkOfObject = new Int32Array(typeOf.length).fill(-1);
  for (const predicate of predicates) {
    const [origins, objects] = typedPairs(source.pairsOf(predicate), typeOf);
    const order = sortedOrder(origins);
    let origin = -1;
    let firstOfOrigin = 0;
    for (let at = 0; at < order.length; at++) {
      if (origins[order[at]] !== origin) {
        origin = origins[order[at]];
        firstOfOrigin = labels.length;
      }
      const object = objects[order[at]];
      const target = typeOf[object];
      if (latestLinkTo[target] < firstOfOrigin) {
        latestLinkTo[target] = labels.length;
        labels.push(predicate);
        from.push(origin);
        to.push(target);
        triples.push(0);
        distinctObjects.push(0);
      }
      const link = latestLinkTo[target];
      triples.ids[link]++;
      if (latestLinkOfObject[object] !== link) distinctObjects.ids[link]++;
      latestLinkOfObject[object] = link;
    }
  }
  return {
    predicates: labels.build(),
    from: from.build(),
    to: to.build(),
    triples: triples.build(),
    distinctObjects: distinctObjects.build(),
  };
}

/** The subject's type and the object, of the pairs in which both have a type. */
function typedPairs([subjects, objects]: Int32Array[], typeOf: Int32Array): Int32Array[] {
  const origins = new Int32Array(subjects.length);
  const targets = new Int32Array(subjects.length);
  let kept = 0;
  for (let row = 0; row < subjects.length; row++) {
    if (typeOf[objects[row]] < 0 || typeOf[subjects[row]] < 0) continue;
    origins[kept] = typeOf[subjects[row]];
    targets[kept++] = objects[row];
  }
  return [origins.subarray(0, kept), targets.subarray(0, kept)];
}
