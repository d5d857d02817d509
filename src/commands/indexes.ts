import type { Task } from '../engine/task.js';
import { type IndexListing, listIndexes } from '../patterns/listing.js';

export async function run(_: object, { store, settings }: Task): Promise<IndexListing[]> {
  return listIndexes(store.database, settings.unionDefaultGraph);
}
