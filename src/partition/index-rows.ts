// The stored side of the class and vertical-partition indexes: which groups hold instances of a class, and subjects
// or objects of a predicate. Writes only add to them, so they may say too much but never too little.
import { ColumnBuilder, gather, newColumn } from '../columns/columns.js';
import { sortDistinct } from '../columns/sort.js';
import { RDF_TYPE_ID } from '../dictionary/fixed-terms.js';
import { Cursor } from '../storage/cursor.js';
import { TableKind } from '../storage/schema.js';
import type { QuadColumns } from '../store/quad-columns.js';
import type { ChangeObserver } from '../store/quads.js';
import type { Store } from '../store/store.js';
import { readLayout } from './layout.js';

export const ROLES = ['instance', 'subject', 'object'] as const;
export type Role = (typeof ROLES)[number];

export const INDEX_TABLES: Record<Role, TableKind> = {
  instance: TableKind.instanceGroups,
  subject: TableKind.subjectGroups,
  object: TableKind.objectGroups,
};

/** For each role, the sorted rows (class or predicate, group + 1). */
export type IndexRows = Record<Role, Int32Array[]>;

const MAX_RECENT_BITS = 14;

/** Gathers an index's rows from pairs that repeat a great deal. */
export class PairCollector {
  private readonly terms = new ColumnBuilder();
  private readonly groups = new ColumnBuilder();
  /** A cache of pairs, two ids each. One that falls out is merely gathered twice. */
  private readonly recent: Int32Array;
  private readonly shift: number;

  constructor(expectedPairs: number) {
    const bits = Math.min(MAX_RECENT_BITS, 32 - Math.clz32(expectedPairs | 1));
    this.recent = newColumn(2 << bits);
    this.shift = 32 - bits;
  }

  add(term: number, group: number): void {
    const slot = (Math.imul(Math.imul(term, 0x85ebca6b) + group, 0x9e3779b1) >>> this.shift) * 2;
    if (this.recent[slot] === term && this.recent[slot + 1] === group) return;
    this.recent[slot] = term;
    this.recent[slot + 1] = group;
    this.terms.push(term);
    this.groups.push(group + 1);
  }

  rows(): Int32Array[] {
    return sortDistinct([this.terms.build(), this.groups.build()]);
  }

  /** The rows that a table lacks. */
  rowsMissingFrom(cursor: Cursor): Int32Array[] | undefined {
    const [terms, groups] = [this.terms.ids, this.groups.ids];
    const missing = new ColumnBuilder();
    for (let row = 0; row < this.terms.length; row++) if (!cursor.seekPair(terms[row], groups[row])) missing.push(row);
    if (missing.length === 0) return undefined;
    return sortDistinct([gather(terms, missing.build()), gather(groups, missing.build())]);
  }
}

/**
 * Widens the indexes as soon as quads are inserted. So later reads in the same transaction can trust them, and
 * whatever undoes the quads undoes the widening too.
 */
export class LayoutUpkeep implements ChangeObserver {
  constructor(private readonly store: Store) {}

  quadsChange({ subjects, predicates, objects }: QuadColumns, change: 'insert' | 'remove'): void {
    const layout = change === 'insert' && readLayout(this.store);
    if (!layout) return;
    const [instance, subject, object] = ROLES.map(() => new PairCollector(subjects.length));
    for (let row = 0; row < subjects.length; row++) {
      const group = layout.groupOf(subjects[row]);
      subject.add(predicates[row], group);
      object.add(predicates[row], layout.groupOf(objects[row]));
      if (predicates[row] === RDF_TYPE_ID) instance.add(objects[row], group);
    }
    this.widen(INDEX_TABLES.instance, instance);
    this.widen(INDEX_TABLES.subject, subject);
    this.widen(INDEX_TABLES.object, object);
  }

  graphsChange(): void {}

  cleared(): void {}

  finish(): void {}

  private widen(kind: TableKind, pairs: PairCollector): void {
    const { tables } = this.store;
    const rows = pairs.rowsMissingFrom(new Cursor(tables.get(kind)));
    if (rows) tables.insert(kind, 0, rows);
  }
}
