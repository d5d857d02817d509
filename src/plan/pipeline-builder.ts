import type { Variable } from '../algebra/algebra.js';
import { PROBE_COST } from './join-order.js';
import type { ActiveGraph, Step, StepOperation } from './plan.js';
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

  /** The present size with another row count. */
  withRows(rows: number): Size {
    return { rows, distinct: this.size.distinct };
  }
}
