// What the rules read and add to. Conclusions go into the default graph's two tables for each predicate, where
// the executor finds them. That leaves the store's other tables behind, so the caller rolls all of it back.
import { ColumnBuilder, gather } from '../columns/columns.js';
import { sortByFirst, sortDistinct } from '../columns/sort.js';
import type { Budget } from '../execute/budget.js';
import { Sigil, TermTable } from '../execute/term-table.js';
import { Cursor } from '../storage/cursor.js';
import { TableKind } from '../storage/schema.js';
import type { SortedTable } from '../storage/sorted-table.js';
import type { Store } from '../store/store.js';
import { IRREFLEXIVE, type Name, termNamed } from './names.js';

/** The same pairs of one predicate, as (subject, object) and as (object, subject) columns, each sorted. */
export interface Pairs {
  predicate: number;
  bySubject: Int32Array[];
  byObject: Int32Array[];
}

export type Order = 'bySubject' | 'byObject';

/** Rules repeat themselves, so conclusions are sifted whenever this many more have gathered. */
const SIFT_ROWS = 1 << 22;
/** Both orders of a new triple, and its share of the final insertion. */
const TRIPLE_BYTES = 48;

export class Facts {
  private readonly terms: TermTable;
  private readonly irreflexive: Set<number>;
  /** Conclusions since the last commit, by predicate. */
  private readonly gathered = new Map<number, ColumnBuilder[]>();
  private untilSift = SIFT_ROWS;
  private chargedRows = 0;

  constructor(
    readonly store: Store,
    readonly budget: Budget,
  ) {
    this.terms = new TermTable(store, budget);
    this.irreflexive = new Set(IRREFLEXIVE.map((name) => this.id(name)));
  }

  /** 0 for a term that the store lacks, which matches nothing. */
  id(name: Name): number {
    return this.store.dictionary.idOf(termNamed(name));
  }

  get predicates(): number[] {
    return [...this.store.quads.predicateSizes('default').keys()];
  }

  table(predicate: number, order: Order = 'bySubject'): SortedTable {
    return this.store.tables.get(order === 'bySubject' ? TableKind.subjectObject : TableKind.objectSubject, predicate);
  }

  /** Void after the next commit. */
  cursor(predicate: number, order: Order = 'bySubject'): Cursor {
    return new Cursor(this.table(predicate, order));
  }

  instancesOf(name: Name): number[] {
    return this.cursor(this.id('rdf:type'), 'byObject').seconds(this.id(name));
  }

  isResource(id: number): boolean {
    return this.isIri(id) || this.terms.sigilOf(id) === Sigil.blank;
  }

  isIri(id: number): boolean {
    return this.terms.sigilOf(id) === Sigil.iri;
  }

  /** Takes the triples of all named graphs as premises too. */
  mergeNamedGraphs(): void {
    for (const predicate of [...this.store.quads.predicateSizes('named').keys()]) {
      this.budget.check();
      const [subjects, objects] = this.store.tables.get(TableKind.subjectObjectGraph, predicate).readAll();
      this.insert(predicate, sortDistinct([subjects, objects]));
    }
  }

  /** A conclusion may be known or invalid. A blank predicate is kept, since it can lead to a valid triple. */
  conclude(subject: number, predicate: number, object: number): void {
    let columns = this.gathered.get(predicate);
    if (!columns) {
      columns = [new ColumnBuilder(), new ColumnBuilder()];
      this.gathered.set(predicate, columns);
    }
    columns[0].push(subject);
    columns[1].push(object);
    if (--this.untilSift === 0) this.sift();
  }

  /** Makes the conclusions visible, and returns those that are new. */
  commit(): Pairs[] {
    if (this.gathered.size === 0) return [];
    this.sift();
    const fresh = [...this.gathered].map(([predicate, columns]) =>
      this.insert(
        predicate,
        columns.map((column) => column.build()),
      ),
    );
    this.gathered.clear();
    this.chargedRows = 0;
    return fresh;
  }

  private insert(predicate: number, bySubject: Int32Array[]): Pairs {
    const byObject = sortByFirst([bySubject[1], bySubject[0]]);
    this.store.tables.insert(TableKind.subjectObject, predicate, bySubject);
    this.store.tables.insert(TableKind.objectSubject, predicate, byObject);
    return { predicate, bySubject, byObject };
  }

  /** Leaves the gathered conclusions sorted, distinct, new and valid. */
  private sift(): void {
    let rows = 0;
    for (const [predicate, columns] of this.gathered) {
      this.budget.check();
      const sorted = sortDistinct(columns.map((column) => column.build()));
      const kept = this.isResource(predicate) ? this.newRows(predicate, sorted) : undefined;
      if (!kept?.length) {
        this.gathered.delete(predicate);
        continue;
      }
      for (const [i, column] of sorted.entries()) {
        columns[i] = new ColumnBuilder();
        columns[i].append(gather(column, kept));
      }
      rows += kept.length;
    }
    this.budget.charge((rows - this.chargedRows) * TRIPLE_BYTES);
    this.chargedRows = rows;
    this.untilSift = Math.max(SIFT_ROWS, rows);
  }

  private newRows(predicate: number, [subjects, objects]: Int32Array[]): Int32Array {
    const known = this.cursor(predicate);
    const isIrreflexive = this.irreflexive.has(predicate);
    const rows = new ColumnBuilder();
    for (let row = 0; row < subjects.length; row++) {
      if (isIrreflexive && subjects[row] === objects[row]) continue;
      if (!known.seekPair(subjects[row], objects[row]) && this.isResource(subjects[row])) rows.push(row);
    }
    return rows.build();
  }
}
