import type { Aggregate } from '../../algebra/algebra.js';
import { gather, newColumn } from '../../columns/columns.js';
import { createAccumulator } from '../../expression/aggregates.js';
import { integerValue } from '../../expression/value.js';
import type { StepOf } from '../../plan/plan.js';
import { type Batch, batchesOf } from '../batch.js';
import type { Reservation } from '../budget.js';
import type { Context, Operator } from '../context.js';
import { RowMap } from '../row-map.js';

const GROUP_STATE_BYTES = 48;
const SMALL_COUNTS = 1024;

/** One aggregate over all groups. Without `groups`, every row is in group 0. */
interface Tally {
  add(batch: Batch, groups: Int32Array | undefined, groupCount: number): void;
  results(groupCount: number): Int32Array;
}

export function group(step: StepOf<'group'>, context: Context): Operator {
  const keySlots = context.slotsOf(step.keys);
  const outputs = [...keySlots, ...step.aggregates.map(({ variable }) => context.slotOf(variable))];
  return function* (input, seed) {
    const memory = context.reserve();
    try {
      const keys = new RowMap(keySlots.length, memory);
      const tallies = step.aggregates.map((aggregate) => tallyOf(aggregate, step, context, memory));
      // Without GROUP BY there is one group even when there are no rows.
      let groupCount = keySlots.length === 0 ? 1 : 0;
      for (const batch of input) {
        const keyColumns = keySlots.map((slot) => batch.ids(slot));
        const groups = keySlots.length === 0 ? undefined : keys.add(keyColumns, batch.length);
        if (keys.size > groupCount) {
          memory.charge((keys.size - groupCount) * tallies.length * GROUP_STATE_BYTES);
          groupCount = keys.size;
        }
        for (const tally of tallies) tally.add(batch, groups, groupCount);
      }
      const columns = [...keys.columns(), ...tallies.map((tally) => tally.results(groupCount))];
      yield* batchesOf(groupCount, outputs, columns, seed);
    } finally {
      memory.release();
    }
  };
}

function tallyOf(aggregate: Aggregate, step: StepOf<'group'>, context: Context, memory: Reservation): Tally {
  const slot = aggregate.operand?.type === 'variable' ? context.slotOf(aggregate.operand.variable) : undefined;
  const tally =
    aggregate.name === 'count' ? counting(slot, context) : accumulating(aggregate, slot as number, context, memory);
  if (!aggregate.distinct) return tally;
  const slots = slot === undefined ? context.slotsOf(step.inScope) : [slot];
  const seen = new RowMap(slots.length + Math.min(1, step.keys.length), memory);
  return {
    add(batch, groups, groupCount) {
      const columns = slots.map((each) => batch.ids(each));
      const fresh = seen.addNew(groups ? [groups, ...columns] : columns, batch.length);
      if (fresh.length > 0) tally.add(batch.select(fresh), groups && gather(groups, fresh), groupCount);
    },
    results: tally.results,
  };
}

/** Counts the rows in which `slot` is bound, or without one all rows. */
function counting(slot: number | undefined, { terms }: Context): Tally {
  let counts = new Float64Array(1);
  return {
    add(batch, groups, groupCount) {
      if (groupCount > counts.length) {
        const larger = new Float64Array(groupCount * 2);
        larger.set(counts);
        counts = larger;
      }
      const ids = slot === undefined ? undefined : batch.ids(slot);
      if (ids?.includes(0)) for (let row = 0; row < batch.length; row++) counts[groups?.[row] ?? 0] += ids[row] ? 1 : 0;
      else if (groups) for (let row = 0; row < batch.length; row++) counts[groups[row]]++;
      else counts[0] += batch.length;
    },
    results(groupCount) {
      const idOf = (count: number): number => terms.idOfComputed(integerValue(count).term);
      const small = newColumn(Math.min(groupCount, SMALL_COUNTS));
      const ids = newColumn(groupCount);
      for (let number = 0; number < groupCount; number++) {
        const count = counts[number];
        if (count < small.length) small[count] ||= idOf(count);
        ids[number] = count < small.length ? small[count] : idOf(count);
      }
      return ids;
    },
  };
}

function accumulating(aggregate: Aggregate, slot: number, { terms, budget }: Context, memory: Reservation): Tally {
  const accumulator = createAccumulator(aggregate);
  const keepsText = aggregate.name === 'group_concat';
  return {
    add(batch, groups) {
      const ids = batch.ids(slot);
      for (let row = 0; row < batch.length; row++) {
        const value = terms.value(ids[row]);
        if (keepsText && value) memory.charge(value.term.length + GROUP_STATE_BYTES);
        accumulator.add(groups ? groups[row] : 0, value);
      }
    },
    results(groupCount) {
      const ids = newColumn(groupCount);
      for (let number = 0; number < groupCount; number++) {
        if ((number & 0xfff) === 0xfff) budget.check();
        const value = accumulator.result(number);
        if (value) ids[number] = terms.idOfComputed(value.term);
      }
      return ids;
    },
  };
}
