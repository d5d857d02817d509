// MIN and MAX of a variable. The best id of each group is kept with its double, which decides most comparisons.
import { grown, newColumn } from '../../columns/columns.js';
import { compareForOrder } from '../../expression/order.js';
import type { Batch } from '../batch.js';
import type { Context } from '../context.js';
import { Family, NumberBuffer, StoredNumbers } from '../stored-numbers.js';
import { extended, type Tally } from './tally.js';

/** Stands for the best id of a group that has met an unbound value, which makes an error. */
const FAILED = -(2 ** 31);

export class Extreme implements Tally {
  /** 0 for a group that has met nothing yet. */
  private best = newColumn(1);
  /** NaN where the best is not of the family. */
  private bestNumbers: Float64Array = new Float64Array(1);
  private family: Family = Family.none;
  private readonly buffer = new NumberBuffer();

  /** @param sign 1 for the greatest, -1 for the least */
  constructor(
    private readonly slot: number,
    private readonly sign: number,
    private readonly context: Context,
  ) {}

  add(batch: Batch, groups: Int32Array, groupCount: number): void {
    if (groupCount > this.best.length) this.best = grown(this.best, groupCount);
    this.bestNumbers = extended(this.bestNumbers, groupCount);
    const ids = batch.ids(this.slot);
    const numbers = this.numbersOf(ids);
    const { best, bestNumbers, sign } = this;
    for (let row = 0; row < ids.length; row++) {
      const group = groups[row];
      const held = best[group];
      const lead = sign * (numbers[row] - bestNumbers[group]);
      if (held !== 0 && (lead < 0 || held === ids[row] || held === FAILED)) continue;
      if (ids[row] !== 0 && held !== 0 && !(lead > 0) && !this.isBetter(ids[row], held)) continue;
      best[group] = ids[row] || FAILED;
      bestNumbers[group] = numbers[row];
    }
  }

  results(groupCount: number): Int32Array {
    return this.best.subarray(0, groupCount).map((id) => (id === FAILED ? 0 : id));
  }

  private numbersOf(ids: Int32Array): Float64Array {
    const stored = StoredNumbers.of(this.context.store);
    const numbers = this.buffer.take(ids.length);
    if (this.family === Family.none) this.family = stored.familyOf(ids[0]);
    if (this.family === Family.none) numbers.fill(Number.NaN);
    else stored.read(ids, this.family, numbers);
    return numbers;
  }

  private isBetter(id: number, held: number): boolean {
    const { terms } = this.context;
    return this.sign * compareForOrder(terms.value(id), terms.value(held)) > 0;
  }
}
