import { ColumnBuilder, newColumn } from '../columns/columns.js';
import { sortByFirst, sortDistinct } from '../columns/sort.js';
import { Cursor } from '../storage/cursor.js';
import { TableKind } from '../storage/schema.js';
import type { Tables } from '../storage/tables.js';
import { GroupedQuads, type QuadGroup } from './grouped-quads.js';
import { PredicateIndex } from './predicate-index.js';
import type { QuadColumns } from './quad-columns.js';

/** Told of every write, inside its transaction, by whoever keeps something derived from the quads. */
export interface ChangeObserver {
  /** Called while the store holds these quads: after they are inserted, and before they are removed. */
  quadsChange(quads: QuadColumns, change: 'insert' | 'remove'): void;
  /** A named graph came to exist, or ceased to. */
  graphsChange(): void;
  /** The default graph, or all named graphs, were emptied without listing their quads. */
  cleared(graphs: 'default' | 'named'): void;
}

const DEFAULT_KINDS = [TableKind.subjectObject, TableKind.objectSubject];
const NAMED_KINDS = [TableKind.subjectObjectGraph, TableKind.objectGraphSubject, TableKind.graphSubjectObject];
/** The stored orders start with the subject, the object and the graph in turn, as these do. */
const INDEX_KINDS = [TableKind.subjectPredicate, TableKind.objectPredicate, TableKind.graphPredicate];

/** One predicate's rows in the default graph or in the named ones, in each stored order. */
interface PredicateRows {
  predicate: number;
  kinds: TableKind[];
  orders: Int32Array[][];
}

/** The quads of a store, as ids. Writing keeps all their tables in step. */
export class Quads {
  observers: ChangeObserver[] = [];

  constructor(private readonly tables: Tables) {}

  get count(): number {
    return this.countIn('default') + this.countIn('named');
  }

  countIn(graphs: 'default' | 'named'): number {
    let count = 0;
    for (const rows of this.predicateSizes(graphs).values()) count += rows;
    return count;
  }

  /** The number of quads of each predicate. */
  predicateSizes(graphs: 'default' | 'named'): ReadonlyMap<number, number> {
    return this.tables.sizes(graphs === 'default' ? TableKind.subjectObject : TableKind.subjectObjectGraph);
  }

  /** Returns how many quads were new. */
  insert(quads: QuadColumns | GroupedQuads): number {
    const grouped = quads instanceof GroupedQuads ? quads : GroupedQuads.of(quads);
    const indexes = INDEX_KINDS.map((kind) => new PredicateIndex(kind));
    const graphs = new ColumnBuilder();
    let added = 0;
    for (const group of grouped.list()) {
      const { predicate, kinds, orders } = inStoredOrders(group);
      const fresh = this.tables.insert(kinds[0], predicate, orders[0]);
      if (fresh === 0) continue;
      added += fresh;
      for (let i = 1; i < kinds.length; i++) this.tables.insert(kinds[i], predicate, orders[i]);
      const [, , named] = orders.map(([keys], i) => indexes[i].add(predicate, keys));
      if (named) graphs.append(named);
    }
    if (added === 0) return 0;
    for (const index of indexes) index.write(this.tables);
    this.createGraphs(graphs.build());
    for (const batch of quads instanceof GroupedQuads ? quads.batches() : [quads]) {
      for (const observer of this.observers) observer.quadsChange(batch, 'insert');
    }
    return added;
  }

  /** Returns how many quads were there. A graph that loses its last quad goes on existing. */
  remove(quads: QuadColumns): number {
    if (quads.subjects.length === 0) return 0;
    for (const observer of this.observers) observer.quadsChange(quads, 'remove');
    let removed = 0;
    for (const group of GroupedQuads.of(quads).list()) {
      const { predicate, kinds, orders } = inStoredOrders(group);
      const present = this.tables.remove(kinds[0], predicate, orders[0]);
      if (present === 0) continue;
      removed += present;
      for (let i = 1; i < kinds.length; i++) this.tables.remove(kinds[i], predicate, orders[i]);
    }
    return removed;
  }

