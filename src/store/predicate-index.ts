// Widening the tables that say which predicates a term has as subject, as object or as graph.
import { ColumnBuilder, lowerBound } from '../columns/columns.js';
import { sortDistinct } from '../columns/sort.js';
import type { TableKind } from '../storage/schema.js';
import type { Tables } from '../storage/tables.js';

/** A large load's pairs are sorted this many at a time, which bounds their memory and suits the caches. */
const SLICE_PAIRS = 1 << 19;

export class PredicateIndex {
  private readonly entries: { predicate: number; terms: Int32Array; written: number }[] = [];
  private pairs = 0;
  private highestTerm = 0;

  constructor(private readonly kind: TableKind) {}

  /** Returns the distinct ids of `sorted`, which is ascending and not empty. */
  add(predicate: number, sorted: Int32Array): Int32Array {
    let distinct = 0;
    for (let row = 0; row < sorted.length; row++) if (row === 0 || sorted[row] !== sorted[row - 1]) distinct++;
    const terms = new Int32Array(distinct);
    for (let row = 0, at = 0; at < distinct; row++)
      if (row === 0 || sorted[row] !== sorted[row - 1]) terms[at++] = sorted[row];
    this.entries.push({ predicate, terms, written: 0 });
    this.pairs += distinct;
    this.highestTerm = Math.max(this.highestTerm, terms[distinct - 1]);
    return terms;
  }

  write(tables: Tables): void {
    const slices = Math.ceil(this.pairs / SLICE_PAIRS);
    for (let slice = 1; slice <= slices; slice++) {
      const end = Math.ceil((this.highestTerm * slice) / slices) + 1;
      const terms = new ColumnBuilder();
      const predicates = new ColumnBuilder();
      for (const entry of this.entries) {
        const start = entry.written;
        entry.written = lowerBound(entry.terms, end, start, entry.terms.length);
        if (entry.written === start) continue;
        terms.append(entry.terms, start, entry.written);
        predicates.repeat(entry.predicate, entry.written - start);
      }
      tables.insert(this.kind, 0, sortDistinct([terms.build(), predicates.build()]));
    }
  }
}
