import { statSync } from 'node:fs';
import { join } from 'node:path';
import type { Task } from '../engine/task.js';
import { publishFolder } from '../maintenance/publish-folder.js';
import { DATABASE_FILE } from '../storage/database.js';

export interface BackupCall {
  /** New or empty. */
  folder: string;
}

export interface BackupReport {
  quads: number;
  bytes: number;
}

const PAGES_PER_STEP = 2048;

/** Copies one snapshot, while others go on reading and writing. The copy is a store. */
export function run(call: BackupCall, task: Task): Promise<BackupReport> {
  const { store, budget } = task;
  return publishFolder(call.folder, (folder) =>
    // Outside a transaction, SQLite would start the copy again after every write.
    store.read(async () => {
      const file = join(folder, DATABASE_FILE);
      await store.database.sqlite.backup(file, {
        progress: ({ totalPages, remainingPages }) => {
          budget.check();
          task.progress({ stage: 'copying', fraction: 1 - remainingPages / totalPages });
          return PAGES_PER_STEP;
        },
      });
      return { quads: store.quads.count, bytes: statSync(file).size };
    }),
  );
}
