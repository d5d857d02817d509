import { gather, newColumn } from '../../columns/columns.js';
import { SparqlpError } from '../../errors.js';
import { createAccumulator } from '../../expression/aggregates.js';
import { integerValue } from '../../expression/value.js';
import type { Formula, PlannedAggregate, StepOf } from '../../plan/plan.js';
import { type Batch, batchesOf } from '../batch.js';
import type { Reservation } from '../budget.js';
import type { Context } from '../context.js';
import { compileTerms, compileValues } from '../formula.js';
import { collecting, type Operator } from '../operator.js';

const GROUP_STATE_BYTES = 48;
const SMALL_COUNTS = 1024;

/** One aggregate over all groups. */
interface Tally {
  add(batch: Batch, groups: Int32Array, groupCount: number): void;
  results(groupCount: number): Int32Array;
}

/** What one run of the operator gives its tallies. */
interface Run {
  memory: Reservation;
  seed: Batch;
}

export function group(step: StepOf<'group'>, context: Context): Operator {
  const keySlots = context.slotsOf(step.keys);
  const outputs = [...keySlots, ...step.aggregates.map(({ variable }) => context.slotOf(variable))];
  const tallyMakers = step.aggregates.map((aggregate) => tallyMaker(aggregate, step, context));
  return collecting(context.budget, (memory, seed) => {
    const keys = context.rowMap(keySlots.length, memory);
    const tallies = tallyMakers.map((make) => make({ memory, seed }));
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

function tallyMaker(aggregate: PlannedAggregate, step: StepOf<'group'>, context: Context): (run: Run) => Tally {
  const { name, formula, distinct } = aggregate;
  const weights = context.slotsOf(distinct ? [] : step.weights);
  const make = name === 'count' ? counting(formula, weights, context) : accumulating(aggregate, context);
  if (!distinct) return make;
  // The planner makes the operand of a DISTINCT aggregate a variable.
  const slots = context.slotsOf(formula?.expression.type === 'variable' ? [formula.expression.variable] : step.inScope);
  const isGrouped = step.keys.length > 0;
  return (run) => {
    const tally = make(run);
    const seen = context.rowMap(slots.length + Number(isGrouped), run.memory);
    return {
      add(batch, groups, groupCount) {
        const columns = slots.map((slot) => batch.ids(slot));
        const fresh = seen.addNew(isGrouped ? [groups, ...columns] : columns, batch.length);
        if (fresh.length > 0) tally.add(batch.select(fresh), gather(groups, fresh), groupCount);
      },
      results: tally.results,
    };
  };
}

/** Counts the rows in which the operand has a value, or without one all rows, each by the product of its weights. */
function counting(operand: Formula | undefined, weightSlots: number[], context: Context): (run: Run) => Tally {
  const idsOf = operand && compileTerms(operand, context);
  const slot = operand?.expression.type === 'variable' ? context.slotOf(operand.expression.variable) : undefined;
  return ({ seed }) => {
    let counts = new Float64Array(1);
    return {
      add(batch, groups, groupCount) {
        if (groupCount > counts.length) {
          const larger = new Float64Array(groupCount * 2);
          larger.set(counts);
          counts = larger;
        }
        // Without a column the operand is unbound in every row, as after an OPTIONAL that found nothing.
        if (slot !== undefined && !batch.column(slot)) return;
        const ids = idsOf?.(batch, seed);
        const weights = weightSlots.map((slot) => batch.column(slot)).filter((column) => column !== undefined);
        if (groupCount === 1 && weights.length === 0 && !ids?.includes(0)) counts[0] += batch.length;
        else addCounts(counts, groups, ids, weights);
      },
      results: (groupCount) => countIds(counts, groupCount, context),
    };
  };
}

function addCounts(counts: Float64Array, groups: Int32Array, ids: Int32Array | undefined, weights: Int32Array[]): void {
  // Summed while the group stays the same, since adding to one element again and again is slow.
  let group = groups[0];
  let sum = 0;
  for (let row = 0; row < groups.length; row++) {
    if (groups[row] !== group) {
      counts[group] += sum;
      group = groups[row];
      sum = 0;
    }
    let weight = ids === undefined ? 1 : Number(ids[row] !== 0);
    for (let i = 0; i < weights.length; i++) weight *= weights[i][row] || 1;
    sum += weight;
  }
  counts[group] += sum;
}

function countIds(counts: Float64Array, groupCount: number, { terms }: Context): Int32Array {
  const idOf = (count: number): number => {
    if (!Number.isSafeInteger(count)) throw new SparqlpError('limit', 'a count is beyond 2^53, and would not be exact');
    return terms.idOfValue(integerValue(count));
  };
  const small = newColumn(Math.min(groupCount, SMALL_COUNTS));
  const ids = newColumn(groupCount);
  for (let number = 0; number < groupCount; number++) {
    const count = counts[number];
    if (count < small.length) small[count] ||= idOf(count);
    ids[number] = count < small.length ? small[count] : idOf(count);
  }
  return ids;
}

function accumulating(aggregate: PlannedAggregate, context: Context): (run: Run) => Tally {
  const valuesOf = compileValues(aggregate.formula as Formula, context);
  const keepsText = aggregate.name === 'group_concat';
  return ({ memory, seed }) => {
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
