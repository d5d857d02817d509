// The list of a store's indexes. Each build makes a new version, of which one for each name is served.
import { randomBytes } from 'node:crypto';
import type { Variable } from '../algebra/algebra.js';
import { SparqlpError } from '../errors.js';
import type { Database } from '../storage/database.js';
import type { IndexSize } from './values/key-value.js';
import type { Row } from './values/rows.js';

/**
 * Writes note the keys that they touch in a `building` version, which is `overtaken` once one of them could not.
 * A `current` version is served; an `outdated` one only lends its definition. A `retired` one awaits deletion.
 */
export type VersionState = 'building' | 'overtaken' | 'current' | 'outdated' | 'retired';

export interface Maintenance {
  /** `mixed` is incremental but for the writes that `rebuiltBy` lists. */
  kind: 'incremental' | 'mixed' | 'rebuild' | 'snapshot';
  /** The predicates whose triples matter, with `*` for any. */
  predicates: string[];
  /** Those of them, and `graphs` for creating or dropping one, from which no keys can be derived. */
  rebuiltBy: string[];
}

/** What is known of a version without parsing its definition. */
export interface Description {
  text: string;
  baseIri?: string;
  parameters: Variable[];
  variables: Variable[];
  /** The setting that it was built under. Absent when FROM clauses make that irrelevant. */
  unionDefaultGraph?: boolean;
  maintenance: Maintenance;
  /** The value of every key that is not stored. */
  absent: Row[];
  /** Unique to the version, among all stores. */
  token: string;
  builtAt?: string;
  /** On a warehouse: the last version that it is known to reflect, and a digest of what it read there. */
  warehouse?: { version: string; basis: string };
  /** Its number in Redis, when workers have loaded its rows there and the store has none of them. */
  redis?: number;
}

export interface IndexVersion extends Description {
  id: number;
  name: string;
  state: VersionState;
}

const catalogs = new WeakMap<Database, Catalog>();

export class Catalog {
  private known: { stamp: string | undefined; versions: IndexVersion[] } = { stamp: undefined, versions: [] };

  private constructor(private readonly database: Database) {}

  static of(database: Database): Catalog {
    let catalog = catalogs.get(database);
    if (!catalog) {
      catalog = new Catalog(database);
      catalogs.set(database, catalog);
    }
    return catalog;
  }

  /** The same array for as long as no version is added, removed or changed in state, by any connection. */
  versions(): readonly IndexVersion[] {
    const stamp = this.database.setting<string>('indexes');
    if (stamp !== this.known.stamp) {
      const sql = 'SELECT id, name, state, description FROM indexes ORDER BY name, id';
      const rows = this.database.rows<[number, string, VersionState, string]>(sql);
      const versions = rows.map(([id, name, state, text]) => ({ ...JSON.parse(text), id, name, state }));
      this.known = { stamp, versions };
    }
    return this.known.versions;
  }

  served(): IndexVersion[] {
    return this.versions().filter(isServed);
  }

  find(name: string): IndexVersion | undefined {
    return this.versions().find((version) => version.name === name && isServed(version));
  }

  /** @param arity the number of arguments that the caller has */
  require(name: string, arity?: number): IndexVersion {
    const index = this.find(name);
    if (!index) {
      const isComing = this.versions().some((version) => version.name === name && isBeingBuilt(version));
      throw new SparqlpError(
        'not-found',
        `there is no index named ${name}${isComing ? ' yet: it is being built' : ''}`,
      );
    }
    checkArity(index, arity);
    return index;
  }

  stateOf(id: number): VersionState {
    return this.versions().find((version) => version.id === id)?.state ?? 'retired';
  }

  sizeOf(id: number): IndexSize {
    const [keys, rows, bytes] = this.database.rows<number[]>(
      'SELECT keys, rows, bytes FROM indexes WHERE id = ?',
      id,
    )[0];
    return { keys, rows, bytes };
  }

  add(name: string, description: Description): IndexVersion {
    const sql = "INSERT INTO indexes (name, state, description) VALUES (?, 'building', ?)";
    const id = Number(this.database.run(sql, name, JSON.stringify(description)).lastInsertRowid);
    this.changed();
    return { ...description, id, name, state: 'building' };
  }

  describe(id: number, description: Description): void {
    this.database.run('UPDATE indexes SET description = ? WHERE id = ?', JSON.stringify(description), id);
    this.changed();
  }

  setState(id: number, state: VersionState): void {
    this.database.run('UPDATE indexes SET state = ? WHERE id = ?', state, id);
    this.changed();
  }

  /** Returns the version's bytes. */
  grow(id: number, { keys, rows, bytes }: IndexSize): number {
    const sql = 'UPDATE indexes SET keys = keys + ?, rows = rows + ?, bytes = bytes + ? WHERE id = ? RETURNING bytes';
    return this.database.value<number>(sql, keys, rows, bytes, id) ?? 0;
  }

  touch(id: number, keys: Iterable<string>): void {
    for (const key of keys) this.database.run('INSERT OR IGNORE INTO index_touched VALUES (?, ?)', id, key);
  }

  /** The keys that writes have touched in a version being built, which are then forgotten. */
  takeTouched(id: number): string[] {
    return this.database.rows<[string]>('DELETE FROM index_touched WHERE version = ? RETURNING key', id).flat();
  }

  remove(id: number): void {
    this.database.run('DELETE FROM index_touched WHERE version = ?', id);
    this.database.run('DELETE FROM indexes WHERE id = ?', id);
    this.changed();
  }

  /** A counter would hand out its numbers again after a rollback. */
  private changed(): void {
    this.database.set('indexes', newToken());
  }
}

export function checkArity({ name, parameters }: Pick<IndexVersion, 'name' | 'parameters'>, arity?: number): void {
  const { length } = parameters;
  if (arity === undefined || arity === length) return;
  const wanted = `${length} argument${length === 1 ? '' : 's'}`;
  throw new SparqlpError('bad-request', `${name}(${parameters.join(', ')}) takes ${wanted}, and got ${arity}`);
}

export function checkSize(name: string, bytes: number, maxBytes: number): void {
  if (bytes <= maxBytes) return;
  throw new SparqlpError('too-large', `${name} needs more than ${maxBytes} bytes, which --max-index-size allows`);
}

export function newToken(): string {
  return randomBytes(9).toString('base64url');
}

export function isServed({ state }: IndexVersion): boolean {
  return state === 'current' || state === 'outdated';
}

export function isBeingBuilt({ state }: IndexVersion): boolean {
  return state === 'building' || state === 'overtaken';
}

export function isSnapshot({ maintenance }: Description): boolean {
  return maintenance.kind === 'snapshot';
}

/** Whether the rows in the store are the answer for a reader with this setting. */
export function isUsable(index: IndexVersion, unionDefaultGraph: boolean): boolean {
  return index.redis === undefined && isCurrent(index, unionDefaultGraph);
}

/** Whether the version's rows, wherever they are, are the answer for a reader with this setting. */
export function isCurrent(index: IndexVersion, unionDefaultGraph: boolean): boolean {
  return index.state === 'current' && (index.unionDefaultGraph ?? unionDefaultGraph) === unionDefaultGraph;
}
