import { ActionContext } from '@comunica/core';
import type { IActionContext } from '@comunica/types';
import { EXECUTION_OPTIONS, PARSE_OPTIONS, REMOTE_POLICY, TASK } from '../../actors/context-keys.js';
import type { Mediators } from '../../actors/engine.js';
import type {
  AnswerResult,
  ExecutionResult,
  ParsedOperation,
  PatternOperation,
  PlannedOperation,
} from '../../actors/operations.js';
import type { ParseOptions } from '../../grammar/parse.js';
import type { Pattern, Variable } from '../algebra/algebra.js';
import type { Answer } from '../answer/answer.js';
import type { ResultDocument } from '../answer/decode.js';
import type { ExecutionOptions } from '../execute/context.js';
import type { Execution } from '../execute/execution.js';
import type { FormatWish } from '../output/formats.js';
import { Catalog, type IndexVersion } from '../patterns/catalog.js';
import type { PlanOptions } from '../plan/planner.js';
import { loadEngine } from './comunica.js';
import { remotePolicyOf, type Task } from './task.js';

/** One task's way through Comunica's buses, a typed method for each. All but `fetch` need an open transaction. */
export class Buses {
  private readonly context: IActionContext;

  private constructor(
    private readonly mediators: Mediators,
    private readonly task: Task,
  ) {
    this.context = new ActionContext().set(TASK, task);
  }

  static async of(task: Task): Promise<Buses> {
    return new Buses(await loadEngine(), task);
  }

  async parse(text: string, options: ParseOptions): Promise<ParsedOperation> {
    const columnsOf = (name: string): Variable[] => Catalog.of(this.task.store.database).require(name).variables;
    const context = this.context.set(PARSE_OPTIONS, { ...options, columnsOf });
    return (await this.mediators.queryParse.mediate({ query: text, context })).operation as ParsedOperation;
  }

  /**
   * Without a dataset or a graph in `options`, the settings say what the default graph is.
   * @param usableIndexes see `PatternOperation`
   */
  async plan(pattern: Pattern, options: PlanOptions, usableIndexes?: IndexVersion[]): Promise<PlannedOperation> {
    const defaultGraph = options.defaultGraph ?? (this.task.settings.unionDefaultGraph ? 'all' : undefined);
    const operation: PatternOperation = {
      type: 'sparqlp-pattern',
      pattern,
      options: { ...options, defaultGraph },
      usableIndexes,
    };
    const optimized = await this.mediators.optimizeQueryOperation.mediate({ operation, context: this.context });
    return optimized.operation as PlannedOperation;
  }

  async execute(operation: PlannedOperation, options?: ExecutionOptions): Promise<Execution> {
    const context = options ? this.context.set(EXECUTION_OPTIONS, options) : this.context;
    const result = await this.mediators.queryOperation.mediate({ operation, context });
    return (result as unknown as ExecutionResult).execution;
  }

  async serialize(answer: Answer, wish: FormatWish): Promise<ResultDocument> {
    const { context } = this;
    const result: AnswerResult = { type: 'sparqlp-answer', answer, wish };
    const { handle } = await this.mediators.queryResultSerialize.mediate({ handle: { ...result, context }, context });
    return handle as unknown as ResultDocument;
  }

  /** The only way out to other servers. */
  fetch(url: string, init: RequestInit = {}): Promise<Response> {
    const { settings, signal } = this.task;
    const policy = remotePolicyOf(settings);
    return this.mediators.http.mediate({
      input: url,
      init: { ...init, signal },
      context: this.context.set(REMOTE_POLICY, policy),
    });
  }
}
