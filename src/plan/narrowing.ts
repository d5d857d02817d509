// Which bindings from outside save a pattern work, and which only multiply it.
import type { Pattern, Variable } from '../algebra/algebra.js';
import { certainVariables, possibleVariables } from '../algebra/variables.js';
import { isModifier } from './scoping.js';

/** The variables on which a pattern is joined only after it has been evaluated for each incoming row. */
export function lateVariables(pattern: Pattern): Variable[] {
  if (pattern.type === 'values' || isModifier(pattern)) return [];
  return [...possibleVariables(pattern)].filter((variable) => !isNarrowedBy(pattern, variable));
}

/**
 * Whether every solution binds the variable by a probe or a hash join, so that binding it beforehand saves work.
 * What a BIND or an OPTIONAL gives is only compared afterwards, and values bound before it would make a product.
 */
export function isNarrowedBy(pattern: Pattern, variable: Variable): boolean {
  if (!certainVariables(pattern).has(variable)) return false;
  const isNarrowed = (input: Pattern): boolean => isNarrowedBy(input, variable);
  switch (pattern.type) {
    case 'join':
      return pattern.inputs.every((input) => isNarrowed(input) || !possibleVariables(input).has(variable));
    case 'union':
      return pattern.inputs.every(isNarrowed);
    case 'leftJoin':
    case 'minus':
      return isNarrowed(pattern.left);
    case 'graph':
      return pattern.name === variable || isNarrowed(pattern.input);
    case 'filter':
    case 'extend':
      return isNarrowed(pattern.input);
    default:
      return true;
  }
}
