// Planning the solution modifiers, which act on a whole sequence of solutions.
import type { Expression, Pattern, PatternOf, Variable } from '../algebra/algebra.js';
import { callExpression, termExpression } from '../algebra/substitute.js';
import { expressionsOf, subpatterns } from '../algebra/traverse.js';
import { certainVariables, possibleVariables } from '../algebra/variables.js';
import { literal, type Term } from '../rdf/term.js';
import { graphVariable } from './join-block.js';
import { filter, isVolatile } from './normalise.js';
import type { PipelineBuilder, Scope } from './pipeline-builder.js';
import { type PlannedAggregate, WITHIN_TOP } from './plan.js';
import type { Planner } from './planner.js';
import { visibleVariables } from './scoping.js';

/** What the modifiers above need of an ORDER BY. */
interface Demand {
  variables?: Variable[];
  top?: number;
  /** Whether it gives each combination of the `variables` once, and its keys are among them. */
  isDistinct?: boolean;
}

/** With fewer rows for each that is wanted, a cutoff comes too late to save anything. */
const MIN_ROWS_PER_WANTED = 16;
const MIN_ROWS_FOR_CUTOFF = 1024;

/** Plans a pattern from the start of a pipeline, the only place for a modifier. Its rows are one, or a subplan's keys. */
export function planModifier(
  pattern: Pattern,
  planner: Planner,
  pipeline: PipelineBuilder,
  scope: Scope,
  demand: Demand = {},
): void {
  const planInput = (input: Pattern, passed: Demand): void => planModifier(input, planner, pipeline, scope, passed);
  const asVariable = (expression: Expression, cutoff?: Term): Variable => {
    if (expression.type === 'variable') return expression.variable;
    const variable = planner.fresh();
    planner.bind(variable, expression, pipeline, scope, cutoff);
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
      if (sortsByProjected(pattern.input)) {
        planInput(pattern.input, { ...demand, isDistinct: true });
        break;
      }
      planInput(pattern.input, {});
      pipeline.add({ type: 'distinct', variables: [...possibleVariables(pattern)] }, size());
      break;
    case 'project':
      if (pattern.input.type === 'order') planInput(pattern.input, { ...demand, variables: pattern.variables });
      else planner.join(pattern.input, pipeline, scope);
      break;
    case 'order': {
      const cutoff = cutoffLabel(pattern, demand.top, planner, scope);
      planner.join(cutoff ? withCutoff(pattern, cutoff) : pattern.input, pipeline, scope);
      if (demand.isDistinct && demand.variables) pipeline.add({ type: 'distinct', variables: demand.variables });
      const keys = pattern.keys.map(({ expression, descending }, position) => ({
        variable: asVariable(expression, position === 0 ? cutoff : undefined),
        descending,
      }));
      pipeline.add({
        type: 'order',
        keys,
        carried: demand.variables ?? [...possibleVariables(pattern)],
        top: demand.top,
        cutoff,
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

/** Then DISTINCT can go before the sort, which lets a LIMIT reach it. */
function sortsByProjected(pattern: Pattern): boolean {
  if (pattern.type !== 'project' || pattern.input.type !== 'order') return false;
  return pattern.input.keys.every(
    ({ expression }) => expression.type === 'variable' && pattern.variables.includes(expression.variable),
  );
}

/** For a sort whose earlier steps gain by knowing its cutoff. */
function cutoffLabel(
  { input }: PatternOf<'order'>,
  top: number | undefined,
  planner: Planner,
  scope: Scope,
): Term | undefined {
  // A sort that runs again, on other rows, would find its input's hash tables cut by the earlier run.
  if (top === undefined || scope.correlated.size > 0 || graphVariable(scope.graph).length > 0) return undefined;
  if (subpatterns(input).flatMap(expressionsOf).some(isVolatile)) return undefined;
  const { rows } = planner.statistics.ofPattern(input, scope.graph);
  return rows < Math.max(MIN_ROWS_FOR_CUTOFF, top * MIN_ROWS_PER_WANTED)
    ? undefined
    : literal(planner.fresh().slice(1));
}

/** A sort's input, with a filter that drops the rows beyond the cutoff as soon as their first key is bound. */
function withCutoff({ input, keys: [{ expression: key }] }: PatternOf<'order'>, label: Term): Pattern {
  if (key.type !== 'variable' || !certainVariables(input).has(key.variable)) return input;
  return filter(input, callExpression(WITHIN_TOP, [key, termExpression(label)]));
}
