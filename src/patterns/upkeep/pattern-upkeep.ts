// Keeps the indexes current within the transaction of a write.
import { ColumnBuilder, rowNumbers } from '../../columns/columns.js';
import type { Task } from '../../engine/task.js';
import { iri } from '../../rdf/term.js';
import type { QuadColumns } from '../../store/quad-columns.js';
import type { ChangeObserver } from '../../store/quads.js';
import { Catalog, type IndexVersion } from '../catalog.js';
import { AffectedKeys } from './affected-keys.js';
import { renewKeys } from './renew.js';

/** The versions that use each predicate, with `*` for any. */
const usersByCatalog = new WeakMap<readonly IndexVersion[], Map<string, IndexVersion[]>>();

export class PatternUpkeep implements ChangeObserver {
  private readonly affected = new Map<IndexVersion, AffectedKeys>();
  private readonly users: Map<string, IndexVersion[]>;

  /** @param versions those to keep; the same array as before when they are the same */
  constructor(
    private readonly task: Task,
    private readonly versions: readonly IndexVersion[],
  ) {
    this.users = usersByCatalog.get(versions) ?? usersOf(versions);
    usersByCatalog.set(versions, this.users);
  }

  quadsChange(quads: QuadColumns): void {
    const used = this.rowsByUsedPredicate(quads.predicates);
    const versions = new Set(['*', ...used.keys()].flatMap((predicate) => this.users.get(predicate) ?? []));
    const rowsOf = (predicate?: string): Int32Array | undefined =>
      predicate === undefined ? rowNumbers(quads.predicates.length) : used.get(predicate)?.build();
    for (const version of versions) this.keysOf(version).add(quads, rowsOf);
  }

  graphsChange(): void {
    for (const version of this.versions) {
      if (version.maintenance.rebuiltBy.includes('graphs')) this.keysOf(version).graphsChange();
    }
  }

  cleared(graphs: 'default' | 'named'): void {
    for (const version of this.versions) this.keysOf(version).cleared(graphs);
  }

  /** Whether the changes so far may have left a version's stored values behind. */
  isBehind(id: number): boolean {
    return [...this.affected].some(([version, { keys }]) => version.id === id && keys?.size !== 0);
  }

  async finish(): Promise<void> {
    const catalog = Catalog.of(this.task.store.database);
    for (const [version, { keys, definition, milliseconds }] of this.affected) {
      if (version.state === 'building') {
        if (keys) catalog.touch(version.id, keys);
        else catalog.setState(version.id, 'overtaken');
      } else if (!keys || !(await renewKeys(version, definition, [...keys], this.task, milliseconds))) {
        catalog.setState(version.id, 'outdated');
      }
    }
  }

  private keysOf(version: IndexVersion): AffectedKeys {
    const keys = this.affected.get(version) ?? new AffectedKeys(version, this.task);
    this.affected.set(version, keys);
    return keys;
  }

  private rowsByUsedPredicate(predicates: Int32Array): Map<string, ColumnBuilder> {
    const byId = new Map<number, ColumnBuilder | null>();
    const byTerm = new Map<string, ColumnBuilder>();
    for (let row = 0; row < predicates.length; row++) {
      let rows = byId.get(predicates[row]);
      if (rows === undefined) {
        const term = this.task.store.dictionary.termOf(predicates[row]);
        rows = this.users.has(term) ? new ColumnBuilder() : null;
        byId.set(predicates[row], rows);
        if (rows) byTerm.set(term, rows);
      }
      rows?.push(row);
    }
    return byTerm;
  }
}

function usersOf(versions: readonly IndexVersion[]): Map<string, IndexVersion[]> {
  const users = new Map<string, IndexVersion[]>();
  for (const version of versions) {
    for (const name of version.maintenance.predicates) {
      const predicate = name === '*' ? name : iri(name);
      users.set(predicate, [...(users.get(predicate) ?? []), version]);
    }
  }
  return users;
}
