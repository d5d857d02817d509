import { TableKind } from '../storage/schema.js';
import type { Store } from '../store/store.js';

/** The number of quads of each predicate, in all graphs. */
export function predicateCounts({ quads }: Store): Map<number, number> {
  const counts = new Map(quads.predicateSizes('default'));
  for (const [predicate, rows] of quads.predicateSizes('named')) {
    counts.set(predicate, (counts.get(predicate) ?? 0) + rows);
  }
  return counts;
}

/** A predicate's subjects, objects and, outside the default graph, graphs, a stored block at a time. */
export function* quadBlocks({ tables }: Store, predicate: number): Generator<Int32Array[]> {
  for (const kind of [TableKind.subjectObject, TableKind.subjectObjectGraph]) {
    const table = tables.get(kind, predicate);
    for (const fence of table.fences) yield table.columnsOf(fence);
  }
}
