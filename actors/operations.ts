// What our actors hand each other. Comunica's buses carry any object with a `type`, and know no more of it.
import type { Pattern } from '../src/algebra/algebra.js';
import type { Request } from '../src/algebra/request.js';
import type { Answer } from '../src/answer/answer.js';
import type { Execution } from '../src/execute/execution.js';
import type { FormatWish } from '../src/output/formats.js';
import type { IndexVersion } from '../src/patterns/catalog.js';
import type { StoredRows } from '../src/patterns/look-up.js';
import type { Plan } from '../src/plan/plan.js';
import type { PlanOptions } from '../src/plan/planner.js';
import type { Store } from '../src/store/store.js';

/** Out of the parse bus. */
export interface ParsedOperation {
  type: 'sparqlp-request';
  request: Request;
  /** Equal for texts that differ only in constants. */
  shape?: string;
}

/** Through the optimise bus, where each actor rewrites it and the last ones plan it, and into the operation bus. */
export interface PatternOperation {
  type: 'sparqlp-pattern';
  pattern: Pattern;
  options: PlanOptions;
  plan?: Plan;
  /** The plan as join planning left it, before sources were selected. */
  joinPlan?: Plan;
  /** Where the pattern's quads are, if not in the task's store. */
  store?: Store;
  /** Whether the plan holds something of this request alone, such as a remote reply, and must not be reused. */
  isTransient?: boolean;
  /** For a SELECT whose caller can send `stored` rows: the indexes that may answer it. */
  usableIndexes?: IndexVersion[];
  /** Where an index holds the whole answer. The pattern and its plan are then of no use. */
  stored?: StoredRows;
  /** The indexes that the operation reads, each with its number of keys. */
  hits?: [name: string, keys: number][];
}

export type PlannedOperation = PatternOperation & { plan: Plan };

/** Out of the operation bus. */
export interface ExecutionResult {
  type: 'sparqlp-execution';
  execution: Execution;
}

/** Into the serialise bus, which answers with a `ResultDocument`. */
export interface AnswerResult {
  type: 'sparqlp-answer';
  answer: Answer;
  wish: FormatWish;
}
