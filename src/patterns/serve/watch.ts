// Rebuilds the indexes that a write has left out of date, whichever process made it, and sweeps up after killed builds.
import { SparqlpError } from '../../errors.js';
import type { Pool } from '../../pool/pool.js';
import { Catalog, type IndexVersion, isCurrent, isServed, isSnapshot } from '../catalog.js';
import { Indexes } from './indexes.js';

const CHECK_MS = 250;
const FIRST_RETRY_MS = 10_000;
const LAST_RETRY_MS = 3_600_000;
const SWEEP_MS = 5000;

/**
 * Goes on until the pool closes, and does not keep the process alive.
 * @param adopts whether to rebuild, once, what was built under the other --union-default-graph setting
 */
export function watchIndexes(pool: Pool, adopts: boolean): void {
  const indexes = Indexes.of(pool);
  const { unionDefaultGraph } = pool.settings;
  const pauses = new Map<string, { until: number; retryMs: number }>();
  const adopted = new Set<string>();
  let nextSweep = 0;

  const isDue = (index: IndexVersion): boolean => {
    if (!isServed(index) || isSnapshot(index) || isCurrent(index, unionDefaultGraph)) return false;
    if (Date.now() < (pauses.get(index.name)?.until ?? 0)) return false;
    const isOurs = (index.unionDefaultGraph ?? unionDefaultGraph) === unionDefaultGraph;
    return isOurs || (adopts && !adopted.has(index.name));
  };

  // Resting for as long as a build took keeps a stream of writes from occupying a core with rebuilds.
  const rebuild = ({ name }: IndexVersion): void => {
    const retryMs = pauses.get(name)?.retryMs ?? FIRST_RETRY_MS;
    const job = indexes.build('rebuild', name, { type: 'rebuild', name });
    adopted.add(name);
    pauses.set(name, { until: Number.POSITIVE_INFINITY, retryMs });
    job.done.then(
      () => pauses.set(name, { until: Date.now() + job.status.milliseconds, retryMs: FIRST_RETRY_MS }),
      () => pauses.set(name, { until: Date.now() + retryMs, retryMs: Math.min(retryMs * 4, LAST_RETRY_MS) }),
    );
  };

  const check = (): void => {
    const versions = Catalog.of(pool.store.database).versions();
    for (const index of versions) if (isDue(index)) rebuild(index);
    if (versions.every(isServed) || Date.now() < nextSweep || indexes.jobs.list().some((job) => !job.isOver)) return;
    nextSweep = Number.POSITIVE_INFINITY;
    const rest = (): void => {
      nextSweep = Date.now() + SWEEP_MS;
    };
    pool.run('sweep', {}, { lane: 'background' }).then(rest, rest);
  };

  const timer = setInterval(() => {
    try {
      check();
    } catch (error) {
      // Any other failure meets the requests too, which have someone to report it to.
      if (error instanceof SparqlpError && error.code === 'cancelled') clearInterval(timer);
    }
  }, CHECK_MS).unref();
}
