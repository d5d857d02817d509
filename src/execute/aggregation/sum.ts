// SUM and AVG of a variable. Stored integers are added as doubles for as long as that is exact, and only the other
// terms are read as values.
import { newColumn } from '../../columns/columns.js';
import { createAccumulator } from '../../expression/aggregates.js';
import { add, divide } from '../../expression/arithmetic.js';
import { integerValue, type Value } from '../../expression/value.js';
import type { Batch } from '../batch.js';
import type { Context } from '../context.js';
import { NumberBuffer, StoredNumbers } from '../stored-numbers.js';
import { extended, type Tally } from './tally.js';

export class Sum implements Tally {
  private integers: Float64Array = new Float64Array(1);
  private counts: Float64Array = new Float64Array(1);
  private readonly others = createAccumulator({ name: 'sum' });
  private readonly buffer = new NumberBuffer();

  constructor(
    private readonly slot: number,
    private readonly isAverage: boolean,
    private readonly context: Context,
  ) {}

  add(batch: Batch, groups: Int32Array, groupCount: number): void {
    this.integers = extended(this.integers, groupCount);
    this.counts = extended(this.counts, groupCount);
    const { integers, counts, others, context } = this;
    const ids = batch.ids(this.slot);
    const numbers = this.buffer.take(ids.length);
    StoredNumbers.of(context.store).readIntegers(ids, numbers);
    for (let row = 0; row < ids.length; row++) {
      const group = groups[row];
      const sum = integers[group] + numbers[row];
      if (Math.abs(sum) <= Number.MAX_SAFE_INTEGER) integers[group] = sum;
      else others.add(group, context.terms.value(ids[row]));
      counts[group]++;
    }
  }

  results(groupCount: number): Int32Array {
    const { terms, budget } = this.context;
    const ids = newColumn(groupCount);
    for (let group = 0; group < groupCount; group++) {
      if ((group & 0xfff) === 0xfff) budget.check();
      ids[group] = terms.idOfValue(this.result(group));
    }
    return ids;
  }

  private result(group: number): Value | undefined {
    const rest = this.others.result(group);
    const sum = rest && add(rest, integerValue(this.integers[group]));
    return sum && this.isAverage && this.counts[group] > 0 ? divide(sum, integerValue(this.counts[group])) : sum;
  }
}
