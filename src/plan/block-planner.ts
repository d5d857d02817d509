// Planning a join with its filters.
import { type Expression, isVariable, type Pattern, type Triple, type Variable } from '../algebra/algebra.js';
import { termExpression } from '../algebra/substitute.js';
import { certainVariables, expressionVariables, possibleVariables } from '../algebra/variables.js';
import { noteBound } from './bounds.js';
import { findIsland, type Island } from './islands.js';
import { graphVariable, isConstantRow, type JoinBlock, joinBlock } from './join-block.js';
import { joinOrder } from './join-order.js';
import { lateVariables } from './narrowing.js';
import { hasExists, isVolatile } from './normalise.js';
import { checked, leakingVariables, type PipelineBuilder, type Scope } from './pipeline-builder.js';
import { type ActiveGraph, EQUALITY_KEY } from './plan.js';
import type { Planner } from './planner.js';
import { starCorrection } from './stars.js';
import { joinSize, type Size, selectivityOf } from './statistics.js';

/** A condition that has yet to be placed. */
interface Waiting {
  condition: Expression;
  needs: Variable[];
  /** When all it says is that two variables hold the same term, so that either can bind the other. */
  twins?: Variable[];
}

export class BlockPlanner {
  constructor(
    private readonly planner: Planner,
    private readonly pipeline: PipelineBuilder,
    private readonly scope: Scope,
  ) {}

  /** @param outer conditions that also see the incoming rows, as those of OPTIONAL do */
  plan(pattern: Pattern, outer: Expression[]): void {
    const conditions = [...outer];
    let body = pattern;
    for (
      ;
      body.type === 'filter' && leakingVariables(body, this.pipeline, this.scope).length === 0;
      body = body.input
    ) {
      conditions.push(body.condition);
    }
    this.block(joinBlock(body, conditions, this.scope.graph), body);
  }

  /** Orders the inputs, and applies each condition as soon as its variables are bound. */
  private block(block: JoinBlock, body: Pattern): void {
    const { planner, pipeline, scope } = this;
    let waiting = block.conditions
      .toSorted((a, b) => Number(hasExists(a)) - Number(hasExists(b)))
      .map(
        (condition): Waiting => ({
          condition,
          needs: [...expressionVariables(condition)].filter((variable) => possibleVariables(body).has(variable)),
          twins: this.twinsOf(condition, block, body),
        }),
      );
    const rowsOf = (pattern: Pattern): number => planner.statistics.ofPattern(pattern, scope.graph).rows;
    const island = waiting.some(({ twins }) => twins)
      ? undefined
      : findIsland(block, pipeline.possible, scope.graph, rowsOf);
    if (island) {
      this.block(island.rest, body);
      this.joinIsland(island);
      return;
    }

    // The sizes below take the constants as bound, so those come first.
    for (const input of block.inputs) if (isConstantRow(input)) planner.join(input.pattern, pipeline, scope);
    const inputs = block.inputs.filter((input): boolean => !isConstantRow(input));
    const sizes = inputs.map((input) =>
      'triple' in input
        ? planner.statistics.ofTriple(input.triple, input.graph, block.constants)
        : planner.statistics.ofPattern(input.pattern, scope.graph),
    );
    const late = inputs.map((input) => ('pattern' in input ? lateVariables(input.pattern) : []));
    const twins = waiting.flatMap((each) => (each.twins ? [each.twins] : []));
    const filters = waiting.flatMap(({ twins, needs, condition }) =>
      twins ? [] : [{ variables: needs, selectivity: selectivityOf(condition) }],
    );
    const correction = starCorrection(inputs, sizes, planner.statistics.store);
    const joined: number[] = [];
    for (const position of joinOrder({ start: pipeline.size, sizes, late, filters, twins, correction })) {
      waiting = waiting.filter((each) => !this.placeEarly(each));
      const input = inputs[position];
      if ('triple' in input) {
        const { rows, distinct } = joinSize(pipeline.size, sizes[position]);
        this.match(input.triple, input.graph, { rows: rows * correction(joined, position), distinct });
      } else {
        planner.join(input.pattern, pipeline, scope);
      }
      joined.push(position);
    }
    for (const { condition } of waiting) this.filter(condition);
  }

  private placeEarly({ condition, needs, twins }: Waiting): boolean {
    const { certain } = this.pipeline;
    if (twins && certain.has(twins[0]) !== certain.has(twins[1])) {
      const [from, to] = certain.has(twins[0]) ? twins : twins.toReversed();
      this.pipeline.merge(from, to);
      return true;
    }
    if (isVolatile(condition) || !needs.every((variable) => certain.has(variable))) return false;
    this.filter(condition);
    return true;
  }

  /** `=` means the same term when one side is a subject, since then it is no literal. */
  private twinsOf(condition: Expression, { inputs }: JoinBlock, body: Pattern): Variable[] | undefined {
    if (condition.type !== 'call' || (condition.name !== '=' && condition.name !== 'sameterm')) return undefined;
    const twins = condition.operands.flatMap((operand) => (operand.type === 'variable' ? operand.variable : []));
    const isCertain = (variable: Variable): boolean =>
      certainVariables(body).has(variable) || this.pipeline.certain.has(variable);
    if (twins.length < 2 || !twins.every(isCertain)) return undefined;
    const hasSubject = inputs.some((input) => 'triple' in input && twins.includes(input.triple.subject as string));
    return condition.name === 'sameterm' || hasSubject ? twins : undefined;
  }

  private joinIsland({ pattern, own, other, conditions }: Island): void {
    const { planner, pipeline, scope } = this;
    const key = planner.fresh();
    const keyOf = (side: Expression): Expression => ({ type: 'call', name: EQUALITY_KEY, operands: [side] });
    // An error on either side fails the equation, whereas an unbound key would join with everything.
    const hasKey: Expression = { type: 'call', name: 'bound', operands: [termExpression(key)] };
    planner.bind(key, keyOf(other), pipeline, scope);
    this.filter(hasKey);
    const keyed: Pattern = { type: 'extend', input: pattern, variable: key, expression: keyOf(own) };
    const input: Pattern = { type: 'filter', input: keyed, condition: hasKey };
    planner.join({ type: 'project', input, variables: [...possibleVariables(keyed)] }, pipeline, scope);
    for (const condition of conditions) this.filter(condition);
  }

  private filter(condition: Expression): void {
    const { pipeline } = this;
    const formula = this.planner.formula(condition, pipeline, this.scope);
    noteBound(pipeline.steps, condition);
    pipeline.add(
      { type: 'filter', condition: formula },
      pipeline.withRows(pipeline.size.rows * selectivityOf(condition)),
    );
  }

  private match(triple: Triple, graph: ActiveGraph, size: Size): void {
    const { pipeline } = this;
    const seen = new Set(graphVariable(graph));
    const repeats: [Variable, Variable][] = [];
    const distinctPlace = (place: string): string => {
      if (!isVariable(place)) return place;
      const name = seen.has(place) ? this.planner.fresh() : place;
      if (name !== place) repeats.push([name, place]);
      seen.add(name);
      return name;
    };
    const [subject, predicate, object] = ([triple.subject, triple.predicate, triple.object] as string[]).map(
      distinctPlace,
    );
    pipeline.add({ type: 'match', subject, predicate, object, graph }, size);
    pipeline.binds(seen);
    pipeline.binds(graphVariable(graph).map(checked), []);
    for (const [name, variable] of repeats) pipeline.merge(name, variable);
  }
}
