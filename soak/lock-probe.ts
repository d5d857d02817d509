import { join } from 'node:path';
import Sqlite from 'better-sqlite3';

/** Whether another process is inside a write transaction on an SQLite file. It leaves no connection open. */
export function isLocked(folder: string, file: string): boolean {
  const sqlite = new Sqlite(join(folder, file), { timeout: 0, fileMustExist: true });
  try {
    sqlite.exec('BEGIN IMMEDIATE; ROLLBACK');
    return false;
  } catch (error) {
    if (error instanceof Sqlite.SqliteError && error.code.startsWith('SQLITE_BUSY')) return true;
    throw error;
  } finally {
    sqlite.close();
  }
}
