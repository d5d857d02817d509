// Expressions over batches.
import type { Expression, Pattern } from '../algebra/algebra.js';
import { expressionVariables } from '../algebra/variables.js';
import { NO_IDS, newColumn } from '../columns/columns.js';
import { compileExpression, type Evaluator, isDeterministic } from '../expression/compile.js';
import { equalityKey } from '../expression/equality-key.js';
import type { Value } from '../expression/value.js';
import { EQUALITY_KEY, type Formula } from '../plan/plan.js';
import { Batch } from './batch.js';
import { type Context, idsOf } from './context.js';
import { existenceTest } from './operators/exists.js';

/** A number for each row of a batch. */
export type ColumnFunction = (batch: Batch, seed: Batch) => Int32Array;

/** The results remembered for an expression of one variable. */
const MEMO_SLOTS = 1 << 14;
const MEMO_MIN_ROWS = 256;

const NO_EXISTS: Formula['exists'] = new Map();

/** Each row's result as an id, with 0 for an error. */
export function compileTerms({ expression, exists }: Formula, context: Context): ColumnFunction {
  if (expression.type === 'term' || expression.type === 'variable') {
    const operand = context.operand(expression.type === 'term' ? expression.term : expression.variable);
    return (batch) => idsOf(operand, batch) ?? newColumn(batch.length);
  }
  if (expression.type === 'call' && expression.name === EQUALITY_KEY) {
    const side = { expression: expression.operands[0], exists };
    return byValue(side, context, (value) => context.terms.idOfValue(value && equalityKey(value)));
  }
  return byValue({ expression, exists }, context, (value) => context.terms.idOfValue(value));
}

/** The value of an expression that is the same for every row; undefined for any other, and for an error. */
export function constantOf(expression: Expression, context: Context): Value | undefined {
  if (!isDeterministic(expression) || expressionVariables(expression).size > 0) return undefined;
  const row = new Batch(1);
  return compileValues({ expression, exists: NO_EXISTS }, context)(row, row)(0);
}

/** 1 for each row for which the pattern has a solution. */
export function existenceOf(pattern: Pattern, exists: Formula['exists'], context: Context): ColumnFunction {
  const existence = exists.get(pattern);
  if (!existence) throw new Error('the plan lacks a pipeline for an EXISTS');
  return existenceTest(existence, context);
}

/** For each batch, what gives its rows' values. That holds until the next batch is passed. */
export function compileValues(
  { expression, exists }: Formula,
  context: Context,
): (batch: Batch, seed: Batch) => Evaluator {
  /** What the expression reads, each with its column for the batch at hand. */
  const inputs: { compute: ColumnFunction; column: Int32Array }[] = [];
  const input = (compute: ColumnFunction): { column: Int32Array } => {
    inputs.push({ compute, column: NO_IDS });
    return inputs[inputs.length - 1];
  };
  const { terms } = context;
  let rowsBefore = 0;
  let rows = 0;
  const evaluate = compileExpression(expression, {
    variable: (name) => {
      const slot = context.slotOf(name);
      const ids = input((batch) => batch.ids(slot));
      return (row) => terms.value(ids.column[row]);
    },
    exists: (pattern) => {
      const found = input(existenceOf(pattern, exists, context));
      return (row) => found.column[row] === 1;
    },
    now: context.now,
    freshBlank: () => context.freshBlank(),
    solutionKey: (row) => rowsBefore + row,
  });
  return (batch, seed) => {
    for (const each of inputs) each.column = each.compute(batch, seed);
    rowsBefore += rows;
    rows = batch.length;
    return evaluate;
  };
}

/** An expression of one variable is evaluated once for each id, as far as a small table remembers. */
export function byValue(formula: Formula, context: Context, finish: (value?: Value) => number): ColumnFunction {
  const valuesOf = compileValues(formula, context);
  const variables = [...expressionVariables(formula.expression)];
  const slot = variables.length === 1 && isDeterministic(formula.expression) ? context.slotOf(variables[0]) : -1;
  let rows = 0;
  /** Pairs of an id and its result, at a place given by the id. */
  let memo: Int32Array | undefined;
  return (batch, seed) => {
    const evaluate = valuesOf(batch, seed);
    const results = newColumn(batch.length);
    rows += batch.length;
    if (slot < 0 || rows < MEMO_MIN_ROWS) {
      for (let row = 0; row < results.length; row++) results[row] = finish(evaluate(row));
      return results;
    }
    memo ??= new Int32Array(MEMO_SLOTS * 2);
    const ids = batch.ids(slot);
    for (let row = 0; row < results.length; row++) {
      const id = ids[row];
      const at = (id & (MEMO_SLOTS - 1)) << 1;
      if (memo[at] !== id || id === 0) {
        memo[at] = id;
        memo[at + 1] = finish(evaluate(row));
      }
      results[row] = memo[at + 1];
    }
    return results;
  };
}
