// From the algebra to a pipeline. Patterns are evaluated sideways, each on the rows that reach it, so that
// bound variables turn scans into probes; variables that a pattern must not see are renamed around it.
import { type Expression, isVariable, type Pattern, type PatternOf, type Variable } from '../algebra/algebra.js';
import type { Dataset } from '../algebra/request.js';
import { mapTerms, termExpression } from '../algebra/substitute.js';
import { subexpressions } from '../algebra/traverse.js';
import { certainVariables, mentionedVariables, possibleVariables } from '../algebra/variables.js';
import { SparqlpError } from '../errors.js';
import type { Term } from '../rdf/term.js';
import type { Store } from '../store/store.js';
import { BlockPlanner } from './block-planner.js';
import { graphVariable } from './join-block.js';
import { planModifier } from './modifiers.js';
import { conjuncts, normalise } from './normalise.js';
import { checked, leakingVariables, PipelineBuilder, type Scope } from './pipeline-builder.js';
import type { ActiveGraph, Existence, Formula, Plan, Subplan } from './plan.js';
import { trimRepeats } from './repeats.js';
import { variableMaker } from './scoping.js';
import { groupCount, joinSize, type Size, Statistics } from './statistics.js';
import { keysFor } from './subquery-keys.js';

export interface PlanOptions {
  dataset?: Dataset;
  /** Without a dataset: the graph to match in, as WITH sets it, or `all` for the union of every graph. */
  defaultGraph?: string;
  /** The rows that the caller will feed the plan, each binding all of `variables`; they join with the pattern. */
  input?: { variables: Variable[]; rows: number };
}

export function planPattern(pattern: Pattern, store: Store, options: PlanOptions = {}): Plan {
  const planner = new Planner(new Statistics(store));
  const pipeline = new PipelineBuilder();
  const scope: Scope = { graph: defaultGraphOf(options), correlated: new Set() };
  const normal = normalise(pattern, planner.fresh);
  if (options.input) {
    const { variables, rows } = options.input;
    pipeline.binds(variables);
    pipeline.size = { rows, distinct: new Map(variables.map((variable) => [variable, rows])) };
    planner.join(normal, pipeline, scope);
  } else {
    planModifier(normal, planner, pipeline, scope);
  }
  trimRepeats(pipeline.steps, planner.fresh);
  return { steps: pipeline.steps, namedGraphs: options.dataset?.namedGraphs, cost: pipeline.cost };
}

function defaultGraphOf({ dataset, defaultGraph }: PlanOptions): ActiveGraph {
  if (dataset) return { type: 'merged', graphs: [...new Set(dataset.defaultGraphs)] };
  if (defaultGraph === undefined) return { type: 'default' };
  return { type: 'merged', graphs: defaultGraph === 'all' ? 'all' : [defaultGraph] };
}

export class Planner {
  readonly fresh = variableMaker();

  constructor(readonly statistics: Statistics) {}

  /** Extends a pipeline so that it gives the join of its rows with a pattern's solutions. */
  join(pattern: Pattern, pipeline: PipelineBuilder, scope: Scope): void {
    const leaking = leakingVariables(pattern, pipeline, scope);
    if (leaking.length > 0) {
      const names = new Map(leaking.map((variable) => [variable, this.fresh()]));
      const renamed = mapTerms(pattern, (term) => names.get(term) ?? term);
      this.join(renamed, pipeline, scope);
      for (const [variable, name] of names) if (pipeline.possible.has(name)) pipeline.merge(name, variable);
      return;
    }
    switch (pattern.type) {
      case 'bgp':
      case 'join':
      case 'filter':
        new BlockPlanner(this, pipeline, scope).plan(pattern, []);
        break;
      case 'path':
        this.path(pattern, pipeline, scope);
        break;
      case 'union':
        this.union(pattern, pipeline, scope);
        break;
      case 'leftJoin':
        this.optional(pattern, pipeline, scope);
        break;
      case 'minus':
        this.minus(pattern, pipeline, scope);
        break;
      case 'extend':
        this.join(pattern.input, pipeline, scope);
        this.bind(pattern.variable, pattern.expression, pipeline, scope);
        break;
      case 'graph':
        this.graph(pattern, pipeline, scope);
        break;
      case 'values':
        pipeline.add(pattern, this.joined(pattern, pipeline, scope));
        break;
      case 'service':
      case 'get':
        throw new SparqlpError('bad-request', `${pattern.type.toUpperCase()} cannot be used in this place`);
      default:
        this.independent('join', pattern, pipeline, scope);
    }
    pipeline.binds(certainVariables(pattern), possibleVariables(pattern));
  }

  bind(variable: Variable, expression: Expression, pipeline: PipelineBuilder, scope: Scope, cutoff?: Term): void {
    const formula = this.formula(expression, pipeline, scope);
    const size = {
      rows: pipeline.size.rows,
      distinct: new Map([[variable, pipeline.size.rows], ...pipeline.size.distinct]),
    };
    pipeline.add({ type: 'bind', variable, formula, cutoff }, size);
    pipeline.binds([], [variable]);
  }

  private joined(pattern: Pattern, pipeline: PipelineBuilder, scope: Scope): Size {
    return joinSize(pipeline.size, this.statistics.ofPattern(pattern, scope.graph));
  }

  private path(pattern: PatternOf<'path'>, pipeline: PipelineBuilder, scope: Scope): void {
    this.bindGraph(pipeline, scope);
    const [subject, end] = [pattern.subject, pattern.object] as string[];
    const object = isVariable(end) && end === subject ? this.fresh() : end;
    const fixed = [subject, end].some((place) => !isVariable(place) || scope.correlated.has(place));
    pipeline.add({ ...pattern, subject, object, graph: scope.graph, fixed }, this.joined(pattern, pipeline, scope));
    if (object !== end) pipeline.merge(object, end);
  }

