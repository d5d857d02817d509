// The way in for writes, which loads the parser and the executor only for a store that has an index to keep.
import type { Task } from '../../engine/task.js';
import type { Store } from '../../store/store.js';
import { Catalog, type IndexVersion, isSnapshot } from '../catalog.js';
import type { PatternUpkeep } from './pattern-upkeep.js';

const keptByCatalog = new WeakMap<readonly IndexVersion[], IndexVersion[]>();
let loaded: typeof PatternUpkeep | undefined;

export async function startPatternUpkeep(task: Task): Promise<PatternUpkeep | undefined> {
  const versions = Catalog.of(task.store.database).versions();
  const kept = keptByCatalog.get(versions) ?? versions.filter(isKept);
  keptByCatalog.set(versions, kept);
  if (kept.length === 0) return undefined;
  loaded ??= (await import('./pattern-upkeep.js')).PatternUpkeep;
  return new loaded(task, kept);
}

/** Whether the write under way on this connection, if any, has changes that a version does not have yet. */
export function lagsBehindWrite(store: Store, id: number): boolean {
  return store.quads.observers.some((observer) => loaded && observer instanceof loaded && observer.isBehind(id));
}

function isKept(version: IndexVersion): boolean {
  return (version.state === 'current' || version.state === 'building') && !isSnapshot(version);
}
