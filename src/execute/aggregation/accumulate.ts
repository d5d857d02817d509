// The aggregates that take their operand's values one at a time.
import { createAccumulator } from '../../expression/aggregates.js';
import type { Formula, PlannedAggregate } from '../../plan/plan.js';
import type { Context } from '../context.js';
import { compileValues } from '../formula.js';
import { GROUP_STATE_BYTES, idsOfResults, type TallyMaker } from './tally.js';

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
      results: (groupCount) => idsOfResults(groupCount, accumulator.result, context),
    };
  };
}
