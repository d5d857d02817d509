import { requestKind } from '../../grammar/request-kind.js';
import { type Get, refuseDatasetOfGet } from '../algebra/request.js';
import { answerOf } from '../answer/answer.js';
import { type ExplainedStep, explainSteps } from '../answer/explain.js';
import { Buses } from '../engine/buses.js';
import { type PreparedQuery, prepareQuery, type RequestText } from '../engine/prepare.js';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import type { StepProfile } from '../execute/context.js';
import { Catalog, isCurrent, isSnapshot, isUsable } from '../patterns/catalog.js';
import type { StoredRows } from '../patterns/look-up.js';
import { definitionOf } from '../patterns/parse-definition.js';
import { explainStored } from '../patterns/rewrite/explain-stored.js';
import { keyOf } from '../patterns/values/key-value.js';
import type { Step } from '../plan/plan.js';
import type { ExplainedStatement } from '../warehouse/query/request.js';

export interface Explanation {
  steps: ExplainedStep[];
  /** The pattern indexes that it reads: for its whole answer, or for a `{ GET … }`. */
  indexes: string[];
  /** On a warehouse, the statements whose rows the steps start from. Their time counts as planning. */
  spark?: ExplainedStatement[];
  rows: number;
  planningMilliseconds: number;
  /** Without decoding and sending the result. */
  executionMilliseconds: number;
}

type Planned = Pick<PreparedQuery, 'query' | 'operation'>;

/** Runs a query or a GET to its end, and reports on its plan in place of its answer. */
export async function run(call: RequestText, task: Task): Promise<Explanation> {
  const buses = await Buses.of(task);
  return task.store.read(async () => {
    const started = performance.now();
    const prepared = await (requestKind(call.text) === 'get' ? prepareGet : prepareQuery)(call, buses, task);
    const planningMilliseconds = performance.now() - started;
    const outcome = 'key' in prepared ? lookUp(prepared, task) : await evaluate(prepared, buses, task);
    return {
      ...outcome,
      planningMilliseconds,
      executionMilliseconds: performance.now() - started - planningMilliseconds,
    };
  });
}

type Outcome = Pick<Explanation, 'steps' | 'indexes' | 'rows'>;

function lookUp(stored: StoredRows, task: Task): Outcome {
  const step = explainStored(stored, task);
  return { steps: [step], indexes: [stored.index.name], rows: step.rows };
}

async function evaluate({ query, operation }: Planned, buses: Buses, task: Task): Promise<Outcome> {
  if (operation.stored) return lookUp(operation.stored, task);
  const profile = new Map<Step, StepProfile>();
  const answer = answerOf(query, await buses.execute(operation, { profile }), operation.options);
  let rows = answer.kind === 'boolean' ? 1 : 0;
  if (answer.kind !== 'boolean') for (const { length } of answer.rows) rows += length;
  const indexes = [...new Set(operation.hits?.map(([name]) => name))];
  return { steps: explainSteps(operation.plan.steps, profile), indexes, rows };
}

/** What the GET would do now: read its stored rows, or while the index is out of date evaluate its query. */
async function prepareGet(call: RequestText, buses: Buses, task: Task): Promise<StoredRows | Planned> {
  refuseDatasetOfGet(call.dataset);
  const get = (await buses.parse(call.text, { baseIri: call.baseIri })).request as Get;
  const { offset, limit } = get;
  const { unionDefaultGraph } = task.settings;
  const index = Catalog.of(task.store.database).require(get.name, get.arguments.length);
  if (isUsable(index, unionDefaultGraph)) {
    return { index, key: keyOf(get.arguments), variables: index.variables, offset, limit };
  }
  if (isCurrent(index, unionDefaultGraph)) {
    throw new SparqlpError('bad-request', `GET ${index.name} has no plan here: it is one lookup in Redis`);
  }
  if (isSnapshot(index)) {
    throw new SparqlpError('conflict', `${index.name} is a snapshot that cannot be read as it is; REFRESH it`);
  }
  const definition = definitionOf(index);
  const pattern = definition.forGet(get);
  const operation = await buses.plan(pattern, definition.planOptions(unionDefaultGraph));
  return { query: { ...definition.statement.query, pattern }, operation };
}
