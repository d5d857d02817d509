import type { Hono } from 'hono';
import { SparqlpError } from './errors.js';
import { checkAmounts } from './library/arguments.js';
import { PooledStore } from './library/pooled-store.js';
import type { Store, StoreOptions } from './library/types.js';
import { appOf, createSite } from './server/app.js';
import type { AppOptions } from './server/options.js';

export { type ErrorCode, type Place, SparqlpError } from './errors.js';
export type * from './library/types.js';
export type { AppOptions };

/**
 * Opens the store in a folder, and creates it if need be.
 * @example
 * const store = await openStore('db');
 * await store.load('people.ttl');
 * const result = await store.query('ASK { ?s ?p ?o }');
 * await store.close();
 */
export async function openStore(folder: string, options: StoreOptions = {}): Promise<Store> {
  return new PooledStore(folder, options);
}

/**
 * The routes of `sparqlp serve`, as a Hono app to serve or to mount in another.
 * @example
 * import { serve } from '@hono/node-server';
 * serve({ fetch: createApp(store, { readOnly: true }).fetch, hostname: '127.0.0.1', port: 7171 });
 */
export function createApp(store: Store, options: AppOptions = {}): Hono {
  if (!(store instanceof PooledStore))
    throw new SparqlpError('bad-request', 'createApp takes what openStore resolves to');
  const { timeout, maxRequest, maxUpload, minRate, slowQuery } = options;
  checkAmounts({ timeout, maxRequest, maxUpload, minRate, slowQuery });
  return appOf(createSite(store.pool, options));
}
