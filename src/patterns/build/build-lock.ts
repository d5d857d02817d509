import { join } from 'node:path';
import Sqlite from 'better-sqlite3';

export const BUILD_LOCK_FILE = 'build.lock';

/**
 * A store has one build at a time, so whoever holds this lock knows that any unfinished version is debris.
 * It is SQLite's lock on an empty file, which the system releases when its holder dies.
 */
export class BuildLock {
  private constructor(private readonly sqlite: Sqlite.Database) {}

  static tryToTake(folder: string): BuildLock | undefined {
    const sqlite = new Sqlite(join(folder, BUILD_LOCK_FILE), { timeout: 0 });
    try {
      sqlite.pragma('journal_mode = MEMORY');
      sqlite.exec('BEGIN IMMEDIATE');
      return new BuildLock(sqlite);
    } catch (error) {
      sqlite.close();
      if (error instanceof Sqlite.SqliteError && error.code.startsWith('SQLITE_BUSY')) return undefined;
      throw error;
    }
  }

  static isTaken(folder: string): boolean {
    const lock = BuildLock.tryToTake(folder);
    lock?.release();
    return lock === undefined;
  }

  release(): void {
    this.sqlite.close();
  }
}
