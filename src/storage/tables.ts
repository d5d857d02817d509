import type { BlockCache } from './block-cache.js';
import type { Database } from './database.js';
import { TableKind } from './schema.js';
import { SortedTable } from './sorted-table.js';
import { insertRows, removeAllRows, removeRows } from './table-writer.js';

const MAX_EMPTY_TABLES = 4096;

/** The sorted tables of a store as one connection sees them. */
export class Tables {
  /** Counts the transactions that changed a table. */
  version = -1;
  private readonly open: Map<number, SortedTable>[] = Object.values(TableKind).map(() => new Map());
  private readonly stale = new Set<SortedTable>();
  private readonly ownerLists = new Map<TableKind, Map<number, number>>();
  /** Those that were empty when they were opened. */
  private empties: SortedTable[] = [];
  private changed = false;

  constructor(
    private readonly database: Database,
    private readonly cache: BlockCache,
  ) {}

  /** @param owner the predicate, for the kinds that have one */
  get(kind: TableKind, owner = 0): SortedTable {
    let table = this.open[kind].get(owner);
    if (!table) {
      table = new SortedTable(this.database, this.cache, kind, owner);
      if (table.rows === 0) this.noteEmpty(table);
      this.open[kind].set(owner, table);
    } else if (this.stale.size > 0 && this.stale.delete(table)) {
      table.readFences();
    }
    return table;
  }

  /** The row count of each table of a kind that has rows, by owner in ascending order. */
  sizes(kind: TableKind): ReadonlyMap<number, number> {
    let sizes = this.ownerLists.get(kind);
    if (!sizes) {
      const sql = 'SELECT owner, rows FROM tables WHERE kind = ? AND rows > 0 ORDER BY owner';
      sizes = new Map(this.database.rows<[number, number]>(sql, kind));
      this.ownerLists.set(kind, sizes);
    }
    return sizes;
  }

  /** `rows` are sorted and distinct. Returns how many were new. */
  insert(kind: TableKind, owner: number, rows: Int32Array[]): number {
    const table = this.get(kind, owner);
    return this.record(table, insertRows(table, rows));
  }

  /** `rows` are sorted and distinct. Returns how many were there. */
  remove(kind: TableKind, owner: number, rows: Int32Array[]): number {
    const table = this.get(kind, owner);
    return this.record(table, removeRows(table, rows));
  }

  /** Empties one table, or by default all of a kind. */
  clear(kind: TableKind, owners: number[] = [...this.sizes(kind).keys()]): void {
    for (const owner of owners) {
      const table = this.get(kind, owner);
      const { rows } = table;
      removeAllRows(table);
      this.record(table, rows);
    }
  }

  /** Negates the owners of a kind's tables and returns them, so that new tables can be filled from the old. */
  setAside(kind: TableKind): number[] {
    for (const name of ['tables', 'fences'])
      this.database.run(`UPDATE ${name} SET owner = -owner WHERE kind = ?`, kind);
    this.open[kind].clear();
    this.ownerLists.delete(kind);
    return [...this.sizes(kind).keys()].reverse();
  }

  /** Called as a transaction begins. Returns whether another connection has changed anything. */
  catchUp(): boolean {
    this.changed = false;
    const version = this.database.counter('version');
    if (version === this.version) return false;
    if (this.version >= 0) {
      const sql = 'SELECT kind, owner FROM tables WHERE version > ?';
      for (const [kind, owner] of this.database.rows<[TableKind, number]>(sql, this.version)) {
        const table = this.open[kind].get(owner);
        if (table) this.stale.add(table);
        this.ownerLists.delete(kind);
      }
    }
    this.version = version;
    return true;
  }

  /** Drops all that was read: after a rollback, block ids and version numbers are handed out again. */
  forget(): void {
    for (const tables of this.open) tables.clear();
    this.stale.clear();
    this.empties = [];
    this.ownerLists.clear();
    this.version = -1;
  }

  /** Queries can name any number of terms that are no predicate. */
  private noteEmpty(table: SortedTable): void {
    if (this.empties.length === MAX_EMPTY_TABLES) {
      for (const old of this.empties.splice(0)) {
        if (old.rows > 0 || this.open[old.kind].get(old.owner) !== old) continue;
        this.open[old.kind].delete(old.owner);
        this.stale.delete(old);
      }
    }
    this.empties.push(table);
  }

  private record(table: SortedTable, changedRows: number): number {
    if (changedRows === 0) return 0;
    if (!this.changed) this.version = this.database.increase('version');
    this.changed = true;
    // An emptied table keeps its row, which tells other connections of the change.
    this.database.run(
      'INSERT OR REPLACE INTO tables VALUES (?, ?, ?, ?)',
      table.kind,
      table.owner,
      table.rows,
      this.version,
    );
    this.ownerLists.delete(table.kind);
    return changedRows;
  }
}
