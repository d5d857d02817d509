// The aggregates that take their operand's values one at a time.
import { newColumn } from '../../columns/columns.js';
import { createAccumulator } from '../../expression/aggregates.js';
import type { Formula, PlannedAggregate } from '../../plan/plan.js';
import type { Context } from '../context.js';
import { compileValues } from '../formula.js';
import { GROUP_STATE_BYTES, type TallyMaker } from './tally.js';

export function accumulating(aggregate: PlannedAggregate, context: Context): TallyMaker {
  const valuesOf = compileValues(aggregate.formula as Formula, context);
  const keepsText = aggregate.name === 'group_concat';
  return (memory, seed) => {
    const accumulator = createAccumulator(aggregate);
    return {
      add(batch, groups) {
        const evaluate = valuesOf(batch, seed);
        for (let row = 0; row < batch.length; row++) {
          const value = evaluate(row);
          if (keepsText && value) memory.charge(value.term.length + GROUP_STATE_BYTES);
          accumulator.add(groups[row], value);
        }
      },
      results(groupCount) {
        const ids = newColumn(groupCount);
        for (let number = 0; number < groupCount; number++) {
          if ((number & 0xfff) === 0xfff) context.budget.check();
          ids[number] = context.terms.idOfValue(accumulator.result(number));
        }
        return ids;
      },
    };
  };
}
