// The layout's indexes in memory. A set of groups is a bigint with a bit for each.
import { lowerBound } from '../columns/columns.js';
import type { Fence } from '../storage/block.js';
import type { Store } from '../store/store.js';
import { INDEX_TABLES, type IndexRows, ROLES, type Role } from './index-rows.js';
import { type Layout, readLayout } from './layout.js';

export type Groups = bigint;

const MAX_REMEMBERED = 4096;

export class GroupIndex {
  readonly all: Groups;
  private readonly groupsByTerm: Record<Role, Map<number, Groups>> = {
    instance: new Map(),
    subject: new Map(),
    object: new Map(),
  };
  private readonly ranges = new Map<Groups, Int32Array>();
  private readonly partitions = new Map<Groups, number[]>();
  private readonly predicates = new Map<Groups, Int32Array>();

  constructor(
    readonly layout: Layout,
    private readonly rows: IndexRows,
  ) {
    this.all = (1n << BigInt(layout.groups)) - 1n;
  }

  /** The instance index. A term that the store lacks has id 0, and is nowhere. */
  groupOf(id: number): Groups {
    return id === 0 ? 0n : 1n << BigInt(this.layout.groupOf(id));
  }

  /** Where a class may have instances, or a predicate subjects or objects. */
  groupsOf(role: Role, term: number): Groups {
    return remembered(this.groupsByTerm[role], term, () => {
      const [terms, groups] = this.rows[role];
      let found = 0n;
      for (let row = lowerBound(terms, term, 0, terms.length); terms[row] === term; row++) {
        found |= 1n << BigInt(groups[row] - 1);
      }
      return found;
    });
  }

  /** Pairs of first and last id, with neighbouring groups joined. */
  rangesOf(groups: Groups): Int32Array {
    return remembered(this.ranges, groups, () => {
      const bounds: number[] = [];
      for (const group of membersOf(groups)) {
        const { first, last } = this.layout.rangeOfGroup(group);
        if (bounds.at(-1) === first - 1) bounds[bounds.length - 1] = last;
        else if (first <= last) bounds.push(first, last);
      }
      return Int32Array.from(bounds);
    });
  }

  partitionsOf(groups: Groups): number[] {
    return remembered(this.partitions, groups, () => [
      ...new Set(membersOf(groups).map((group) => this.layout.partitionOfGroup(group))),
    ]);
  }

  /** The predicates that have a subject among the first groups and an object among the second, ascending. */
  predicatesBetween(subjects: Groups, objects: Groups): Int32Array {
    return remembered(this.predicates, (subjects << BigInt(this.layout.groups)) | objects, () => {
      const entering = this.predicatesIn('object', objects);
      return Int32Array.from(this.predicatesIn('subject', subjects)).filter((predicate) => entering.has(predicate));
    });
  }

  private predicatesIn(role: Role, wanted: Groups): Set<number> {
    const isWanted = new Uint8Array(this.layout.groups);
    for (const group of membersOf(wanted)) isWanted[group] = 1;
    const [predicates, groups] = this.rows[role];
    return new Set(predicates.filter((_, row) => isWanted[groups[row] - 1]));
  }
}

export function membersOf(groups: Groups): number[] {
  return [...groups.toString(2)].reverse().flatMap((bit, group) => (bit === '1' ? group : []));
}

function remembered<Key, Value>(known: Map<Key, Value>, key: Key, compute: () => Value): Value {
  let value = known.get(key);
  if (value === undefined) {
    if (known.size === MAX_REMEMBERED) known.clear();
    value = compute();
    known.set(key, value);
  }
  return value;
}

/** With the fences of the tables that it was read from: it outlives every write that widens nothing. */
const indexes = new WeakMap<Layout, { fences: Fence[][]; index: GroupIndex }>();

/** Inside a read or a write, and good until quads are next inserted. */
export function readGroupIndex(store: Store): GroupIndex | undefined {
  const layout = readLayout(store);
  if (!layout) return undefined;
  const tables = ROLES.map((role) => store.tables.get(INDEX_TABLES[role]));
  const known = indexes.get(layout);
  if (known && tables.every(({ fences }, at) => fences === known.fences[at])) return known.index;
  const [instance, subject, object] = tables.map((table) => table.readAll());
  const index = new GroupIndex(layout, { instance, subject, object });
  indexes.set(layout, { fences: tables.map(({ fences }) => fences), index });
  return index;
}
