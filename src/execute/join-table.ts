import { gather, newColumn } from '../columns/columns.js';
import { Batch } from './batch.js';
import type { Reservation } from './budget.js';
import { Collected } from './collected.js';
import { RowMap } from './row-map.js';
import { expand, type Runs } from './runs.js';

/** Rows grouped by their ids in some columns: key `n` has `rows[starts[n], starts[n + 1])`. */
interface Index {
  keys: RowMap;
  starts: Int32Array;
  rows: Int32Array;
}

/** Rows that bind the same ones of the shared slots. */
interface Part {
  rows: Collected;
  bound: number[];
  indexes: Map<string, Index>;
}

/**
 * The built side of a hash join. Unbound is compatible with anything, so rows are kept apart by which shared
 * slots they bind, and each part is indexed on the slots that it has in common with the rows that probe it.
 */
export class JoinTable {
  private readonly parts = new Map<string, Part>();

  constructor(
    batches: Iterable<Batch>,
    outputs: number[],
    private readonly shared: number[],
    private readonly memory: Reservation,
  ) {
    for (const batch of batches) {
      for (const uniform of batch.splitByBound(shared)) {
        const bound = shared.filter((slot) => uniform.column(slot));
        let part = this.parts.get(bound.join());
        if (!part) {
          const slots = outputs.filter((slot) => bound.includes(slot) || !shared.includes(slot));
          part = { rows: new Collected(slots, memory), bound, indexes: new Map() };
          this.parts.set(bound.join(), part);
        }
        part.rows.add(uniform);
      }
    }
  }

  *join(batch: Batch): Generator<Batch> {
    for (const uniform of batch.splitByBound(this.shared)) {
      for (const part of this.parts.values()) {
        const common = part.bound.filter((slot) => uniform.column(slot));
        const { starts, rows, numbers } = this.lookUp(part, common, uniform);
        const columns = part.rows.columns();
        for (const match of expand(runsOf(numbers, starts))) {
          const right = gather(rows, match.positions);
          const joined = new Batch(right.length, uniform, match.rows);
          for (const [i, slot] of part.rows.slots.entries()) {
            if (!common.includes(slot)) joined.set(slot, gather(columns[i], right));
          }
          yield joined;
        }
      }
    }
  }

  /** The rows that MINUS keeps: those compatible with no row here that shares a bound variable with them. */
  *subtractFrom(batch: Batch): Generator<Batch> {
    for (const uniform of batch.splitByBound(this.shared)) {
      const marks = newColumn(uniform.length);
      for (const part of this.parts.values()) {
        const common = part.bound.filter((slot) => uniform.column(slot));
        if (common.length === 0) continue;
        const { numbers } = this.lookUp(part, common, uniform);
        for (let row = 0; row < numbers.length; row++) if (numbers[row] >= 0) marks[row] = 1;
      }
      const kept = uniform.where(marks, 0);
      if (kept) yield kept;
    }
  }

  private lookUp(part: Part, common: number[], batch: Batch): Index & { numbers: Int32Array } {
    let index = part.indexes.get(common.join());
    if (!index) {
      index = this.buildIndex(part.rows, common);
      part.indexes.set(common.join(), index);
    }
    const probe = common.map((slot) => batch.ids(slot));
    return { ...index, numbers: index.keys.find(probe, batch.length) };
  }

  private buildIndex(collected: Collected, common: number[]): Index {
    const { length } = collected;
    const columns = collected.columns();
    this.memory.charge(length * 12);
    const keys = new RowMap(common.length, this.memory);
    const keyColumns = common.map((slot) => columns[collected.slots.indexOf(slot)]);
    const numbers = keys.add(keyColumns, length);
    const starts = newColumn(keys.size + 2);
    for (let row = 0; row < length; row++) starts[numbers[row] + 2]++;
    for (let key = 2; key < starts.length; key++) starts[key] += starts[key - 1];
    const rows = newColumn(length);
    for (let row = 0; row < length; row++) rows[starts[numbers[row] + 1]++] = row;
    return { keys, starts, rows };
  }
}

function runsOf(numbers: Int32Array, keyStarts: Int32Array): Runs {
  const starts = newColumn(numbers.length);
  const ends = newColumn(numbers.length);
  for (let row = 0; row < numbers.length; row++) {
    if (numbers[row] < 0) continue;
    starts[row] = keyStarts[numbers[row]];
    ends[row] = keyStarts[numbers[row] + 1];
  }
  return { starts, ends };
}
