// A connection to a store's SQLite file: opening, format checks, statements and settings.
import { accessSync, constants, existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import Sqlite from 'better-sqlite3';
import { messageOf, SparqlpError } from '../errors.js';
import { APPLICATION_ID, FORMAT_VERSION, SCHEMA } from './schema.js';

export const DATABASE_FILE = 'store.sqlite';

/** Opening can meet another connection's recovery or final checkpoint, which are brief. */
export const BUSY_TIMEOUT_MS = 10_000;
const WAL_LIMIT_BYTES = 16 << 20;

export class Database {
  readonly sqlite: Sqlite.Database;
  private readonly statements = new Map<string, Sqlite.Statement>();

  /** @param create whether to make the store when `folder` has none */
  constructor(
    readonly folder: string,
    create: boolean,
  ) {
    const file = join(folder, DATABASE_FILE);
    if (!create && !existsSync(file) && !isDenied(folder, constants.X_OK)) {
      throw new SparqlpError('store', `there is no store in ${folder}; "sparqlp load" and "sparqlp serve" create one`);
    }
    let sqlite: Sqlite.Database | undefined;
    try {
      if (create) mkdirSync(folder, { recursive: true });
      sqlite = new Sqlite(file, { timeout: BUSY_TIMEOUT_MS });
      if (isBlank(sqlite)) initialise(sqlite);
      checkFormat(sqlite);
      sqlite.pragma('synchronous = FULL');
      sqlite.pragma(`journal_size_limit = ${WAL_LIMIT_BYTES}`);
    } catch (error) {
      sqlite?.close();
      const cause = isDenied(folder, constants.W_OK)
        ? `this user may not write to ${folder}, where even a reader keeps its locks`
        : messageOf(error);
      throw new SparqlpError('store', `cannot open the store in ${folder}: ${cause}`);
    }
    this.sqlite = sqlite;
  }

  /** A prepared statement, kept for the next caller with the same text. */
  statement(sql: string): Sqlite.Statement {
    let statement = this.statements.get(sql);
    if (!statement) {
      statement = this.sqlite.prepare(sql);
      this.statements.set(sql, statement);
    }
    return statement;
  }

  /** The first column of the first row. */
  value<Value>(sql: string, ...parameters: unknown[]): Value | undefined {
    return this.statement(sql)
      .pluck()
      .get(...parameters) as Value | undefined;
  }

  /** Every row, as an array of its columns. */
  rows<Row extends unknown[]>(sql: string, ...parameters: unknown[]): Row[] {
    return this.statement(sql)
      .raw()
      .all(...parameters) as Row[];
  }

  run(sql: string, ...parameters: unknown[]): Sqlite.RunResult {
    return this.statement(sql).run(...parameters);
  }

  setting<Value extends number | string | Buffer>(key: string): Value | undefined {
    return this.value<Value>('SELECT value FROM meta WHERE key = ?', key);
  }

  counter(key: string): number {
    return this.setting<number>(key) ?? 0;
  }

  set(key: string, value: number | string | Buffer): void {
    this.run('INSERT OR REPLACE INTO meta VALUES (?, ?)', key, value);
  }

  /** Adds to a counter and returns its new value. */
  increase(key: string, by = 1): number {
    const value = this.counter(key) + by;
    this.set(key, value);
    return value;
  }

  close(): void {
    this.sqlite.close();
  }
}

function isDenied(folder: string, mode: number): boolean {
  try {
    accessSync(folder, mode);
    return false;
  } catch (error) {
    return ['EACCES', 'EPERM', 'EROFS'].includes((error as NodeJS.ErrnoException).code ?? '');
  }
}

function isBlank(sqlite: Sqlite.Database): boolean {
  return sqlite.prepare('SELECT count(*) FROM sqlite_schema').pluck().get() === 0;
}

function initialise(sqlite: Sqlite.Database): void {
  sqlite.pragma('auto_vacuum = INCREMENTAL');
  sqlite.pragma('journal_mode = WAL');
  sqlite
    .transaction(() => {
      // Another process may have won the race to create the store.
      if (!isBlank(sqlite)) return;
      sqlite.exec(SCHEMA);
      sqlite.pragma(`application_id = ${APPLICATION_ID}`);
      sqlite.pragma(`user_version = ${FORMAT_VERSION}`);
    })
    .immediate();
}

function checkFormat(sqlite: Sqlite.Database): void {
  if (sqlite.pragma('application_id', { simple: true }) !== APPLICATION_ID) {
    throw new Error(`${DATABASE_FILE} is not a sparqlp store`);
  }
  const version = sqlite.pragma('user_version', { simple: true });
  if (version !== FORMAT_VERSION) {
    throw new Error(`it has format version ${version}, and this release reads ${FORMAT_VERSION}; upgrade sparqlp`);
  }
}

export function mayBeFullDisk(error: unknown): boolean {
  return error instanceof Sqlite.SqliteError && /^SQLITE_(FULL|IOERR)/.test(error.code);
}

/** Restates SQLite's failures for users, and passes any other error through. */
export function explainStoreError(error: unknown): unknown {
  if (!(error instanceof Sqlite.SqliteError)) return error;
  if (error.code.startsWith('SQLITE_BUSY')) return new SparqlpError('busy', 'another process is writing to the store');
  if (error.code.startsWith('SQLITE_READONLY')) {
    return new SparqlpError('store', "this user may not write to the store's files; nothing was changed");
  }
  if (mayBeFullDisk(error)) {
    const cause = error.code === 'SQLITE_FULL' ? 'the disk is full' : `the disk is full or failing (${error.code})`;
    return new SparqlpError('store', `${cause}; nothing was changed`);
  }
  return new SparqlpError('store', `the store failed: ${error.message}`);
}
