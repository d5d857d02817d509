// The bindings sent to a service come from evaluating its neighbours ahead of the query. That must miss no
// solution which the query itself will find, so what cannot be evaluated ahead, or may differ, is left out.
import type { Expression, Pattern, PatternOf } from '../algebra/algebra.js';
import { expressionsOf, subexpressions, subpatterns } from '../algebra/traverse.js';
import { certainVariables, expressionVariables, mentionedVariables, type Variables } from '../algebra/variables.js';
import { hasExists, isVolatile } from '../plan/normalise.js';

export const UNIT: Pattern = { type: 'bgp', triples: [] };

export function isStable(expression: Expression): boolean {
  const readsClock = subexpressions(expression).some((part) => part.type === 'call' && part.name === 'now');
  return !readsClock && !isVolatile(expression);
}

/** Whether two evaluations over the same data give the same solutions. */
export function isRepeatable(pattern: Pattern): boolean {
  return subpatterns(pattern).every((part) => {
    if (part.type === 'slice' || part.type === 'get' || (part.type === 'service' && part.silent)) return false;
    // Every other aggregate can depend on the order of its rows.
    if (part.type === 'group' && part.aggregates.some(({ name }) => name !== 'count')) return false;
    return expressionsOf(part).every(isStable);
  });
}

export function servicesIn(pattern: Pattern): PatternOf<'service'>[] {
  return subpatterns(pattern).filter((part) => part.type === 'service');
}

/** Whether an expression's value follows from `bound` alone. */
export function isDecidedBy(expression: Expression, bound: Variables): boolean {
  return (
    isStable(expression) && !hasExists(expression) && [...expressionVariables(expression)].every((it) => bound.has(it))
  );
}

/**
 * A local, repeatable pattern such that every solution of `pattern` extends one of its solutions.
 * @param correlated the variables that an enclosing EXISTS may replace by values
 */
export function relaxed(pattern: Pattern, correlated: Variables): Pattern {
  const isCorrelated = [...mentionedVariables(pattern)].some((variable) => correlated.has(variable));
  if (!isCorrelated && isRepeatable(pattern) && servicesIn(pattern).length === 0) return pattern;
  const relax = (input: Pattern): Pattern => relaxed(input, correlated);
  switch (pattern.type) {
    case 'bgp':
    case 'values':
      return pattern;
    case 'join':
    case 'union':
      return { type: pattern.type, inputs: pattern.inputs.map(relax) };
    case 'leftJoin':
    case 'minus':
      return relax(pattern.left);
    case 'filter':
    case 'extend': {
      const input = relax(pattern.input);
      return isDecidedBy(expressionsOf(pattern)[0], certainVariables(input)) ? { ...pattern, input } : input;
    }
    case 'graph':
    case 'project':
      return { ...pattern, input: relax(pattern.input) };
    case 'group':
      return pattern.keys.length > 0 ? { type: 'project', input: relax(pattern.input), variables: pattern.keys } : UNIT;
    case 'distinct':
    case 'order':
    case 'slice':
      return relax(pattern.input);
    default:
      return UNIT;
  }
}
