// Tells a large scan of the filters that follow it and bound its object, so that it may skip what they would drop.
import { type Expression, isVariable } from '../algebra/algebra.js';
import { expressionVariables } from '../algebra/variables.js';
import { type Bound, type Step, WITHIN_TOP } from './plan.js';

const MIN_SCANNED_ROWS = 4096;
/** Each comparison, and what it is with its operands swapped. */
const MIRRORS = new Map([
  ['<', '>'],
  ['<=', '>='],
  ['>', '<'],
  ['>=', '<='],
  ['=', '='],
]);

/** Called as a filter is put at the end of `steps`. */
export function noteBound(steps: Step[], condition: Expression): void {
  const match = steps.findLast(({ type }) => type !== 'filter');
  if (match?.type !== 'match' || match.estimate < MIN_SCANNED_ROWS) return;
  if (!isVariable(match.subject) || isVariable(match.predicate)) return;
  const bound = boundOf(condition, match.object);
  if (bound) match.bounds = [...(match.bounds ?? []), bound];
}

function boundOf(condition: Expression, object: string): Bound | undefined {
  if (condition.type !== 'call') return undefined;
  const { name, operands } = condition;
  const mirrored = MIRRORS.get(name);
  if (mirrored === undefined && name !== WITHIN_TOP) return undefined;
  const place = operands.findIndex((operand) => operand.type === 'variable' && operand.variable === object);
  if (place < 0 || expressionVariables(operands[1 - place]).size > 0) return undefined;
  return { name: place === 0 ? name : (mirrored as string), limit: operands[1 - place] };
}
