// SUM and AVG of a variable. Stored integers and short decimals are added as whole units in doubles, for as long as
// that is exact, and only the other terms are read as values.
import { grown, newColumn } from '../../columns/columns.js';
import { createAccumulator } from '../../expression/aggregates.js';
import { add, divide } from '../../expression/arithmetic.js';
import { decimal, POWERS } from '../../expression/decimal.js';
import { Kind } from '../../expression/kind.js';
import { exactValue, integerValue, type Value } from '../../expression/value.js';
import type { Batch } from '../batch.js';
import type { Context } from '../context.js';
import { Family, Form, NumberBuffer, StoredNumbers } from '../stored-numbers.js';
import { extended, idsOfResults, type Tally } from './tally.js';

export class Sum implements Tally {
  private units: Float64Array = new Float64Array(1);
  /** The finest form among each group's units. */
  private forms = newColumn(1);
  private counts: Float64Array = new Float64Array(1);
  private readonly others = createAccumulator({ name: 'sum' });
  private readonly buffer = new NumberBuffer();

  constructor(
    private readonly slot: number,
    private readonly isAverage: boolean,
    private readonly context: Context,
  ) {}

  add(batch: Batch, groups: Int32Array, groupCount: number): void {
    this.units = extended(this.units, groupCount);
    this.counts = extended(this.counts, groupCount);
    if (groupCount > this.forms.length) this.forms = grown(this.forms, groupCount);
    const { counts, others, context } = this;
    const ids = batch.ids(this.slot);
    const stored = StoredNumbers.of(context.store);
    const numbers = this.buffer.take(ids.length);
    stored.read(ids, Family.number, numbers);
    for (let row = 0; row < ids.length; row++) {
      const group = groups[row];
      const form = ids[row] > 0 ? stored.formOf(ids[row]) : Form.other;
      if (form === Form.other || !this.addUnits(group, numbers[row], form)) {
        others.add(group, context.terms.value(ids[row]));
      }
      counts[group]++;
    }
  }

  results(groupCount: number): Int32Array {
    return idsOfResults(groupCount, (group) => this.result(group), this.context);
  }

  /** Returns false, and adds nothing, when the sum would not be exact. */
  private addUnits(group: number, number: number, form: number): boolean {
    const { units, forms } = this;
    const finest = Math.max(form, forms[group]);
    let held = units[group];
    let own = number;
    if (finest > Form.decimal) {
      held *= POWERS[scaleOf(finest) - scaleOf(forms[group])];
      own = Math.round(own * POWERS[scaleOf(form)]) * POWERS[scaleOf(finest) - scaleOf(form)];
    }
    if (!(Math.abs(held) + Math.abs(own) <= Number.MAX_SAFE_INTEGER)) return false;
    units[group] = held + own;
    forms[group] = finest;
    return true;
  }

  private result(group: number): Value | undefined {
    const form = this.forms[group];
    const units = this.units[group];
    const own = form < Form.decimal ? integerValue(units) : exactValue(Kind.decimal, decimal(units, scaleOf(form)));
    const rest = this.others.result(group);
    const sum = rest && add(rest, own);
    return sum && this.isAverage && this.counts[group] > 0 ? divide(sum, integerValue(this.counts[group])) : sum;
  }
}

function scaleOf(form: number): number {
  return Math.max(0, form - Form.decimal);
}
