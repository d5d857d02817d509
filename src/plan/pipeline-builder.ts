import type { Pattern, Variable } from '../algebra/algebra.js';
import { termExpression } from '../algebra/substitute.js';
import { PROBE_COST } from './join-order.js';
import type { ActiveGraph, Step, StepOperation } from './plan.js';
import { sensitiveVariables } from './scoping.js';
import { type Size, UNIT_SIZE } from './statistics.js';

/** What a pattern's meaning depends on besides itself. */
export interface Scope {
  graph: ActiveGraph;
  /** Variables of the row that an enclosing EXISTS tests: they stand for constants at any depth. */
  correlated: ReadonlySet<Variable>;
}

/** A pipeline being planned, with what is known of the rows that leave its last step. */
export class PipelineBuilder {
  readonly steps: Step[] = [];
  readonly possible: Set<Variable>;
  readonly certain: Set<Variable>;
  size: Size;
  cost = 0;

  /** @param before the pipeline whose rows enter this one */
  constructor(before?: PipelineBuilder) {
    this.possible = new Set(before?.possible);
    this.certain = new Set(before?.certain);
    this.size = before?.size ?? UNIT_SIZE;
  }

  add(operation: StepOperation, size: Size = this.size): void {
    this.cost += this.size.rows * PROBE_COST + size.rows;
    this.size = size;
    this.steps.push({ ...operation, estimate: size.rows });
  }

  binds(certain: Iterable<Variable>, possible: Iterable<Variable> = certain): void {
    for (const variable of certain) this.certain.add(variable);
    for (const variable of possible) this.possible.add(variable);
  }

  /** Binds `to` to what `from` holds, and drops the rows in which it holds something else. */
  merge(from: Variable, to: Variable): void {
    const { rows, distinct } = this.size;
    const size = { rows, distinct: new Map([[to, distinct.get(from) ?? rows], ...distinct]) };
    this.add({ type: 'bind', variable: to, formula: { expression: termExpression(from), exists: new Map() } }, size);
    this.binds(this.certain.has(from) ? [to] : [], [to]);
  }

  /** The present size with another row count. */
  withRows(rows: number): Size {
    return { rows, distinct: this.size.distinct };
  }
}

/** The variables that the pipeline's rows may bind and that a node must not see. */
export function leakingVariables(pattern: Pattern, pipeline: PipelineBuilder, scope: Scope): Variable[] {
  return sensitiveVariables(pattern).filter((it) => pipeline.possible.has(it) && !scope.correlated.has(it));
}

/** A mark among the certain variables: this graph variable holds the name of a graph in the dataset. */
export function checked(name: Variable): string {
  return `checked ${name}`;
}
