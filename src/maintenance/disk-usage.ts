import type { Database } from '../storage/database.js';
import { TableKind } from '../storage/schema.js';

/** Bytes of the store's file. The parts add up to `total`. */
export interface DiskUsage {
  total: number;
  /** The sorted blocks of quads, in all their orders. */
  quads: number;
  /** Terms, the parts of IRIs, and the hash tables that find them. */
  dictionary: number;
  /** The lists of graphs, of each term's predicates, and of what each partition holds. */
  lookupTables: number;
  patternIndexes: number;
  /** Pages that later writes will reuse. */
  free: number;
  /** SQLite's own structures, block boundaries, settings and the unused ends of pages. */
  other: number;
}

const INDEX_PAGES = `
  SELECT sum(pgsize) FROM dbstat('main', 1)
  WHERE name IN (SELECT name FROM sqlite_schema WHERE tbl_name GLOB 'index*')`;

/** Inside a read. */
export function diskUsage(database: Database): DiskUsage {
  const pragma = (name: string): number => database.sqlite.pragma(name, { simple: true }) as number;
  const sum = (sql: string): number => database.value<number | null>(sql) ?? 0;
  const parts = {
    quads: 0,
    dictionary: sum('SELECT sum(length(data)) FROM terms') + sum('SELECT sum(length(data)) FROM parts'),
    lookupTables: 0,
    patternIndexes: sum(INDEX_PAGES),
    free: pragma('freelist_count') * pragma('page_size'),
  };
  const byKind = 'SELECT kind, sum(length(data)) FROM fences JOIN blocks ON id = block GROUP BY kind';
  for (const [kind, bytes] of database.rows<[TableKind, number]>(byKind)) {
    if (kind <= TableKind.graphSubjectObject) parts.quads += bytes;
    else if (kind === TableKind.termHashes || kind === TableKind.partHashes) parts.dictionary += bytes;
    else parts.lookupTables += bytes;
  }
  const total = pragma('page_count') * pragma('page_size');
  return { total, ...parts, other: Object.values(parts).reduce((left, bytes) => left - bytes, total) };
}
