// Expressions over batches.
import type { Expression, Pattern } from '../algebra/algebra.js';
import { expressionVariables } from '../algebra/variables.js';
import { ColumnBuilder, NO_IDS, newColumn } from '../columns/columns.js';
import { compileExpression, type Evaluator, isDeterministic } from '../expression/compile.js';
import { equalityKey } from '../expression/equality-key.js';
import { effectiveBoolean, toValue, type Value } from '../expression/value.js';
import { EQUALITY_KEY, type Formula } from '../plan/plan.js';
import { isIri } from '../rdf/term.js';
import type { Batch } from './batch.js';
import { type Context, idsOf } from './context.js';
import { existenceTest } from './operators/exists.js';
import { compareRoughly, hasRoughOrder } from './rough-order.js';
import { Sigil } from './term-table.js';

/** A number for each row of a batch. */
export type ColumnFunction = (batch: Batch, seed: Batch) => Int32Array;

export const TRUE = 1;
const FALSE = 0;
const ERROR = -1;
/** The results remembered for an expression of one variable. */
const MEMO_SLOTS = 1 << 14;
const MEMO_MIN_ROWS = 256;

const TRUTH_WHEN_BELOW_AND_ABOVE: Record<string, number[]> = {
  '<': [TRUE, FALSE],
  '<=': [TRUE, FALSE],
  '>': [FALSE, TRUE],
  '>=': [FALSE, TRUE],
  '=': [FALSE, FALSE],
  '!=': [TRUE, TRUE],
};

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
  if (expression.type === 'call' && expression.name === EQUALITY_KEY) {
    const side = { expression: expression.operands[0], exists };
    return byValue(side, context, (value) => context.terms.idOfValue(value && equalityKey(value)));
  }
  return byValue({ expression, exists }, context, (value) => context.terms.idOfValue(value));
}

/** Each row's effective boolean value: TRUE, or something else. */
export function compileCondition(formula: Formula, context: Context): ColumnFunction {
  const onIds = byIds(formula, context);
  if (onIds) return onIds;
  const exact = byValue(formula, context, (value) => {
    const truth = effectiveBoolean(value);
    return truth === undefined ? ERROR : Number(truth);
  });
  return byRoughOrder(formula.expression, exact, context) ?? exact;
}

/** A variable against a constant number or time. `exact` decides the close cases, and those of other types. */
function byRoughOrder(expression: Expression, exact: ColumnFunction, context: Context): ColumnFunction | undefined {
  if (expression.type !== 'call' || !(expression.name in TRUTH_WHEN_BELOW_AND_ABOVE)) return undefined;
  const isSwapped = expression.operands[0].type === 'term';
  const [subject, constant] = isSwapped ? expression.operands.toReversed() : expression.operands;
  const pivot = constant.type === 'term' ? toValue(constant.term) : undefined;
  if (subject.type !== 'variable' || !hasRoughOrder(pivot)) return undefined;
  const truths = TRUTH_WHEN_BELOW_AND_ABOVE[expression.name];
  const [whenBelow, whenAbove] = isSwapped ? truths.toReversed() : truths;
  const slot = context.slotOf(subject.variable);
  return (batch, seed) => {
    const results = compareRoughly(batch.ids(slot), pivot, context.store);
    const open = truthsOfSigns(results, whenBelow, whenAbove);
    if (open.length === 0) return results;
    const decided = exact(batch.select(open), seed);
    for (let i = 0; i < decided.length; i++) results[open[i]] = decided[i];
    return results;
  };
}

/** Turns signs into truths in place, without a branch on which side they fall, and returns the rows of sign 0. */
function truthsOfSigns(signs: Int32Array, whenBelow: number, whenAbove: number): Int32Array {
  const open = new ColumnBuilder();
  for (let row = 0; row < signs.length; row++) {
    if (signs[row] === 0) open.push(row);
    const isBelow = signs[row] >>> 31;
    signs[row] = isBelow * whenBelow + (1 - isBelow) * whenAbove;
  }
  return open.build();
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
  if (name === 'in' || name === 'notin') return membership(expression, context);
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

/** IN or NOT IN, of a variable among IRIs. */
function membership(
  { name, operands: [subject, ...options] }: Expression & { type: 'call' },
  context: Context,
): ColumnFunction | undefined {
  if (subject.type !== 'variable' || options.length === 0 || !options.every(isIriConstant)) return undefined;
  const slot = context.slotOf(subject.variable);
  const ids = new Set(options.map(({ term }) => context.terms.idOf(term)));
  const whenAmong = name === 'in' ? TRUE : FALSE;
  return (batch) => mapIds(batch.ids(slot), (id) => (id === 0 ? ERROR : ids.has(id) ? whenAmong : TRUE - whenAmong));
}

function isIriConstant(expression: Expression): expression is Expression & { type: 'term' } {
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
      return (row) => found.column[row] === TRUE;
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
function byValue(formula: Formula, context: Context, finish: (value?: Value) => number): ColumnFunction {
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
