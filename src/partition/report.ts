// The layout for people: what is in each partition now.
import { iriValue, isIri } from '../rdf/term.js';
import { TableKind } from '../storage/schema.js';
import type { Store } from '../store/store.js';
import { type IdRange, readLayout } from './layout.js';
import type { Strategy } from './options.js';
import { readDescription } from './write-layout.js';

export interface PartitionReport {
  /** A class's bare IRI, or a phrase for a discovered type. Hashing has none. */
  centroid?: string;
  /** The largest of the `typeCount` types whose entities were put here. */
  types: string[];
  typeCount: number;
  entities: number;
  /** Those whose subject is here. */
  quads: number;
  /** Its vertical partitions. */
  predicates: number;
}

export interface LayoutReport {
  /** Null, with no partitions, for a store that was never laid out. */
  strategy: Strategy | null;
  partitions: PartitionReport[];
  quads: number;
  /** The quads of subjects that came after the layout was made. */
  laterQuads: number;
  /** The largest partition's quads divided by the mean: 1 is even. */
  balance: number;
}

export function reportLayout(store: Store, check: () => void): LayoutReport {
  const { count } = store.quads;
  const [layout, description] = [readLayout(store), readDescription(store)];
  if (!layout || !description) return { strategy: null, partitions: [], quads: count, laterQuads: count, balance: 1 };
  const ranges = description.partitions.map((_, partition) => layout.rangeOf(partition));
  const nameOf = (type: string): string => (isIri(type) ? iriValue(type) : type);
  const partitions = description.partitions.map(
    ({ centroid, types, typeCount }, at): PartitionReport => ({
      centroid: centroid && nameOf(centroid),
      types: types.map(nameOf),
      typeCount,
      // The first group is the fixed vocabulary.
      entities: ranges[at].last - Math.max(ranges[at].first - 1, layout.groupEnds[0]),
      quads: 0,
      predicates: 0,
    }),
  );
  const [inDefault, inNamed] = [store.quads.predicateSizes('default'), store.quads.predicateSizes('named')];
  for (const predicate of new Set([...inDefault.keys(), ...inNamed.keys()])) {
    check();
    const tables = [
      ...(inDefault.has(predicate) ? [store.tables.get(TableKind.subjectObject, predicate)] : []),
      ...(inNamed.has(predicate) ? [store.tables.get(TableKind.subjectObjectGraph, predicate)] : []),
    ];
    const quadsIn = ({ first, last }: IdRange): number =>
      tables.reduce((sum, table) => sum + table.count(first, last), 0);
    for (const [at, quads] of ranges.map(quadsIn).entries()) {
      partitions[at].quads += quads;
      partitions[at].predicates += Math.sign(quads);
    }
  }
  const sizes = partitions.map(({ quads }) => quads);
  const laterQuads = sizes.reduce((left, size) => left - size, count);
  return { strategy: description.strategy, partitions, quads: count, laterQuads, balance: balanceOf(sizes) };
}

export function balanceOf(sizes: number[]): number {
  const total = sizes.reduce((sum, size) => sum + size, 0);
  return total === 0 ? 1 : (Math.max(...sizes) * sizes.length) / total;
}
