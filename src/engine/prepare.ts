// From a query's text to its plan. A text or a shape that comes again, while the store and its indexes are
// unchanged, skips the actors.
import { LRUCache } from 'lru-cache';
import type { PlannedOperation } from '../../actors/operations.js';
import type { Dataset, Query } from '../algebra/request.js';
import { SparqlpError } from '../errors.js';
import { Catalog, type IndexVersion, isUsable } from '../patterns/catalog.js';
import { predicatesIn } from '../patterns/rewrite/match.js';
import type { Plan } from '../plan/plan.js';
import type { Store } from '../store/store.js';
import type { Buses } from './buses.js';
import { ShapePlans, scopeOf } from './shape-plans.js';
import type { Task } from './task.js';

/** A request's text, with what the protocol says besides. */
export interface RequestText {
  text: string;
  baseIri?: string;
  /** It takes the place of FROM or USING. */
  dataset?: Dataset;
}

export interface PreparedQuery {
  query: Query;
  /** When it has `stored`, that is the answer, and its plan gives nothing. */
  operation: PlannedOperation;
  /** For a SELECT that no index serves: equal for those that differ only in constants other than predicates. */
  shape?: string;
  /** Its plan without selected sources, when that may serve other queries of its shape. */
  shapePlan?: Plan;
}

const MAX_PLANS = 2000;
const MAX_TEXT_CHARACTERS = 4 << 20;

interface PlanCache {
  version: number;
  indexes: readonly IndexVersion[];
  /** Those that may answer a SELECT. */
  usableIndexes: IndexVersion[];
  plans: LRUCache<string, PreparedQuery>;
  shapes: ShapePlans<PreparedQuery>;
}

const caches = new WeakMap<Store, PlanCache>();

/** Inside a read. A plan that an earlier query left, for the same text or the same shape. */
export function recallQuery(call: RequestText, task: Task): PreparedQuery | undefined {
  const { plans, shapes } = cacheOf(task);
  const scope = scopeOf(call);
  const same = plans.get(scope + call.text);
  if (same) return same;
  const like = shapes.recall(call.text, scope);
  if (!like) return undefined;
  const { query, plan, prepared } = like;
  return { ...prepared, query, operation: { ...prepared.operation, plan }, shapePlan: plan };
}

/** Inside a read. */
export async function prepareQuery(call: RequestText, buses: Buses, task: Task): Promise<PreparedQuery> {
  const { plans, shapes, usableIndexes } = cacheOf(task);
  const { request, shape } = await buses.parse(call.text, { baseIri: call.baseIri });
  if (!('pattern' in request))
    throw new SparqlpError('bad-request', `expected a query, and got ${request.type.toUpperCase()}`);
  const isSelect = request.type === 'select';
  const options = { dataset: call.dataset ?? request.dataset };
  const query = task.settings.warehouse
    ? await (await import('../warehouse/query/forms.js')).forWarehouse(request, options, task)
    : request;
  const operation = await buses.plan(query.pattern, options, isSelect ? usableIndexes : undefined);
  const isIndexable = isSelect && shape !== undefined && !operation.hits && !call.dataset;
  const prepared: PreparedQuery = {
    query,
    operation,
    shape: isIndexable ? shape + predicatesIn(query.pattern).join('') : undefined,
  };
  if (operation.isTransient) return prepared;
  plans.set(scopeOf(call) + call.text, prepared);
  if (shape !== undefined && operation.joinPlan && !operation.hits && !task.settings.warehouse) {
    prepared.shapePlan = operation.joinPlan;
    shapes.remember(call.text, scopeOf(call), { query, plan: operation.joinPlan }, prepared);
  }
  return prepared;
}

function cacheOf({ store, settings }: Task): PlanCache {
  let cache = caches.get(store);
  if (!cache) {
    const sizeCalculation = (_: PreparedQuery, key: string): number => key.length;
    const plans = new LRUCache({ max: MAX_PLANS, maxSize: MAX_TEXT_CHARACTERS, sizeCalculation });
    cache = { version: -1, indexes: [], usableIndexes: [], plans, shapes: new ShapePlans(store) };
    caches.set(store, cache);
  }
  const indexes = Catalog.of(store.database).versions();
  if (cache.version !== store.version || cache.indexes !== indexes) {
    cache.plans.clear();
    cache.shapes.clear();
    cache.version = store.version;
    cache.indexes = indexes;
    cache.usableIndexes = indexes.filter(
      (index) => settings.indexRewrite && isUsable(index, settings.unionDefaultGraph),
    );
  }
  return cache;
}
