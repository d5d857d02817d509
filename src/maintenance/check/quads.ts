// The tables against each other: a predicate's orders hold the same quads, and the lookup tables cover them.
import { RDF_TYPE_ID } from '../../dictionary/fixed-terms.js';
import { type Layout, readLayout } from '../../partition/layout.js';
import { Cursor } from '../../storage/cursor.js';
import { TableKind } from '../../storage/schema.js';
import type { SortedTable } from '../../storage/sorted-table.js';
import type { Store } from '../../store/store.js';
import type { Findings } from './findings.js';
import { tableName, termName } from './tables.js';

interface Order {
  kind: TableKind;
  /** The columns of the subject, the object and the graph. */
  columns: number[];
  /** The tables that must know of each id in the first column. */
  predicates: TableKind;
  groups?: TableKind;
}

const BY_SUBJECT = { predicates: TableKind.subjectPredicate, groups: TableKind.subjectGroups };
const BY_OBJECT = { predicates: TableKind.objectPredicate, groups: TableKind.objectGroups };
const FAMILIES: Order[][] = [
  [
    { kind: TableKind.subjectObject, columns: [0, 1], ...BY_SUBJECT },
    { kind: TableKind.objectSubject, columns: [1, 0], ...BY_OBJECT },
  ],
  [
    { kind: TableKind.subjectObjectGraph, columns: [0, 1, 2], ...BY_SUBJECT },
    { kind: TableKind.objectGraphSubject, columns: [2, 0, 1], ...BY_OBJECT },
    { kind: TableKind.graphSubjectObject, columns: [1, 2, 0], predicates: TableKind.graphPredicate },
  ],
];

export function checkQuads(store: Store, findings: Findings): void {
  for (const orders of FAMILIES) {
    for (const predicate of new Set(orders.flatMap(({ kind }) => [...store.tables.sizes(kind).keys()]))) {
      const tableOf = ({ kind }: Order): SortedTable => store.tables.get(kind, predicate);
      findings.examine(
        () => `the quads of ${termName(store, predicate)}`,
        () => {
          const digests = new Set(orders.map((order) => digestOf(tableOf(order), order)));
          if (digests.size > 1) return 'their sort orders hold different quads';
          return orders.map((order) => coverageFault(store, tableOf(order), order)).find(Boolean);
        },
      );
    }
  }
}

/** The same for the same quads in any order, so that no table has to be held in memory. */
function digestOf(table: SortedTable, order: Order): string {
  let [low, high] = [0, 0];
  for (const fence of table.fences) {
    const stored = table.columnsOf(fence);
    const columns = order.columns.map((column) => stored[column]);
    for (let row = 0; row < fence.rows; row++) {
      let [first, second] = [1, 2];
      for (const column of columns) {
        first = mix(first ^ column[row], 0x85ebca6b);
        second = mix(second + column[row], 0x7feb352d);
      }
      low = (low + first) | 0;
      high = (high + second) | 0;
    }
  }
  return `${table.rows} ${low} ${high}`;
}

function mix(bits: number, multiplier: number): number {
  const once = Math.imul(bits ^ (bits >>> 16), multiplier);
  const twice = Math.imul(once ^ (once >>> 15), multiplier);
  return twice ^ (twice >>> 16);
}

function coverageFault(store: Store, table: SortedTable, order: Order): string | undefined {
  const layout = readLayout(store);
  const cursors = new Map<TableKind, Cursor>();
  let fault: string | undefined;
  const expect = (kind: TableKind, first: number, second: number, term: number): void => {
    const cursor = cursors.get(kind) ?? new Cursor(store.tables.get(kind));
    cursors.set(kind, cursor);
    if (!cursor.seekPair(first, second)) fault ??= `${tableName(store, kind, 0)} misses ${termName(store, term)}`;
  };
  const storedGroup = (id: number): number => (layout as Layout).groupOf(id) + 1;
  const holdsTypes = layout && table.owner === RDF_TYPE_ID && order.groups === TableKind.subjectGroups;
  for (const fence of table.fences) {
    const [keys, seconds] = table.columnsOf(fence);
    for (let row = 0; row < keys.length; row++) {
      const key = keys[row];
      if (holdsTypes) expect(TableKind.instanceGroups, seconds[row], storedGroup(key), key);
      if (row > 0 && key === keys[row - 1]) continue;
      expect(order.predicates, key, table.owner, key);
      if (order.groups === undefined) expect(TableKind.graphs, key, 1, key);
      else if (layout) expect(order.groups, table.owner, storedGroup(key), key);
    }
  }
  return fault;
}
