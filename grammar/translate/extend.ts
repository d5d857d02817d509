import type { Expression, Pattern, Variable } from '../../src/algebra/algebra.js';
import { isHidden } from '../../src/algebra/algebra.js';
import { subexpressions } from '../../src/algebra/traverse.js';
import type { Context } from './context.js';

const FRESH_BLANK: Expression = { type: 'call', name: 'bnode', operands: [] };

function isLabelledBlank(expression: Expression): boolean {
  return expression.type === 'call' && expression.name === 'bnode' && expression.operands.length === 1;
}

/**
 * BIND, or an expression of SELECT. Within a run of them BNODE(label) must give one node for each solution, so the
 * solution gets a hidden blank node from which the calls derive theirs.
 */
export function extended(context: Context, input: Pattern, variable: Variable, expression: Expression): Pattern {
  if (!subexpressions(expression).some(isLabelledBlank)) return { type: 'extend', input, variable, expression };
  const known = markOf(input);
  const mark = known ?? context.hiddenVariable();
  const marked = (part: Expression): Expression => {
    if (part.type !== 'call') return part;
    const operands = part.operands.map(marked);
    return {
      ...part,
      operands: isLabelledBlank(part) ? [...operands, { type: 'variable', variable: mark }] : operands,
    };
  };
  const below: Pattern = known ? input : { type: 'extend', input, variable: mark, expression: FRESH_BLANK };
  return { type: 'extend', input: below, variable, expression: marked(expression) };
}

function markOf(pattern: Pattern): Variable | undefined {
  if (pattern.type !== 'extend') return undefined;
  return pattern.expression === FRESH_BLANK && isHidden(pattern.variable) ? pattern.variable : markOf(pattern.input);
}
