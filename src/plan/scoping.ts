// SPARQL evaluates bottom-up, while a pipeline hands each pattern the bindings made so far. The two agree
// except on the variables named here.
import { isHidden, type Pattern, type Variable } from '../algebra/algebra.js';
import { certainVariables, expressionVariables, possibleVariables } from '../algebra/variables.js';

/** The variables that this node reads as unbound when its own input leaves them so, whatever is bound outside. */
export function sensitiveVariables(pattern: Pattern): Variable[] {
  const unlessBoundBy = (input: Pattern, read: Iterable<Variable>): Variable[] =>
    [...read].filter((variable) => !certainVariables(input).has(variable));
  switch (pattern.type) {
    case 'filter':
      return unlessBoundBy(pattern.input, expressionVariables(pattern.condition));
    case 'extend':
      return unlessBoundBy(pattern.input, expressionVariables(pattern.expression));
    case 'leftJoin': {
      const inCondition = pattern.condition ? expressionVariables(pattern.condition) : [];
      return unlessBoundBy(pattern.left, [...possibleVariables(pattern.right), ...inCondition]);
    }
    case 'minus':
      return unlessBoundBy(pattern.left, possibleVariables(pattern.right));
    default:
      return [];
  }
}

/** Whether a node regroups, reorders or cuts its whole input, and so cannot take bindings from outside. */
export function isModifier(pattern: Pattern): boolean {
  return ['project', 'group', 'order', 'distinct', 'slice'].includes(pattern.type);
}

export function visibleVariables(pattern: Pattern): Variable[] {
  return [...possibleVariables(pattern)].filter((variable) => !isHidden(variable));
}

/** Makes variables that neither a query nor its translation uses. */
export function variableMaker(): () => Variable {
  let count = 0;
  return () => `?..${count++}`;
}