  private union(pattern: PatternOf<'union'>, pipeline: PipelineBuilder, scope: Scope): void {
    const branches = pattern.inputs.map((input) => {
      const branch = new PipelineBuilder(pipeline);
      this.join(input, branch, scope);
      this.bindGraph(branch, scope);
      return branch;
    });
    for (const branch of branches) pipeline.cost += branch.cost;
    pipeline.add(
      { type: 'union', branches: branches.map(({ steps }) => steps) },
      this.joined(pattern, pipeline, scope),
    );
    pipeline.binds(graphVariable(scope.graph));
    pipeline.binds(graphVariable(scope.graph).map(checked), []);
  }

  private optional({ left, right, condition }: PatternOf<'leftJoin'>, pipeline: PipelineBuilder, scope: Scope): void {
    this.join(left, pipeline, scope);
    this.bindGraph(pipeline, scope);
    const inner = new PipelineBuilder(pipeline);
    new BlockPlanner(this, inner, scope).plan(right, condition ? conjuncts(condition) : []);
    pipeline.cost += inner.cost;
    const distinct = new Map([...inner.size.distinct, ...pipeline.size.distinct]);
    pipeline.add(
      { type: 'optional', steps: inner.steps },
      { rows: Math.max(inner.size.rows, pipeline.size.rows), distinct },
    );
  }

  private minus({ left, right }: PatternOf<'minus'>, pipeline: PipelineBuilder, scope: Scope): void {
    this.join(left, pipeline, scope);
    const shared = [...possibleVariables(right)].filter((variable) => possibleVariables(left).has(variable));
    if (shared.some((variable) => certainVariables(left).has(variable) && certainVariables(right).has(variable))) {
      // The domains always meet, so a row goes exactly when it joins with something.
      const expression: Expression = { type: 'call', name: '!', operands: [{ type: 'exists', pattern: right }] };
      const exists = new Map([[right, this.existence(right, pipeline, scope)]]);
      pipeline.add({ type: 'filter', condition: { expression, exists } });
    } else if (shared.length > 0) {
      this.independent('minus', { type: 'project', input: right, variables: shared }, pipeline, scope);
    }
  }

  /** The body runs with a graph variable of its own, since it must not see the one in the query. */
  private graph({ name, input }: PatternOf<'graph'>, pipeline: PipelineBuilder, scope: Scope): void {
    const own = isVariable(name) ? this.fresh() : name;
    const inner: Scope = { ...scope, graph: { type: 'named', name: own } };
    if (own === name) pipeline.add({ type: 'graphs', name });
    else if (pipeline.possible.has(name)) this.bind(own, termExpression(name), pipeline, scope);
    this.join(input, pipeline, inner);
    this.bindGraph(pipeline, inner);
    if (own !== name) pipeline.merge(own, name);
  }

  /** Under GRAPH ?g, whatever is not a plain match is evaluated for one graph at a time. */
  bindGraph(pipeline: PipelineBuilder, scope: Scope): void {
    for (const name of graphVariable(scope.graph)) {
      if (pipeline.certain.has(checked(name))) continue;
      pipeline.add({ type: 'graphs', name }, joinSize(pipeline.size, this.statistics.ofGraphs(name)));
      pipeline.binds([name, checked(name)], [name]);
    }
  }

  private independent(type: 'join' | 'minus', pattern: Pattern, pipeline: PipelineBuilder, scope: Scope): void {
    this.bindGraph(pipeline, scope);
    const outputs = [...possibleVariables(pattern)];
    const visible = pattern.type === 'project' && type === 'minus' ? pattern.input : pattern;
    const correlated = [...mentionedVariables(visible)].filter((variable) => scope.correlated.has(variable));
    const seeds = [...correlated, ...graphVariable(scope.graph)];
    const inner = new PipelineBuilder();
    inner.binds(
      graphVariable(scope.graph).flatMap((name) => [name, checked(name)]),
      seeds,
    );
    const keys = seeds.length === 0 && type === 'join' ? keysFor(pattern, pipeline, this.statistics, scope.graph) : [];
    inner.binds(keys);
    const rows = keys.length > 0 ? groupCount(pipeline.size, keys) : 1;
    inner.size = { rows, distinct: new Map([...seeds, ...keys].map((variable) => [variable, rows])) };
    planModifier(pattern, this, inner, { graph: scope.graph, correlated: new Set(correlated) });
    pipeline.cost += inner.cost;
    const subplan: Subplan = { steps: inner.steps, seeds, keys, outputs };
    const shared = outputs.filter((variable) => pipeline.possible.has(variable));
    pipeline.add({ type, subplan, shared }, type === 'join' ? this.joined(pattern, pipeline, scope) : pipeline.size);
  }

  formula(expression: Expression, pipeline: PipelineBuilder, scope: Scope): Formula {
    const exists = new Map<Pattern, Existence>();
    for (const part of subexpressions(expression)) {
      if (part.type !== 'exists') continue;
      const correlated = new Set([...mentionedVariables(part.pattern)].filter((it) => pipeline.possible.has(it)));
      exists.set(part.pattern, this.existence(part.pattern, pipeline, { ...scope, correlated }));
    }
    return { expression, exists };
  }

  private existence(pattern: Pattern, pipeline: PipelineBuilder, scope: Scope): Existence {
    this.bindGraph(pipeline, scope);
    const inner = new PipelineBuilder(pipeline);
    this.join(pattern, inner, scope);
    pipeline.cost += inner.cost;
    const inputs = [...mentionedVariables(pattern)].filter((variable) => pipeline.possible.has(variable));
    return { steps: inner.steps, inputs: [...inputs, ...graphVariable(scope.graph)] };
  }
}
