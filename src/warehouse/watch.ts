import { SparqlpError } from '../errors.js';
import { Catalog } from '../patterns/catalog.js';
import type { Pool } from '../pool/pool.js';
import { uncheckedIndexes } from './freshness.js';

const CHECK_MS = 1000;

/** Notices the loads that went through another catalog. Goes on until the pool closes, and does not keep the process alive. */
export function watchWarehouse(pool: Pool, folder: string): void {
  const check = async (): Promise<void> => {
    try {
      // Every command starts by comparing the indexes with the latest version, and this one does little else.
      if (uncheckedIndexes(Catalog.of(pool.store.database), folder).length > 0) await pool.run('indexes', {});
    } catch (error) {
      // Any other failure meets the requests too, which have someone to report it to.
      if (error instanceof SparqlpError && error.code === 'cancelled') return;
    }
    setTimeout(check, CHECK_MS).unref();
  };
  void check();
}
