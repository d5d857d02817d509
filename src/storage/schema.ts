// The SQLite schema. docs/storage.md explains it; any change to it or to a block's encoding needs a new
// format version and a migration.

export const FORMAT_VERSION = 1;

/** "SPQP", which tells our files from other SQLite databases. */
export const APPLICATION_ID = 0x53505150;

export const SCHEMA = `
  CREATE TABLE meta (key TEXT PRIMARY KEY, value ANY NOT NULL) STRICT, WITHOUT ROWID;

  CREATE TABLE terms (block INTEGER PRIMARY KEY, data BLOB NOT NULL) STRICT;
  CREATE TABLE parts (block INTEGER PRIMARY KEY, data BLOB NOT NULL) STRICT;

  CREATE TABLE tables (
    kind INTEGER NOT NULL, owner INTEGER NOT NULL, rows INTEGER NOT NULL, version INTEGER NOT NULL,
    PRIMARY KEY (kind, owner)
  ) STRICT, WITHOUT ROWID;
  CREATE INDEX tables_by_version ON tables (version);

  CREATE TABLE fences (
    kind INTEGER NOT NULL, owner INTEGER NOT NULL,
    a INTEGER NOT NULL, b INTEGER NOT NULL, c INTEGER NOT NULL,
    last INTEGER NOT NULL, keys INTEGER NOT NULL, rows INTEGER NOT NULL, block INTEGER NOT NULL,
    PRIMARY KEY (kind, owner, a, b, c)
  ) STRICT, WITHOUT ROWID;

  CREATE TABLE blocks (id INTEGER PRIMARY KEY AUTOINCREMENT, data BLOB NOT NULL) STRICT;

  CREATE TABLE indexes (
    id INTEGER PRIMARY KEY AUTOINCREMENT, name TEXT NOT NULL, state TEXT NOT NULL,
    keys INTEGER NOT NULL DEFAULT 0, rows INTEGER NOT NULL DEFAULT 0, bytes INTEGER NOT NULL DEFAULT 0,
    description TEXT NOT NULL
  ) STRICT;
  CREATE TABLE index_pages (id INTEGER PRIMARY KEY, data BLOB NOT NULL) STRICT;
  CREATE TABLE index_chunks (
    version INTEGER NOT NULL, key TEXT NOT NULL, first INTEGER NOT NULL, rows INTEGER NOT NULL, data BLOB NOT NULL,
    UNIQUE (version, key, first)
  ) STRICT;
  CREATE TABLE index_touched (
    version INTEGER NOT NULL, key TEXT NOT NULL, PRIMARY KEY (version, key)
  ) STRICT, WITHOUT ROWID;
`;

/** The kinds of sorted table, named by their columns. The numbers are stored. */
export const TableKind = {
  // One of each per predicate, for the default graph.
  subjectObject: 0,
  objectSubject: 1,
  // One of each per predicate, for the named graphs. Any set of bound columns is a prefix of one rotation.
  subjectObjectGraph: 2,
  objectGraphSubject: 3,
  graphSubjectObject: 4,
  // The predicates that a term has had in that place. They only widen: a deletion leaves its entry.
  subjectPredicate: 5,
  objectPredicate: 6,
  graphPredicate: 7,
  /** (graph, 1) for each named graph that exists, empty or not. */
  graphs: 8,
  termHashes: 9,
  partHashes: 10,
  /** (last id, partition + 1) for each group of the layout. */
  groupEnds: 11,
  // (class or predicate, group + 1) for each group that has held an instance, subject or object. They only widen.
  instanceGroups: 12,
  subjectGroups: 13,
  objectGroups: 14,
} as const;

export type TableKind = (typeof TableKind)[keyof typeof TableKind];

export function widthOf(kind: TableKind): number {
  return kind >= TableKind.subjectObjectGraph && kind <= TableKind.graphSubjectObject ? 3 : 2;
}
