import { newColumn } from '../../columns/columns.js';
import { SparqlpError } from '../../errors.js';
import type { Formula } from '../../plan/plan.js';
import type { Context } from '../context.js';
import { compileTerms } from '../formula.js';
import { extended, type TallyMaker } from './tally.js';

/** Counts the rows in which the operand has a value, or without one all rows, each by the product of its weights. */
export function counting(operand: Formula | undefined, weightSlots: number[], context: Context): TallyMaker {
  const idsOf = operand && compileTerms(operand, context);
  const slot = operand?.expression.type === 'variable' ? context.slotOf(operand.expression.variable) : undefined;
  return (_, seed) => {
    let counts: Float64Array = new Float64Array(1);
    return {
      add(batch, groups, groupCount) {
        counts = extended(counts, groupCount);
        // Without a column the operand is unbound in every row, as after an OPTIONAL that found nothing.
        if (slot !== undefined && !batch.column(slot)) return;
        const ids = idsOf?.(batch, seed);
        const gaps = ids?.includes(0) ? ids : undefined;
        const weights = weightSlots.map((slot) => batch.column(slot)).filter((column) => column !== undefined);
        if (gaps || weights.length > (groupCount === 1 ? 2 : 0)) addCounts(counts, groups, gaps, weights);
        else if (groupCount > 1) addOnes(counts, groups);
        else counts[0] += weights.length === 0 ? batch.length : totalOf(weights[0], weights[1]);
      },
      results(groupCount) {
        const ids = newColumn(groupCount);
        for (let group = 0; group < groupCount; group++) {
          if (!Number.isSafeInteger(counts[group])) {
            throw new SparqlpError('limit', 'a count is beyond 2^53, and would not be exact');
          }
          ids[group] = context.terms.idOfInteger(counts[group]);
        }
        return ids;
      },
    };
  };
}

function addOnes(counts: Float64Array, groups: Int32Array): void {
  for (let row = 0; row < groups.length; row++) counts[groups[row]]++;
}

function totalOf(weights: Int32Array, others: Int32Array | undefined): number {
  let sum = 0;
  if (others) for (let row = 0; row < weights.length; row++) sum += (weights[row] || 1) * (others[row] || 1);
  else for (let row = 0; row < weights.length; row++) sum += weights[row] || 1;
  return sum;
}

function addCounts(counts: Float64Array, groups: Int32Array, ids: Int32Array | undefined, weights: Int32Array[]): void {
  for (let row = 0; row < groups.length; row++) {
    let weight = ids === undefined ? 1 : Number(ids[row] !== 0);
    for (let i = 0; i < weights.length; i++) weight *= weights[i][row] || 1;
    counts[groups[row]] += weight;
  }
}
