// From a query's text to its plan. A text that comes again, while the store is unchanged, skips the actors.
import { LRUCache } from 'lru-cache';
import type { PlannedOperation } from '../../actors/operations.js';
import type { Dataset, Query } from '../algebra/request.js';
import { SparqlpError } from '../errors.js';
import type { Store } from '../store/store.js';
import type { Buses } from './buses.js';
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
  operation: PlannedOperation;
  shape?: string;
}

const MAX_PLANS = 2000;
const MAX_TEXT_CHARACTERS = 4 << 20;

interface PlanCache {
  version: number;
  plans: LRUCache<string, PreparedQuery>;
}

const caches = new WeakMap<Store, PlanCache>();

/** Inside a read. */
export async function prepareQuery(call: RequestText, buses: Buses, { store }: Task): Promise<PreparedQuery> {
  const plans = plansOf(store);
  const key = call.dataset ? JSON.stringify([call.baseIri, call.dataset, call.text]) : `${call.baseIri} ${call.text}`;
  const known = plans.get(key);
  if (known) return known;
  const { request: query, shape } = await buses.parse(call.text, { baseIri: call.baseIri });
  if (!('pattern' in query))
    throw new SparqlpError('bad-request', `expected a query, and got ${query.type.toUpperCase()}`);
  const prepared = {
    query,
    shape,
    operation: await buses.plan(query.pattern, { dataset: call.dataset ?? query.dataset }),
  };
  if (!prepared.operation.isTransient) plans.set(key, prepared);
  return prepared;
}

function plansOf(store: Store): PlanCache['plans'] {
  let cache = caches.get(store);
  if (!cache) {
    const sizeCalculation = (_: PreparedQuery, key: string): number => key.length;
    cache = {
      version: store.version,
      plans: new LRUCache({ max: MAX_PLANS, maxSize: MAX_TEXT_CHARACTERS, sizeCalculation }),
    };
    caches.set(store, cache);
  }
  if (cache.version !== store.version) cache.plans.clear();
  cache.version = store.version;
  return cache.plans;
}
