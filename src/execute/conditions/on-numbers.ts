// Comparisons of numbers and times, and of arithmetic on numbers, worked out in doubles. Each double comes with a
// bound on its error, and a comparison that falls within it is left open, so the exact types decide every close case.
import type { Expression } from '../../algebra/algebra.js';
import { newColumn } from '../../columns/columns.js';
import type { Batch } from '../batch.js';
import type { Context } from '../context.js';
import { type ColumnFunction, constantOf } from '../formula.js';
import { Family, familyOf, marginOf, NumberBuffer, StoredNumbers } from '../stored-numbers.js';
import { FALSE, OPEN, TRUE } from './truth.js';

const TRUTHS_BELOW_AND_ABOVE = new Map([
  ['<', [TRUE, FALSE]],
  ['<=', [TRUE, FALSE]],
  ['>', [FALSE, TRUE]],
  ['>=', [FALSE, TRUE]],
  ['=', [FALSE, FALSE]],
  ['!=', [TRUE, TRUE]],
]);

/** Of a value's size. An operation errs by 2^-52 of it, and no expression has a million. */
const TOLERANCE = 2 ** -30;
/** No size is smaller, which covers what is lost when a double underflows. */
const LEAST_SIZE = 1e-280;

/** For each row, a value or NaN, and its size: at least its magnitude, and more where digits may have cancelled. */
interface Estimates {
  values: Float64Array;
  sizes: Float64Array;
}

/** What it returns is the caller's to change, until the next estimate at its level. */
type Estimator = (batch: Batch, family: Family) => Estimates;

/** Each leaves its result in `left`. */
const OPERATIONS = new Map<string, (left: Estimates, right: Estimates, length: number) => void>([
  ['+', (left, right, length) => add(left, right, 1, length)],
  ['-', (left, right, length) => add(left, right, -1, length)],
  ['*', multiply],
  ['/', divide],
]);

/** A comparison is done with them when it returns, so all share them, however many a query has. */
const buffersByLevel: NumberBuffer[][] = [];

export function onNumbers(expression: Expression, context: Context): ColumnFunction | undefined {
  const truths = expression.type === 'call' ? TRUTHS_BELOW_AND_ABOVE.get(expression.name) : undefined;
  if (!truths || expression.type !== 'call') return undefined;
  const [left, right] = expression.operands.map((operand, side) => estimator(operand, side, context));
  if (!left || !right) return undefined;
  const familyIn = familyChooser(expression.operands, context);
  const constant = constantOf(expression.operands[1], context);
  return (batch) => {
    const family = familyIn(batch);
    if (family === Family.none) return newColumn(batch.length).fill(OPEN);
    const own = left(batch, family);
    const margin = marginOf(family);
    if (constant)
      return truthsOf(own, familyOf(constant) === family ? constant.number : Number.NaN, margin, truths, batch.length);
    add(own, right(batch, family), -1, batch.length);
    return truthsOf(own, 0, margin, truths, batch.length);
  };
}

/** The family in which to compare: a constant's, or else that of a batch's first row. */
function familyChooser(operands: Expression[], context: Context): (batch: Batch) => Family {
  const constant = operands.map((operand) => constantOf(operand, context)).find((value) => value !== undefined);
  const [first] = operands;
  if (constant) return () => familyOf(constant);
  if (first.type !== 'variable') return () => Family.number;
  const slot = context.slotOf(first.variable);
  return (batch) => StoredNumbers.of(context.store).familyOf(batch.ids(slot)[0]);
}

/** @param level how many other estimates are held while this one is worked out */
function estimator(expression: Expression, level: number, context: Context): Estimator | undefined {
  if (expression.type === 'variable') {
    const slot = context.slotOf(expression.variable);
    const numbers = StoredNumbers.of(context.store);
    return leaf(level, (batch, family, values) => numbers.read(batch.ids(slot), family, values));
  }
  const constant = constantOf(expression, context);
  if (constant) {
    if (familyOf(constant) === Family.none) return undefined;
    return leaf(level, (batch, family, values) =>
      values.fill(family === familyOf(constant) ? constant.number : Number.NaN, 0, batch.length),
    );
  }
  const operate = expression.type === 'call' ? OPERATIONS.get(expression.name) : undefined;
  if (!operate || expression.type !== 'call' || expression.operands.length !== 2) return undefined;
  const [left, right] = expression.operands.map((operand, side) => estimator(operand, level + side, context));
  if (!left || !right) return undefined;
  return (batch, family) => {
    const results = left(batch, Family.number);
    if (family === Family.number) operate(results, right(batch, family), batch.length);
    else results.values.fill(Number.NaN);
    return results;
  };
}

function leaf(level: number, read: (batch: Batch, family: Family, values: Float64Array) => void): Estimator {
  buffersByLevel[level] ??= [new NumberBuffer(), new NumberBuffer()];
  const buffers = buffersByLevel[level];
  return (batch, family) => {
    const [values, sizes] = buffers.map((buffer) => buffer.take(batch.length));
    read(batch, family, values);
    measure(values, sizes, batch.length);
    return { values, sizes };
  };
}

function measure(values: Float64Array, sizes: Float64Array, length: number): void {
  for (let row = 0; row < length; row++) sizes[row] = Math.abs(values[row]) + LEAST_SIZE;
}

function add({ values, sizes }: Estimates, right: Estimates, sign: number, length: number): void {
  const { values: others, sizes: otherSizes } = right;
  for (let row = 0; row < length; row++) {
    values[row] += sign * others[row];
    sizes[row] += otherSizes[row];
  }
}

function multiply(
  { values, sizes }: Estimates,
  { values: others, sizes: otherSizes }: Estimates,
  length: number,
): void {
  for (let row = 0; row < length; row++) {
    values[row] *= others[row];
    sizes[row] = sizes[row] * otherSizes[row] + LEAST_SIZE;
  }
}

function divide(
  { values, sizes }: Estimates,
  { values: divisors, sizes: otherSizes }: Estimates,
  length: number,
): void {
  for (let row = 0; row < length; row++) {
    const magnitude = Math.abs(divisors[row]);
    // A divisor that might be zero might make an error.
    values[row] = magnitude > otherSizes[row] * TOLERANCE ? values[row] / divisors[row] : Number.NaN;
    sizes[row] = (sizes[row] / magnitude) * (otherSizes[row] / magnitude) + LEAST_SIZE;
  }
}

/** Without a branch on which side a row falls. NaN and infinite sizes fall on neither. */
function truthsOf(
  { values, sizes }: Estimates,
  pivot: number,
  margin: number,
  [whenBelow, whenAbove]: number[],
  length: number,
): Int32Array {
  const truths = newColumn(length);
  const leastDoubt = (Math.abs(pivot) + LEAST_SIZE) * TOLERANCE + margin;
  const [ifBelow, ifAbove] = [(whenBelow - OPEN) | 0, (whenAbove - OPEN) | 0];
  for (let row = 0; row < length; row++) {
    const difference = values[row] - pivot;
    const doubt = sizes[row] * TOLERANCE + leastDoubt;
    truths[row] = OPEN + (-Number(difference < -doubt) & ifBelow) + (-Number(difference > doubt) & ifAbove);
  }
  return truths;
}
