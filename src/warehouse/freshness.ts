// Which indexes a new version leaves true. Loads only add, so a predicate with as many quads as before has the same.
import type { Task } from '../engine/task.js';
import { Catalog, type IndexVersion, isSnapshot, type Maintenance } from '../patterns/catalog.js';
import { iri } from '../rdf/term.js';
import { digest } from '../spark/sql.js';
import { requireVersion } from './versions.js';
import type { Warehouse } from './warehouse.js';

/** Equal for two versions only if an index that reads these predicates is the same in both. */
export function fingerprintOf({ origin, manifest, summary }: Warehouse, { predicates }: Maintenance): string {
  const own = new Map(manifest.predicateGroups.map(({ term, quads }) => [term, quads]));
  // The manifest counts the rarest predicates together, and which they are may change.
  const sizes = predicates.map((predicate) => own.get(iri(predicate)) ?? `any of ${manifest.quads}`);
  return digest([origin, summary.graphs, sizes]);
}

/** The current indexes that have not yet been compared with the latest version. */
export function uncheckedIndexes(catalog: Catalog, folder: string): IndexVersion[] {
  const candidates = catalog.served().filter((index) => index.state === 'current' && !isSnapshot(index));
  const latest = candidates.length > 0 ? requireVersion(folder).id : undefined;
  return candidates.filter(({ warehouse }) => warehouse?.version !== latest);
}

/** Marks the indexes that the latest version has changed as out of date. */
export async function followWarehouse(folder: string, task: Task): Promise<void> {
  const { store } = task;
  const catalog = Catalog.of(store.database);
  if ((await store.read(() => uncheckedIndexes(catalog, folder))).length === 0) return;
  const latest = await (await import('./warehouse.js')).Warehouse.latest(task);
  const mark = (): void => {
    for (const { id, name: _, state: __, ...description } of uncheckedIndexes(catalog, folder)) {
      const basis = fingerprintOf(latest, description.maintenance);
      if (basis !== description.warehouse?.basis) catalog.setState(id, 'outdated');
      else catalog.describe(id, { ...description, warehouse: { version: latest.version.id, basis } });
    }
  };
  await store.write(mark, () => task.budget.check());
}
