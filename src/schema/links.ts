// The edges that the data shows between types.
import { ColumnBuilder } from '../columns/columns.js';
import { sortedOrder } from '../columns/sort.js';
import type { TripleSource } from './triple-source.js';

/** A row for each predicate and pair of types that some triple connects. */
export type Links = Record<'predicates' | 'from' | 'to' | 'triples' | 'distinctObjects', Int32Array>;

/** @param typeOf each term's type, below `types`, or -1 for none */
export function countLinks(source: TripleSource, predicates: number[], typeOf: Int32Array, types: number): Links {
  const [labels, from, to, triples, distinctObjects] = Array.from({ length: 5 }, () => new ColumnBuilder());
  // The rows of one predicate and origin are counted together, so the latest link is all there is to remember.
  const latestLinkTo = new Int32Array(types).fill(-1);
  const latestLinkOfObject = new Int32Array(typeOf.length).fill(-1);
  let firstOfOrigin = 0;
  const count = (predicate: number, origin: number, objects: Int32Array, start: number, end: number): void => {
    for (let row = start; row < end; row++) {
      const object = objects[row];
      const target = typeOf[object];
      if (target < 0) continue;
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
  };
  for (const predicate of predicates) {
    const [subjects, objects] = source.pairsOf(predicate);
    const { keys, starts } = runsByType(subjects, typeOf);
    const order = sortedOrder(keys);
    for (let at = 0; at < order.length; at++) {
      const run = order[at];
      if (at === 0 || keys[run] !== keys[order[at - 1]]) firstOfOrigin = labels.length;
      if (keys[run] > 0) count(predicate, keys[run] - 1, objects, starts[run], starts[run + 1]);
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

/** Subjects of one type tend to follow each other, so there are far fewer runs to sort than rows. A key is type + 1. */
function runsByType(subjects: Int32Array, typeOf: Int32Array): Record<'keys' | 'starts', Int32Array> {
  const [keys, starts] = [new ColumnBuilder(), new ColumnBuilder()];
  for (let row = 0, latest = -1; row < subjects.length; row++) {
    const key = typeOf[subjects[row]] + 1;
    if (key === latest) continue;
    latest = key;
    keys.push(key);
    starts.push(row);
  }
  starts.push(subjects.length);
  return { keys: keys.build(), starts: starts.build() };
}
