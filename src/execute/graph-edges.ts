import type { ColumnBuilder } from '../columns/columns.js';
import { Cursor, MAX_ID } from '../storage/cursor.js';
import { TableKind } from '../storage/schema.js';
import type { Store } from '../store/store.js';

/** The edges of one graph, or of several merged, a node at a time. An edge that two graphs hold comes twice. */
export class GraphEdges {
  /** The named graphs to read: one, some, or all. It may change between calls. */
  named: number | Set<number> | 'all' | undefined;
  private readonly cursors: Map<number, Cursor>[] = [];

  constructor(
    private readonly store: Store,
    private readonly readsDefault: boolean,
  ) {}

  /** Appends the nodes one `predicate` edge away from `node`, along the edge or against it. */
  follow(node: number, predicate: number, forward: boolean, found: ColumnBuilder): void {
    if (this.readsDefault) {
      const cursor = this.cursor(forward ? TableKind.subjectObject : TableKind.objectSubject, predicate);
      for (let more = cursor.seek(node); more; more = cursor.nextRun()) {
        for (let row = cursor.start; row < cursor.end; row++) found.push(cursor.block.b[row]);
      }
    }
    const { named } = this;
    if (named === undefined) return;
    if (typeof named === 'number') {
      const cursor = this.cursor(forward ? TableKind.graphSubjectObject : TableKind.objectGraphSubject, predicate);
      for (
        let more = forward ? cursor.seekPair(named, node) : cursor.seekPair(node, named);
        more;
        more = cursor.nextRun()
      ) {
        for (let row = cursor.start; row < cursor.end; row++) found.push(cursor.block.c[row]);
      }
      return;
    }
    const cursor = this.cursor(forward ? TableKind.subjectObjectGraph : TableKind.objectGraphSubject, predicate);
    for (let more = cursor.seek(node); more; more = cursor.nextRun()) {
      const { b, c } = cursor.block;
      const [nodes, graphs] = forward ? [b, c] : [c, b];
      for (let row = cursor.start; row < cursor.end; row++)
        if (named === 'all' || named.has(graphs[row])) found.push(nodes[row]);
    }
  }

  /** Appends the subjects, or the objects, of a predicate's edges; some may come more than once. */
  starts(predicate: number, forward: boolean, found: ColumnBuilder): void {
    const scan = (kind: TableKind, key: number | undefined, column: number, graphs?: Set<number>): void => {
      const cursor = this.cursor(kind, predicate);
      for (let more = cursor.seekRange(key ?? 1, key ?? MAX_ID); more; more = cursor.nextRun()) {
        const nodes = cursor.block.columns[column];
        for (let row = cursor.start; row < cursor.end; row++) {
          if (found.length > 0 && found.ids[found.length - 1] === nodes[row]) continue;
          if (!graphs || graphs.has(cursor.block.c[row])) found.push(nodes[row]);
        }
      }
    };
    const { named } = this;
    if (this.readsDefault) scan(forward ? TableKind.subjectObject : TableKind.objectSubject, undefined, 0);
    if (typeof named === 'number') scan(TableKind.graphSubjectObject, named, forward ? 1 : 2);
    else if (named) scan(TableKind.subjectObjectGraph, undefined, forward ? 0 : 1, named === 'all' ? undefined : named);
  }

  /** Every predicate that `node` may have an edge of, and perhaps more. */
  predicatesAt(node: number, forward: boolean): number[] {
    return this.cursor(forward ? TableKind.subjectPredicate : TableKind.objectPredicate, 0).seconds(node);
  }

  /** Every predicate of these graphs, and perhaps more. */
  predicates(): Set<number> {
    const { quads } = this.store;
    const { named } = this;
    if (typeof named === 'number') return new Set(this.cursor(TableKind.graphPredicate, 0).seconds(named));
    const inDefault = this.readsDefault ? quads.predicateSizes('default').keys() : [];
    return new Set([...inDefault, ...(named ? quads.predicateSizes('named').keys() : [])]);
  }

  private cursor(kind: TableKind, owner: number): Cursor {
    this.cursors[kind] ??= new Map();
    let cursor = this.cursors[kind].get(owner);
    if (!cursor) {
      cursor = new Cursor(this.store.tables.get(kind, owner));
      this.cursors[kind].set(owner, cursor);
    }
    return cursor;
  }
}
