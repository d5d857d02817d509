// A query's way to its reply: this thread for a small one of a known shape, and otherwise a worker.
import type { QueryCall, QueryReport } from '../commands/query.js';
import { Indexes } from '../patterns/serve/indexes.js';
import type { Pool } from '../pool/pool.js';
import type { Exchange } from './exchange.js';
import type { LightQueries } from './light-queries.js';
import { documentReply, type Reply } from './reply.js';

const lightQueries = new WeakMap<Pool, LightQueries>();

export function answerQuery(exchange: Exchange, call: QueryCall): Reply | Promise<Reply> {
  const { pool } = exchange.site;
  const indexes = Indexes.of(pool);
  const light = lightQueries.get(pool)?.answer(call);
  if (light) {
    indexes.recordQuery(call, { shape: light.shape, milliseconds: performance.now() - exchange.startedAt });
    return documentReply(light.document);
  }
  const onResult = (report: QueryReport): void => {
    indexes.recordQuery(call, report);
    // The pool may have closed meanwhile, and then there is nothing to learn for.
    learn(pool, call, report).catch(() => {});
  };
  return exchange.send('query', call, { onResult });
}

/** The executor is loaded here only once it is of use, which keeps the start short. */
async function learn(pool: Pool, call: QueryCall, { light, shape }: QueryReport): Promise<void> {
  if (!light) return;
  if (!lightQueries.has(pool)) {
    const { LightQueries } = await import('./light-queries.js');
    if (!lightQueries.has(pool)) lightQueries.set(pool, new LightQueries(pool.store));
  }
  lightQueries.get(pool)?.learn(call, light, shape);
}
