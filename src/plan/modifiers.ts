// Planning the solution modifiers, which act on a whole sequence of solutions.
import type { Expression, Pattern, Variable } from '../algebra/algebra.js';
import { termExpression } from '../algebra/substitute.js';
import { certainVariables, possibleVariables } from '../algebra/variables.js';
import type { PipelineBuilder, Scope } from './pipeline-builder.js';
import type { PlannedAggregate } from './plan.js';
import type { Planner } from './planner.js';
import { visibleVariables } from './scoping.js';

/** What the modifiers above need of an ORDER BY. */
interface Demand {
  variables?: Variable[];
  top?: number;
}

/** Plans a pattern from the start of a pipeline that has just one row, the only place for a modifier. */
export function planModifier(
  pattern: Pattern,
  planner: Planner,
  pipeline: PipelineBuilder,
  scope: Scope,
  demand: Demand = {},
): void {
  const planInput = (input: Pattern, passed: Demand): void => planModifier(input, planner, pipeline, scope, passed);
  const asVariable = (expression: Expression): Variable => {
    if (expression.type === 'variable') return expression.variable;
    const variable = planner.fresh();
    planner.bind(variable, expression, pipeline, scope);
    return variable;
  };
  const size = (): PipelineBuilder['size'] => planner.statistics.ofPattern(pattern, scope.graph);
  switch (pattern.type) {
    case 'slice': {
      const { offset, limit } = pattern;
      planInput(pattern.input, { top: limit === undefined ? undefined : offset + limit });
      pipeline.add({ type: 'slice', offset, limit }, size());
      break;
    }
    case 'distinct':
      planInput(pattern.input, {});
      pipeline.add({ type: 'distinct', variables: [...possibleVariables(pattern)] }, size());
      break;
    case 'project':
      if (pattern.input.type === 'order') planInput(pattern.input, { ...demand, variables: pattern.variables });
      else planner.join(pattern.input, pipeline, scope);
      break;
    case 'order': {
      planner.join(pattern.input, pipeline, scope);
      const keys = pattern.keys.map(({ expression, descending }) => ({ variable: asVariable(expression), descending }));
      pipeline.add({
        type: 'order',
        keys,
        carried: demand.variables ?? [...possibleVariables(pattern)],
        top: demand.top,
      });
      break;
    }
    case 'group': {
      planner.join(pattern.input, pipeline, scope);
      const aggregates = pattern.aggregates.map((aggregate): PlannedAggregate => {
        const { name, operand, distinct } = aggregate;
        const isAlwaysBound = operand?.type === 'variable' && certainVariables(pattern.input).has(operand.variable);
        if (!operand || (name === 'count' && !distinct && isAlwaysBound)) return aggregate;
        const expression = distinct ? termExpression(asVariable(operand)) : operand;
        return { ...aggregate, formula: planner.formula(expression, pipeline, scope) };
      });
      const inScope = visibleVariables(pattern.input);
      pipeline.add({ type: 'group', keys: pattern.keys, aggregates, inScope, weights: [] }, size());
      break;
    }
    default:
      planner.join(pattern, pipeline, scope);
  }
}