  /** The named graphs, in ascending order of id. */
  graphs(): Int32Array {
    return this.tables.get(TableKind.graphs).readAll()[0];
  }

  hasGraph(graph: number): boolean {
    return new Cursor(this.tables.get(TableKind.graphs)).seek(graph);
  }

  createGraphs(graphs: Int32Array): void {
    if (this.tables.insert(TableKind.graphs, 0, graphRows(graphs)) === 0) return;
    for (const observer of this.observers) observer.graphsChange();
  }

  /** The quads of a graph (0 for the default graph), one predicate at a time. */
  *ofGraph(graph: number): Generator<QuadColumns> {
    const predicates = graph === 0 ? [...this.predicateSizes('default').keys()] : this.predicatesOfGraph(graph);
    for (const predicate of predicates) {
      const [subjects, objects] = this.pairsOf(predicate, graph);
      const { length } = subjects;
      if (length === 0) continue;
      yield { subjects, predicates: newColumn(length).fill(predicate), objects, graphs: newColumn(length).fill(graph) };
    }
  }

  /** Empties one named graph, the default graph, or every named graph. They all go on existing. */
  clear(graphs: number | 'default' | 'named'): void {
    if (typeof graphs === 'number') {
      for (const quads of this.ofGraph(graphs)) this.remove(quads);
      const predicates = Int32Array.from(this.predicatesOfGraph(graphs));
      this.tables.remove(TableKind.graphPredicate, 0, [newColumn(predicates.length).fill(graphs), predicates]);
      return;
    }
    for (const kind of graphs === 'default' ? DEFAULT_KINDS : [...NAMED_KINDS, TableKind.graphPredicate]) {
      this.tables.clear(kind);
    }
    if (this.count === 0) {
      this.tables.clear(TableKind.subjectPredicate);
      this.tables.clear(TableKind.objectPredicate);
    }
    for (const observer of this.observers) observer.cleared(graphs);
  }

  /** Removes one named graph, or all of them, with their quads. */
  drop(graphs: number | 'named'): void {
    this.clear(graphs);
    const dropped = graphs === 'named' ? this.graphs() : Int32Array.of(graphs);
    if (this.tables.remove(TableKind.graphs, 0, graphRows(dropped)) === 0) return;
    for (const observer of this.observers) observer.graphsChange();
  }

  private predicatesOfGraph(graph: number): number[] {
    return new Cursor(this.tables.get(TableKind.graphPredicate)).seconds(graph);
  }

  private pairsOf(predicate: number, graph: number): Int32Array[] {
    if (graph === 0) return this.tables.get(TableKind.subjectObject, predicate).readAll();
    const subjects = new ColumnBuilder();
    const objects = new ColumnBuilder();
    const cursor = new Cursor(this.tables.get(TableKind.graphSubjectObject, predicate));
    for (let more = cursor.seek(graph); more; more = cursor.nextRun()) {
      subjects.append(cursor.block.b, cursor.start, cursor.end);
      objects.append(cursor.block.c, cursor.start, cursor.end);
    }
    return [subjects.build(), objects.build()];
  }
}

function graphRows(graphs: Int32Array): Int32Array[] {
  return sortDistinct([graphs, newColumn(graphs.length).fill(1)]);
}

function inStoredOrders(group: QuadGroup): PredicateRows {
  const { predicate } = group;
  const [s, o, g] = sortDistinct(group.columns());
  if (!g) return { predicate, kinds: DEFAULT_KINDS, orders: [[s, o], sortByFirst([o, s])] };
  const byGraph = sortByFirst([g, s, o]);
  const byObject = sortByFirst([byGraph[2], byGraph[0], byGraph[1]]);
  return { predicate, kinds: NAMED_KINDS, orders: [[s, o, g], byObject, byGraph] };
}
