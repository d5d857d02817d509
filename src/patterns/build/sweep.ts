// Deleting versions that will never be served again.
import type { Store } from '../../store/store.js';
import { Catalog, isBeingBuilt } from '../catalog.js';
import { SqliteValues } from '../values/sqlite-values.js';
import { BuildLock } from './build-lock.js';

/** Deletes retired versions, and those of builds that were killed. */
export async function sweep(store: Store): Promise<void> {
  if (Catalog.of(store.database).versions().some(isBeingBuilt)) {
    const lock = BuildLock.tryToTake(store.database.folder);
    try {
      if (lock) await retireUnfinished(store);
    } finally {
      lock?.release();
    }
  }
  await deleteRetired(store);
}

/** Only for the holder of the build lock. */
export async function retireUnfinished(store: Store): Promise<void> {
  const catalog = Catalog.of(store.database);
  if (!catalog.versions().some(isBeingBuilt)) return;
  await store.write(() => {
    for (const { id } of catalog.versions().filter(isBeingBuilt)) catalog.setState(id, 'retired');
  });
}

/** In short transactions, so that other writers get their turn. */
export async function deleteRetired(store: Store): Promise<void> {
  const catalog = Catalog.of(store.database);
  const values = new SqliteValues(store.database);
  for (const { id } of catalog.versions().filter(({ state }) => state === 'retired')) {
    for (let more = true; more; ) {
      more = await store.write(() => {
        if (values.shrink(id)) return true;
        catalog.remove(id);
        return false;
      });
    }
  }
}
