import { newColumn } from '../../columns/columns.js';
import type { StepOf } from '../../plan/plan.js';
import type { Term } from '../../rdf/term.js';
import type { Context } from '../context.js';
import { compileTerms, compileValues } from '../formula.js';
import { mapping, type Operator } from '../operator.js';

export function bind(step: StepOf<'bind'>, context: Context): Operator {
  if (step.cutoff) return bindSortKey(step, step.cutoff, context);
  const compute = compileTerms(step.formula, context);
  const slot = context.slotOf(step.variable);
  return mapping((batch, seed) => {
    const computed = compute(batch, seed);
    const existing = batch.column(slot);
    if (!existing) return batch.with(slot, computed);
    const merged = newColumn(batch.length);
    const clashes = newColumn(batch.length);
    for (let row = 0; row < batch.length; row++) {
      merged[row] = existing[row] || computed[row];
      if (computed[row] !== 0 && computed[row] !== merged[row]) clashes[row] = 1;
    }
    return batch.with(slot, merged).where(clashes, 0);
  });
}

/** Giving a value an id costs more than working it out, and few values of a sort key are within its cutoff. */
function bindSortKey(step: StepOf<'bind'>, label: Term, context: Context): Operator {
  const valuesOf = compileValues(step.formula, context);
  const slot = context.slotOf(step.variable);
  const cutoff = context.cutoff(label);
  return mapping((batch, seed) => {
    const evaluate = valuesOf(batch, seed);
    const ids = newColumn(batch.length);
    const dropped = newColumn(batch.length);
    for (let row = 0; row < batch.length; row++) {
      const value = evaluate(row);
      if (cutoff.excludes(value)) dropped[row] = 1;
      else ids[row] = context.terms.idOfValue(value);
    }
    return batch.with(slot, ids).where(dropped, 0);
  });
}
