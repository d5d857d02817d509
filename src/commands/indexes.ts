import type { Task } from '../engine/task.js';
import { Catalog } from '../patterns/catalog.js';
import { type IndexListing, listIndexes } from '../patterns/listing.js';

export function run(_: object, { store, settings }: Task): Promise<IndexListing[]> {
  return store.read(() => listIndexes(Catalog.of(store.database), settings.unionDefaultGraph));
}
