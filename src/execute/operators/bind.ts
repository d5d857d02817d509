import { newColumn } from '../../columns/columns.js';
import type { StepOf } from '../../plan/plan.js';
import type { Term } from '../../rdf/term.js';
import type { Context } from '../context.js';
import { byValue, compileTerms } from '../formula.js';
import { mapping, type Operator } from '../operator.js';

/** In the place of an id. */
const BEYOND_CUTOFF = -(2 ** 31);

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
  const slot = context.slotOf(step.variable);
  const cutoff = context.cutoff(label);
  // A cutoff only tightens, so a remembered verdict stays safe.
  const compute = byValue(step.formula, context, (value) =>
    cutoff.excludes(value) ? BEYOND_CUTOFF : context.terms.idOfValue(value),
  );
  return mapping((batch, seed) => {
    const ids = compute(batch, seed);
    return batch.with(slot, ids).whereNot(ids, BEYOND_CUTOFF);
  });
}
