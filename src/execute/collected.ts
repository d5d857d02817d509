import { ColumnBuilder } from '../columns/columns.js';
import type { Batch } from './batch.js';
import type { Reservation } from './budget.js';

/** Some slots of all the batches, end to end. */
export class Collected {
  length = 0;
  private readonly builders: ColumnBuilder[];

  constructor(
    readonly slots: number[],
    private readonly memory: Reservation,
  ) {
    this.builders = slots.map(() => new ColumnBuilder());
  }

  add(batch: Batch): void {
    // Columns double as they grow.
    this.memory.charge(batch.length * this.slots.length * 8);
    for (const [i, slot] of this.slots.entries()) this.builders[i].append(batch.ids(slot));
    this.length += batch.length;
  }

  columns(): Int32Array[] {
    return this.builders.map((builder) => builder.build());
  }
}
