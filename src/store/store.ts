import { setTimeout as sleep } from 'node:timers/promises';
import { Dictionary } from '../dictionary/dictionary.js';
import { SparqlpError } from '../errors.js';
import { BlockCache } from '../storage/block-cache.js';
import { BUSY_TIMEOUT_MS, Database, explainStoreError, mayBeFullDisk } from '../storage/database.js';
import { Tables } from '../storage/tables.js';
import { Quads } from './quads.js';

export const DEFAULT_CACHE_BYTES = 512 << 20;
const WRITE_WAIT_MS = 60_000;
const WRITE_RETRY_MS = 5;

export interface StoreOptions {
  create?: boolean;
  /** The most that this connection keeps of decoded blocks. */
  cacheBytes?: number;
}

/**
 * One thread's connection to a store. Everything is read inside `read` or `write`, one at a time, and so
 * from one snapshot, whatever other threads and processes write meanwhile.
 */
export class Store {
  readonly database: Database;
  readonly cache: BlockCache;
  readonly tables: Tables;
  readonly dictionary: Dictionary;
  readonly quads: Quads;
  /** Counts the times that terms were renumbered. Ids mean nothing across epochs. */
  epoch = -1;
  /** Two reads with the same number see the same commits, of whatever kind. */
  snapshot = 0;
  /** SQLite's count of other connections' commits, as of the last read. */
  private dataVersion: number | undefined;
  private isReadingNow = false;

  constructor(folder: string, { create = false, cacheBytes = DEFAULT_CACHE_BYTES }: StoreOptions = {}) {
    this.database = new Database(folder, create);
    this.cache = new BlockCache(cacheBytes);
    this.tables = new Tables(this.database, this.cache);
    this.dictionary = new Dictionary(this.database, this.tables, this.cache);
    this.quads = new Quads(this.tables);
  }

  /** Grows with every transaction that changes the quads or the dictionary. */
  get version(): number {
    return this.tables.version;
  }

  async read<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    this.database.run('BEGIN');
    try {
      this.takeSnapshot();
      return await work();
    } catch (error) {
      throw explainStoreError(error);
    } finally {
      this.endRead();
    }
  }

  /**
   * For a connection that requests share: no other can come between the start of `work` and its end. Inside another
   * such read it takes that one's snapshot, so requests that arrive together need only one.
   */
  readNow<Result>(work: () => Result): Result {
    if (this.isReadingNow && this.database.sqlite.inTransaction) return work();
    this.database.run('BEGIN');
    try {
      this.takeSnapshot();
      this.isReadingNow = true;
      return work();
    } catch (error) {
      throw explainStoreError(error);
    } finally {
      this.isReadingNow = false;
      this.endRead();
    }
  }

  /**
   * All or nothing, and on disk when it returns.
   * @param checkCancelled called while waiting for another writer; it throws to give up
   */
  async write<Result>(work: () => Result | Promise<Result>, checkCancelled?: () => void): Promise<Result> {
    await this.beginWrite(checkCancelled);
    this.dataVersion = undefined;
    try {
      this.catchUp();
      const result = await work();
      this.database.run('COMMIT');
      return result;
    } catch (error) {
      if (this.database.sqlite.inTransaction) this.database.run('ROLLBACK');
      this.forget();
      // What the write had put in the log would go on filling the disk.
      if (mayBeFullDisk(error)) this.tidy('wal_checkpoint(TRUNCATE)');
      throw explainStoreError(error);
    }
  }

  /** Inside `write`: a failure of `work` undoes its changes alone, and is passed on. */
  async attempt<Result>(work: () => Result | Promise<Result>): Promise<Result> {
    this.database.run('SAVEPOINT attempt');
    try {
      const result = await work();
      this.database.run('RELEASE attempt');
      return result;
    } catch (error) {
      if (!this.database.sqlite.inTransaction) throw explainStoreError(error);
      this.database.run('ROLLBACK TO attempt');
      this.database.run('RELEASE attempt');
      this.forget();
      this.catchUp();
      throw explainStoreError(error);
    }
  }

  /** Inside `write`: a prefix that makes the blank node labels of one document or request unique for ever. */
  newBlankPrefix(): string {
    return `b${this.database.increase('blankScopes').toString(36)}_`;
  }

  /** Inside `write`, once terms have been renumbered: every connection drops all that it has read. */
  beginEpoch(): void {
    this.database.increase('epoch');
    this.database.run('DELETE FROM tables WHERE rows = 0');
    this.forget();
    this.catchUp();
  }

  /** Gives free pages back to the file system and empties the write-ahead log, as far as readers allow. */
  compact(): void {
    this.tidy('incremental_vacuum');
    this.tidy('wal_checkpoint(TRUNCATE)');
  }

  close(): void {
    this.database.close();
  }

  private tidy(pragma: string): void {
    const { sqlite } = this.database;
    sqlite.pragma('busy_timeout = 0');
    try {
      sqlite.pragma(pragma);
    } catch {
      // A busy store or a full disk only leaves the files larger.
    } finally {
      sqlite.pragma(`busy_timeout = ${BUSY_TIMEOUT_MS}`);
    }
  }

  private takeSnapshot(): void {
    const dataVersion = this.database.value<number>('PRAGMA data_version');
    if (dataVersion === this.dataVersion) return;
    this.catchUp();
    this.dataVersion = dataVersion;
    this.snapshot++;
  }

  private endRead(): void {
    if (this.database.sqlite.inTransaction) this.database.run('COMMIT');
  }

  private async beginWrite(checkCancelled?: () => void): Promise<void> {
    const { database } = this;
    const deadline = Date.now() + WRITE_WAIT_MS;
    for (;;) {
      // SQLite's own waiting would block the thread and could not be cancelled.
      database.sqlite.pragma('busy_timeout = 0');
      try {
        database.run('BEGIN IMMEDIATE');
        return;
      } catch (thrown) {
        const error = explainStoreError(thrown);
        if (!(error instanceof SparqlpError && error.code === 'busy') || Date.now() > deadline) throw error;
      } finally {
        database.sqlite.pragma(`busy_timeout = ${BUSY_TIMEOUT_MS}`);
      }
      checkCancelled?.();
      await sleep(WRITE_RETRY_MS);
    }
  }

  private catchUp(): void {
    if (!this.tables.catchUp()) return;
    const epoch = this.database.counter('epoch');
    if (epoch !== this.epoch) {
      this.forget();
      this.tables.catchUp();
      this.epoch = epoch;
    }
    this.dictionary.catchUp();
  }

  private forget(): void {
    this.tables.forget();
    this.dictionary.forget();
    this.cache.clear();
  }
}
