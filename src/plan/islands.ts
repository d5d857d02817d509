// Patterns that share no variable with the rest of their block, and are tied to it only by a FILTER that equates
// two expressions. Evaluated sideways that is a product, so they are evaluated on their own and hash-joined.
import type { Expression, Pattern, Variable } from '../algebra/algebra.js';
import { certainVariables, expressionVariables, possibleVariables } from '../algebra/variables.js';
import { isDeterministic } from '../expression/compile.js';
import { type BlockInput, type JoinBlock, patternOf } from './join-block.js';
import type { ActiveGraph } from './plan.js';

export interface Island {
  pattern: Pattern;
  /** The block without the island and the conditions that read it. */
  rest: JoinBlock;
  /** The two sides of the equation. */
  own: Expression;
  other: Expression;
  /** What is left to check after the join, the equation included. */
  conditions: Expression[];
}

/**
 * @param outside the variables that rows may bind as they enter the block
 * @param rowsOf estimates a pattern, so that the smaller side of an equation is the one held in memory
 */
export function findIsland(
  block: JoinBlock,
  outside: ReadonlySet<Variable>,
  graph: ActiveGraph,
  rowsOf: (pattern: Pattern) => number,
): Island | undefined {
  for (const equation of block.conditions) {
    if (equation.type !== 'call' || !['=', 'sameterm'].includes(equation.name) || !isDeterministic(equation)) continue;
    if (equation.operands.some((side) => expressionVariables(side).size === 0)) continue;
    const islands = [equation.operands, equation.operands.toReversed()].flatMap(
      ([own, other]) => islandOf(own, other, block, outside, graph) ?? [],
    );
    if (islands.length > 0) return islands.sort((a, b) => rowsOf(a.pattern) - rowsOf(b.pattern))[0];
  }
  return undefined;
}

function islandOf(
  own: Expression,
  other: Expression,
  block: JoinBlock,
  outside: ReadonlySet<Variable>,
  graph: ActiveGraph,
): Island | undefined {
  const variables = new Set(expressionVariables(own));
  const members = new Map<BlockInput, Pattern>();
  for (let size = -1; size < members.size; ) {
    size = members.size;
    for (const input of block.inputs) {
      const pattern = patternOf(input, graph);
      if (members.has(input) || ![...possibleVariables(pattern)].some((variable) => variables.has(variable))) continue;
      members.set(input, pattern);
      for (const variable of possibleVariables(pattern)) variables.add(variable);
    }
  }
  const reads = (expression: Expression): boolean =>
    [...expressionVariables(expression)].some((it) => variables.has(it));
  if (members.size === 0 || reads(other) || [...variables].some((variable) => outside.has(variable))) return undefined;

  const joined: Pattern = { type: 'join', inputs: [...members.values()] };
  const isDecidedWithin = (expression: Expression): boolean =>
    isDeterministic(expression) && [...expressionVariables(expression)].every((it) => certainVariables(joined).has(it));
  if (!isDecidedWithin(own)) return undefined;
  const waits = (condition: Expression): boolean => reads(condition) || !isDeterministic(condition);
  const inner = block.conditions.filter((condition) => reads(condition) && isDecidedWithin(condition));
  return {
    pattern: inner.reduce((input: Pattern, condition): Pattern => ({ type: 'filter', input, condition }), joined),
    rest: {
      ...block,
      inputs: block.inputs.filter((input) => !members.has(input)),
      conditions: block.conditions.filter((condition) => !waits(condition)),
    },
    own,
    other,
    conditions: block.conditions.filter((condition) => waits(condition) && !inner.includes(condition)),
  };
}
