// FILTER's conditions over batches, each by the quickest means that decides it.
import type { Expression } from '../../algebra/algebra.js';
import { expressionVariables } from '../../algebra/variables.js';
import { newColumn } from '../../columns/columns.js';
import { isDeterministic } from '../../expression/compile.js';
import { effectiveBoolean } from '../../expression/value.js';
import { type Formula, WITHIN_TOP } from '../../plan/plan.js';
import type { Context } from '../context.js';
import { byValue, type ColumnFunction } from '../formula.js';
import { onIds, onResources } from './on-ids.js';
import { onNumbers } from './on-numbers.js';
import { onText } from './on-text.js';
import { ERROR, FALSE, TRUE, withQuickTest } from './truth.js';

const MAX_PASSES = 8;

/** Each row's effective boolean value: TRUE, FALSE or ERROR. The column is the caller's to change. */
export function compileCondition(formula: Formula, context: Context): ColumnFunction {
  const { expression, exists } = formula;
  if (expression.type === 'call') {
    const { name, operands } = expression;
    const compile = (operand: Expression): ColumnFunction => compileCondition({ expression: operand, exists }, context);
    if (name === '!') return negation(compile(operands[0]));
    if ((name === '||' || name === '&&') && !isLongChain(expression)) {
      return connective(operands.map(compile), name === '||' ? TRUE : FALSE);
    }
    if (name === WITHIN_TOP) return withinTop(operands, context);
  }
  const byIds = onIds(formula, context);
  if (byIds) return byIds;
  const exact = byValue(formula, context, (value) => {
    const truth = effectiveBoolean(value);
    return truth === undefined ? ERROR : Number(truth);
  });
  const makeQuick = (): ColumnFunction | undefined =>
    onResources(expression, context) ?? onNumbers(expression, context) ?? onText(expression, context);
  return withQuickTest(makeQuick, exact);
}

/** Taken whole, such a chain is evaluated once for each id, where its parts would each pass over every row. */
function isLongChain(chain: Expression & { type: 'call' }): boolean {
  return chain.operands.length > MAX_PASSES && isDeterministic(chain) && expressionVariables(chain).size === 1;
}

function negation(inner: ColumnFunction): ColumnFunction {
  return (batch, seed) => {
    const truths = inner(batch, seed);
    // ERROR, with all its bits set, stays as it is.
    for (let row = 0; row < truths.length; row++) truths[row] = (truths[row] ^ 1) | (truths[row] >> 1);
    return truths;
  };
}

/** One operand with the `decisive` truth settles a row, even beside an error, and the later ones do not see it. */
function connective([first, ...others]: ColumnFunction[], decisive: number): ColumnFunction {
  return (batch, seed) => {
    const truths = first(batch, seed);
    for (const operand of others) {
      const rows = rowsWithout(truths, decisive);
      if (rows.length === 0) break;
      const own = operand(rows.length === batch.length ? batch : batch.select(rows), seed);
      for (let i = 0; i < rows.length; i++) if (own[i] !== TRUE - decisive) truths[rows[i]] = own[i];
    }
    return truths;
  };
}

function rowsWithout(truths: Int32Array, unwanted: number): Int32Array {
  const rows = newColumn(truths.length);
  let count = 0;
  for (let row = 0; row < truths.length; row++) {
    rows[count] = row;
    count += Number(truths[row] !== unwanted);
  }
  return rows.subarray(0, count);
}

function withinTop([key, label]: Expression[], context: Context): ColumnFunction {
  if (key.type !== 'variable' || label.type !== 'term') throw new Error('the plan has a malformed cutoff');
  const slot = context.slotOf(key.variable);
  const cutoff = context.cutoff(label.term);
  return (batch) => {
    const marks = cutoff.sides(batch.ids(slot));
    for (let row = 0; row < marks.length; row++) marks[row] = (marks[row] - 1) >>> 31;
    return marks;
  };
}
