// Discovering a schema reads every triple, and each visit to the web page asks for it.
import type { SchemaCall } from '../commands/schema.js';
import type { Pool, RunOptions } from '../pool/pool.js';

const MAX_DOCUMENTS = 32;
const SHARE_OF_MEMORY = 1 / 64;

interface Document {
  mediaType: string;
  chunks: Uint8Array[];
}

interface Entry {
  document: Promise<Document>;
  /** Absent until the document is there. */
  bytes?: number;
  /** The signals of those who wait for it. */
  waiting: RunOptions['signal'][];
}

export class SchemaCache {
  /** The least recently used first. */
  private entries = new Map<string, Entry>();
  private version = -1;

  constructor(private readonly pool: Pool) {}

  /** Reflects every commit so far, by any process. Callers at one time share the work, and the first one's time limit. */
  get(call: Required<Pick<SchemaCall, 'format'>> & SchemaCall, limits: RunOptions): Promise<Document> {
    // A worker may read a later version than this, but from then on no one asks for this one.
    const version = this.pool.store.database.counter('version');
    if (version !== this.version) this.entries = new Map();
    this.version = version;

    const key = `${call.eps} ${call.minPoints} ${call.format}`;
    const entry = this.entries.get(key) ?? this.discover(key, call, limits.timeoutMs);
    if (entry.bytes === undefined) entry.waiting.push(limits.signal);
    this.entries.delete(key);
    this.entries.set(key, entry);
    return entry.document;
  }

  private discover(key: string, call: SchemaCall, timeoutMs: number | undefined): Entry {
    const { entries, pool } = this;
    const waiting: Entry['waiting'] = [];
    const forget = (): boolean => entries.get(key) === entry && entries.delete(key);
    const signal = {
      get aborted(): boolean {
        if (waiting.length === 0 || !waiting.every((it) => it?.aborted)) return false;
        // No newcomer may join work that is being cancelled.
        forget();
        return true;
      },
    };
    const read = async (): Promise<Document> => {
      const { mediaType, chunks: arriving } = await pool.document('schema', call, { signal, timeoutMs });
      const chunks: Uint8Array[] = [];
      for await (const chunk of arriving) chunks.push(chunk);
      return { mediaType, chunks };
    };
    const entry: Entry = { document: read(), waiting };
    entry.document.then(({ chunks }) => {
      entry.bytes = chunks.reduce((sum, { length }) => sum + length, 0);
      waiting.length = 0;
      this.trim();
    }, forget);
    return entry;
  }

  private trim(): void {
    let [count, room] = [0, this.pool.memoryBytes * SHARE_OF_MEMORY];
    for (const [key, { bytes }] of [...this.entries].reverse()) {
      if (bytes === undefined) continue;
      if (bytes > room || count === MAX_DOCUMENTS) {
        this.entries.delete(key);
      } else {
        count++;
        room -= bytes;
      }
    }
  }
}
