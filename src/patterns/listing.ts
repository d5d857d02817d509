// What users are told of an index.
import type { Database } from '../storage/database.js';
import { BuildLock } from './build/build-lock.js';
import {
  Catalog,
  type IndexVersion,
  isBeingBuilt,
  isCurrent,
  isServed,
  isSnapshot,
  type Maintenance,
} from './catalog.js';

export interface IndexListing {
  name: string;
  /** Without the `?`. */
  parameters: string[];
  variables: string[];
  /** The DEFINE as it was sent. */
  definition: string;
  /** While an index is `outdated`, GET evaluates its query. One that is `building` does not answer yet. */
  state: 'current' | 'outdated' | 'snapshot' | 'building';
  maintenance: Maintenance;
  keys: number;
  rows: number;
  bytes: number;
  builtAt?: string;
}

/** From one snapshot. It leaves out what a killed build has left. */
export function listIndexes(database: Database, unionDefaultGraph: boolean): IndexListing[] {
  const catalog = Catalog.of(database);
  const isBuilding = catalog.versions().some(isBeingBuilt) && BuildLock.isTaken(database.folder);
  const isListed = (version: IndexVersion): boolean =>
    isServed(version) || (isBuilding && isBeingBuilt(version) && !catalog.find(version.name));
  const list = (): IndexListing[] =>
    catalog
      .versions()
      .filter(isListed)
      .map((version) => listingOf(version, catalog, unionDefaultGraph));
  return database.sqlite.transaction(list)();
}

export function listingOf(version: IndexVersion, catalog: Catalog, unionDefaultGraph: boolean): IndexListing {
  const { name, text, maintenance, builtAt } = version;
  const [parameters, variables] = [version.parameters, version.variables].map((it) => it.map((name) => name.slice(1)));
  const state = stateOf(version, unionDefaultGraph);
  return { name, parameters, variables, definition: text, state, maintenance, ...catalog.sizeOf(version.id), builtAt };
}

function stateOf(version: IndexVersion, unionDefaultGraph: boolean): IndexListing['state'] {
  if (isBeingBuilt(version)) return 'building';
  if (!isCurrent(version, unionDefaultGraph)) return 'outdated';
  return isSnapshot(version) ? 'snapshot' : 'current';
}
