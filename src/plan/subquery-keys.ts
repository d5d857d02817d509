// A subquery that groups, or takes DISTINCT, by variables that the rows reaching it already bind need only be
// evaluated for their values.
import type { Pattern, Variable } from '../algebra/algebra.js';
import { certainVariables } from '../algebra/variables.js';
import { isNarrowedBy } from './narrowing.js';
import type { PipelineBuilder } from './pipeline-builder.js';
import type { ActiveGraph } from './plan.js';
import type { Statistics } from './statistics.js';

/** Of a variable's values in the subquery. For more, a scan beats the probes. */
const MAX_KEY_SHARE = 1 / 8;

/** The variables to hand in; none when that would be wrong, or no gain. */
export function keysFor(
  subquery: Pattern,
  pipeline: PipelineBuilder,
  statistics: Statistics,
  graph: ActiveGraph,
): Variable[] {
  const { rows, distinct } = pipeline.size;
  return [...certainVariables(subquery)].filter((variable) => {
    const body = pipeline.certain.has(variable) ? bodyKeyedBy(subquery, variable) : undefined;
    const values = body && statistics.ofPattern(body, graph).distinct.get(variable);
    return values !== undefined && Math.min(rows, distinct.get(variable) ?? rows) <= values * MAX_KEY_SHARE;
  });
}

/** The pattern under the modifiers, provided that each of them treats the variable's values apart. */
function bodyKeyedBy(pattern: Pattern, variable: Variable): Pattern | undefined {
  if (!certainVariables(pattern).has(variable)) return undefined;
  switch (pattern.type) {
    case 'slice':
      return undefined;
    case 'group':
      return pattern.keys.includes(variable) ? bodyKeyedBy(pattern.input, variable) : undefined;
    case 'project':
    case 'distinct':
    case 'order':
    case 'filter':
    case 'extend':
      return bodyKeyedBy(pattern.input, variable);
    default:
      return isNarrowedBy(pattern, variable) ? pattern : undefined;
  }
}
