// Expressions over batches.
import type { Expression, Pattern } from '../algebra/algebra.js';
import { expressionVariables } from '../algebra/variables.js';
import { NO_IDS, newColumn } from '../columns/columns.js';
import { compileExpression, isDeterministic } from '../expression/compile.js';
import { effectiveBoolean, type Value } from '../expression/value.js';
import type { Formula } from '../plan/plan.js';
import { isIri } from '../rdf/term.js';
import type { Batch } from './batch.js';
import { type Context, idsOf } from './context.js';
import { existenceTest } from './operators/exists.js';
import { Sigil } from './term-table.js';

/** A number for each row of a batch. */
export type ColumnFunction = (batch: Batch, seed: Batch) => Int32Array;

export const TRUE = 1;
const FALSE = 0;
const ERROR = -1;
/** The results remembered for an expression of one variable. */
const MEMO_SLOTS = 1 << 14;
const MEMO_MIN_ROWS = 256;

const SIGIL_TESTS: Record<string, number> = {
  isiri: Sigil.iri,
  isblank: Sigil.blank,
  isliteral: Sigil.literal,
  istriple: Sigil.triple,
};

/** Each row's result as an id, with 0 for an error. */
export function compileTerms({ expression, exists }: Formula, context: Context): ColumnFunction {
  if (expression.type === 'term' || expression.type === 'variable') {
    const operand = context.operand(expression.type === 'term' ? expression.term : expression.variable);
    return (batch) => idsOf(operand, batch) ?? newColumn(batch.length);
  }
  return byValue({ expression, exists }, context, (value) => (value ? context.terms.idOfComputed(value.term) : 0));
}

/** Each row's effective boolean value: TRUE, or something else. */
export function compileCondition(formula: Formula, context: Context): ColumnFunction {
  return (
    byIds(formula, context) ??
    byValue(formula, context, (value) => {
      const truth = effectiveBoolean(value);
      return truth === undefined ? ERROR : Number(truth);
    })
  );
}

/** The conditions that need no values, only ids. */
function byIds({ expression, exists }: Formula, context: Context): ColumnFunction | undefined {
  if (expression.type === 'exists') return existenceOf(expression.pattern, exists, context);
  if (expression.type !== 'call') return undefined;
  const { name, operands } = expression;
  if (name === '!') {
    const inner = byIds({ expression: operands[0], exists }, context);
    return inner && ((batch, seed) => mapIds(inner(batch, seed), (truth) => (truth === ERROR ? ERROR : TRUE - truth)));
  }
  if (!operands.every((operand) => operand.type === 'term' || operand.type === 'variable')) return undefined;
  const [first, second] = operands.map((operand) => compileTerms({ expression: operand, exists }, context));
  if (name === 'bound') return (batch, seed) => mapIds(first(batch, seed), (id) => (id === 0 ? FALSE : TRUE));
  if (name in SIGIL_TESTS) {
    const sigil = SIGIL_TESTS[name];
    return (batch, seed) =>
      mapIds(first(batch, seed), (id) => (id === 0 ? ERROR : Number(context.terms.sigilOf(id) === sigil)));
  }
  if (name === 'sameterm' || ((name === '=' || name === '!=') && operands.some(isIriConstant))) {
    return (batch, seed) => compareIds(first(batch, seed), second(batch, seed), name === '!=' ? FALSE : TRUE);
  }
  return undefined;
}

function isIriConstant(expression: Expression): boolean {
  return expression.type === 'term' && isIri(expression.term);
}

function mapIds(ids: Int32Array, change: (id: number) => number): Int32Array {
  const results = newColumn(ids.length);
  for (let row = 0; row < ids.length; row++) results[row] = change(ids[row]);
  return results;
}

function compareIds(left: Int32Array, right: Int32Array, whenSame: number): Int32Array {
  const results = newColumn(left.length);
  for (let row = 0; row < left.length; row++) {
    if (left[row] === 0 || right[row] === 0) results[row] = ERROR;
    else results[row] = left[row] === right[row] ? whenSame : TRUE - whenSame;
  }
  return results;
}

function existenceOf(pattern: Pattern, exists: Formula['exists'], context: Context): ColumnFunction {
  const existence = exists.get(pattern);
  if (!existence) throw new Error('the plan lacks a pipeline for an EXISTS');
  return existenceTest(existence, context);
}

function byValue({ expression, exists }: Formula, context: Context, finish: (value?: Value) => number): ColumnFunction {
  /** What the expression reads, each with its column for the batch at hand. */
  const inputs: { compute: ColumnFunction; column: Int32Array }[] = [];
  const input = (compute: ColumnFunction): { column: Int32Array } => {
    inputs.push({ compute, column: NO_IDS });
    return inputs[inputs.length - 1];
  };
  const { terms } = context;
  let rowsBefore = 0;
  const evaluate = compileExpression(expression, {
    variable: (name) => {
      const slot = context.slotOf(name);
      const ids = input((batch) => batch.ids(slot));
      return (row) => terms.value(ids.column[row]);
    },
    exists: (pattern) => {
      const found = input(existenceOf(pattern, exists, context));
      return (row) => found.column[row] === TRUE;
    },
    now: context.now,
    freshBlank: () => context.freshBlank(),
    solutionKey: (row) => rowsBefore + row,
  });
  const canRemember = inputs.length > 0 && isDeterministic(expression) && expressionVariables(expression).size === 1;
  /** Pairs of an id and its result, at a place given by the id. */
  let memo: Int32Array | undefined;

  return (batch, seed) => {
    for (const each of inputs) each.column = each.compute(batch, seed);
    const results = newColumn(batch.length);
    if (canRemember && rowsBefore + batch.length >= MEMO_MIN_ROWS) {
      memo ??= new Int32Array(MEMO_SLOTS * 2);
      const ids = inputs[0].column;
      for (let row = 0; row < batch.length; row++) {
        const id = ids[row];
        const at = (id & (MEMO_SLOTS - 1)) << 1;
        if (memo[at] !== id || id === 0) {
          memo[at] = id;
          memo[at + 1] = finish(evaluate(row));
        }
        results[row] = memo[at + 1];
      }
    } else {
      for (let row = 0; row < batch.length; row++) results[row] = finish(evaluate(row));
    }
    rowsBefore += batch.length;
    return results;
  };
}
