import { gather } from '../../columns/columns.js';
import type { PlannedAggregate, StepOf } from '../../plan/plan.js';
import { accumulating } from '../aggregation/accumulate.js';
import { counting } from '../aggregation/count.js';
import { Extreme } from '../aggregation/extreme.js';
import { Sum } from '../aggregation/sum.js';
import { GROUP_STATE_BYTES, type TallyMaker } from '../aggregation/tally.js';
import { batchesOf } from '../batch.js';
import type { Context } from '../context.js';
import { collecting, type Operator } from '../operator.js';

export function group(step: StepOf<'group'>, context: Context): Operator {
  const keySlots = context.slotsOf(step.keys);
  const outputs = [...keySlots, ...step.aggregates.map(({ variable }) => context.slotOf(variable))];
  const tallyMakers = step.aggregates.map((aggregate) => tallyMaker(aggregate, step, context));
  return collecting(context.budget, (memory, seed) => {
    const keys = context.rowMap(keySlots.length, memory);
    const tallies = tallyMakers.map((make) => make(memory, seed));
    // Without GROUP BY there is one group even when there are no rows.
    let groupCount = keySlots.length === 0 ? 1 : 0;
    return {
      add(batch) {
        const keyColumns = keySlots.map((slot) => batch.ids(slot));
        const groups = keys.add(keyColumns, batch.length);
        if (keys.size > groupCount) {
          memory.charge((keys.size - groupCount) * tallies.length * GROUP_STATE_BYTES);
          groupCount = keys.size;
        }
        for (const tally of tallies) tally.add(batch, groups, groupCount);
      },
      finish() {
        const columns = [...keys.columns(), ...tallies.map((tally) => tally.results(groupCount))];
        return batchesOf(groupCount, outputs, columns, seed);
      },
    };
  });
}

function tallyMaker(aggregate: PlannedAggregate, step: StepOf<'group'>, context: Context): TallyMaker {
  const { name, formula, distinct } = aggregate;
  const weights = context.slotsOf(distinct ? [] : step.weights);
  const make = name === 'count' ? counting(formula, weights, context) : ofValues(aggregate, context);
  if (!distinct) return make;
  // The planner makes the operand of a DISTINCT aggregate a variable.
  const slots = context.slotsOf(formula?.expression.type === 'variable' ? [formula.expression.variable] : step.inScope);
  const isGrouped = step.keys.length > 0;
  return (memory, seed) => {
    const tally = make(memory, seed);
    const seen = context.rowMap(slots.length + Number(isGrouped), memory);
    return {
      add(batch, groups, groupCount) {
        const columns = slots.map((slot) => batch.ids(slot));
        const fresh = seen.addNew(isGrouped ? [groups, ...columns] : columns, batch.length);
        if (fresh.length > 0) tally.add(batch.select(fresh), gather(groups, fresh), groupCount);
      },
      results: (groupCount) => tally.results(groupCount),
    };
  };
}

function ofValues(aggregate: PlannedAggregate, context: Context): TallyMaker {
  const { name, formula } = aggregate;
  if (formula?.expression.type !== 'variable') return accumulating(aggregate, context);
  const slot = context.slotOf(formula.expression.variable);
  if (name === 'min' || name === 'max') return () => new Extreme(slot, name === 'max' ? 1 : -1, context);
  if (name === 'sum' || name === 'avg') return () => new Sum(slot, name === 'avg', context);
  return accumulating(aggregate, context);
}
