// Running a plan: the executor's front door.
import type { Variable } from '../algebra/algebra.js';
import type { Plan, Step } from '../plan/plan.js';
import type { Store } from '../store/store.js';
import { Batch, batchesOf } from './batch.js';
import type { Budget } from './budget.js';
import { Context, type ExecutionOptions, type StepProfile } from './context.js';
import { mapped, type Operator } from './operator.js';
import { bind } from './operators/bind.js';
import { distinct } from './operators/distinct.js';
import { filter } from './operators/filter.js';
import { graphs } from './operators/graphs.js';
import { group } from './operators/group.js';
import { hashJoin, values } from './operators/hash-join.js';
import { match } from './operators/match.js';
import { optional } from './operators/optional.js';
import { order } from './operators/order.js';
import { path } from './operators/path.js';
import { slice } from './operators/slice.js';
import { union } from './operators/union.js';
import type { TermTable } from './term-table.js';

/** Solutions as one column of ids for each variable asked for; 0 is unbound. Columns must not be changed. */
export interface IdRows {
  length: number;
  columns: Int32Array[];
}

/** One run of a plan. The store must be in a transaction, and not written to, until its rows have been read. */
export class Execution {
  readonly context: Context;

  constructor(
    private readonly plan: Plan,
    store: Store,
    budget: Budget,
    options: ExecutionOptions = {},
  ) {
    this.context = new Context(store, budget, plan, options, compilePipeline);
  }

  get terms(): TermTable {
    return this.context.terms;
  }

  /** @param input for a plan made with `PlanOptions.input`, the rows to feed it */
  *rows(variables: Variable[], input?: IdRows & { variables: Variable[] }): Generator<IdRows> {
    const { context } = this;
    const slots = context.slotsOf(variables);
    const seed = new Batch(1);
    const start = input ? batchesOf(input.length, context.slotsOf(input.variables), input.columns) : [seed];
    for (const batch of compilePipeline(this.plan.steps, context)(start, seed)) {
      yield { length: batch.length, columns: slots.map((slot) => batch.ids(slot)) };
    }
  }
}

function compilePipeline(steps: Step[], context: Context): Operator {
  const operators = steps.map((step) => {
    const { profile } = context.options;
    const record: StepProfile = { rows: 0, rowsRead: 0, milliseconds: 0 };
    profile?.set(step, record);
    const operator = operatorOf(step, context);
    return profile ? profiled(operator, record) : operator;
  });
  const checked = (batch: Batch): Batch => {
    context.budget.pass(batch.length);
    return batch;
  };
  return (input, seed) => operators.reduce((batches, operator) => mapped(operator(batches, seed), checked), input);
}

function operatorOf(step: Step, context: Context): Operator {
  switch (step.type) {
    case 'match':
      return match(step, context);
    case 'path':
      return path(step, context);
    case 'graphs':
      return graphs(step, context);
    case 'values':
      return values(step, context);
    case 'join':
    case 'minus':
      return hashJoin(step, context);
    case 'optional':
      return optional(step, context);
    case 'union':
      return union(step, context);
    case 'filter':
      return filter(step, context);
    case 'bind':
      return bind(step, context);
    case 'group':
      return group(step, context);
    case 'order':
      return order(step, context);
    case 'distinct':
      return distinct(step, context);
    case 'slice':
      return slice(step);
  }
}

/** Times an operator, less the time that it waits for its input. */
function profiled(operator: Operator, record: StepProfile): Operator {
  function* timed(batches: Iterable<Batch>, sign: number): Generator<Batch> {
    let asked = performance.now();
    for (const batch of batches) {
      record.milliseconds += sign * (performance.now() - asked);
      if (sign > 0) record.rows += batch.length;
      yield batch;
      asked = performance.now();
    }
    record.milliseconds += sign * (performance.now() - asked);
  }
  return (input, seed) => timed(operator(timed(input, -1), seed), 1);
}
