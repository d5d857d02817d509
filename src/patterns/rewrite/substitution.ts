import type { Pattern, PatternTerm, Variable } from '../../algebra/algebra.js';
import { expressionsOf, inputsOf, subexpressions, subpatterns } from '../../algebra/traverse.js';
import {
  certainVariables,
  expressionVariables,
  mentionedVariables,
  possibleVariables,
} from '../../algebra/variables.js';
import { matchesEmpty } from '../../execute/path-walk.js';
import { isAnchored, nodesOf } from '../upkeep/approximation.js';

/**
 * Whether writing a constant in every place of a parameter selects the same solutions as testing the parameter
 * afterwards, which is what GET does. They differ where some part of the pattern sees the parameter unbound, as an
 * OPTIONAL before the triple that binds it does, and where a subquery has a variable of the same name.
 */
export function isSubstitutable(root: Pattern, parameter: Variable): boolean {
  const check = (pattern: Pattern, inExists: boolean, nodes?: ReadonlySet<PatternTerm>): boolean => {
    if (!subpatterns(pattern).some((part) => mentionedVariables(part).has(parameter))) return true;
    const inputs = inputsOf(pattern);
    const expressions = expressionsOf(pattern);
    const isBound = (): boolean => inExists || certainVariables(inputs[0]).has(parameter);
    switch (pattern.type) {
      case 'project':
      case 'values':
        return false;
      case 'path':
        // An empty path matches a constant that the graph lacks, and a variable only to a node of the graph.
        return !matchesEmpty(pattern.path) || isAnchored(pattern, { nodes });
      case 'extend':
        if (pattern.variable === parameter) return false;
        break;
      case 'group':
        if (pattern.keys.includes(parameter)) return false;
        break;
      case 'leftJoin':
      case 'minus':
        if (!mentionedVariables(pattern.right).has(parameter)) break;
        if (!isBound()) return false;
        if (pattern.type === 'minus' && (inExists || !sharesAnother(pattern.left, pattern.right, parameter)))
          return false;
    }
    if (expressions.some((expression) => expressionVariables(expression).has(parameter)) && !isBound()) return false;
    const tests = expressions.flatMap((expression) => subexpressions(expression));
    return (
      inputs.every((input) => check(input, inExists, nodesOf(pattern))) &&
      tests.every((test) => test.type !== 'exists' || check(test.pattern, true))
    );
  };
  return check(root, false);
}

/** MINUS removes nothing when its sides have no variable in common. */
function sharesAnother(left: Pattern, right: Pattern, parameter: Variable): boolean {
  const isShared = (variable: Variable): boolean => variable !== parameter && certainVariables(right).has(variable);
  return !possibleVariables(right).has(parameter) || [...certainVariables(left)].some(isShared);
}
