// Where terms lie. A layout numbers them by partition and, within one, by group (entities of the same types),
// so both are ranges of ids. Literals follow the last partition, and terms added later follow the literals.
import { KeyIndex } from '../columns/key-index.js';
import type { Fence } from '../storage/block.js';
import { MAX_ID } from '../storage/cursor.js';
import { TableKind } from '../storage/schema.js';
import type { Store } from '../store/store.js';

/** Both ends are included. An empty range has `last` below `first`. */
export interface IdRange {
  first: number;
  last: number;
}

export class Layout {
  /** How many there are. They are numbered from 0, and this number itself stands for "in none of them". */
  readonly partitions: number;
  /** The last two are the literals and the later terms. */
  readonly groups: number;
  private readonly index: KeyIndex;

  /** Each group's last id and partition, up to the literals. */
  constructor(
    readonly groupEnds: Int32Array,
    readonly groupPartitions: Int32Array,
  ) {
    this.partitions = groupPartitions[groupPartitions.length - 1];
    this.groups = groupEnds.length + 1;
    this.index = new KeyIndex(groupEnds, groupEnds.length * 16);
  }

  /** A triple belongs to the partition of its subject. Literals and later terms give `partitions`. */
  partitionOf(id: number): number {
    return this.partitionOfGroup(this.groupOf(id));
  }

  /** For 0 to `partitions`, the ranges follow each other and cover every id. */
  rangeOf(partition: number): IdRange {
    const endBefore = (bound: number): number =>
      this.groupEnds[this.groupPartitions.findIndex((each) => each >= bound) - 1] ?? 0;
    return { first: endBefore(partition) + 1, last: partition < this.partitions ? endBefore(partition + 1) : MAX_ID };
  }

  groupOf(id: number): number {
    return this.index.lowerBound(id);
  }

  partitionOfGroup(group: number): number {
    return this.groupPartitions[group] ?? this.partitions;
  }

  rangeOfGroup(group: number): IdRange {
    return { first: (this.groupEnds[group - 1] ?? 0) + 1, last: this.groupEnds[group] ?? MAX_ID };
  }
}

/** A table gets a new list of fences whenever it changes, which makes that list the key to what it holds. */
const layouts = new WeakMap<Fence[], Layout>();

/** Inside a read or a write. Undefined for a store that was never laid out, such as one filled by updates. */
export function readLayout({ tables }: Store): Layout | undefined {
  const table = tables.get(TableKind.groupEnds);
  if (table.rows === 0) return undefined;
  let layout = layouts.get(table.fences);
  if (!layout) {
    const [ends, partitions] = table.readAll();
    layout = new Layout(
      ends,
      partitions.map((stored) => stored - 1),
    );
    layouts.set(table.fences, layout);
  }
  return layout;
}
