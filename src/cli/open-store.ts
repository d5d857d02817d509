import { existsSync, rmdirSync, rmSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import type { CommandName } from '../commands/commands.js';
import { MEMORY_BYTES } from '../machine.js';
import { DATABASE_FILE } from '../storage/database.js';
import { DEFAULT_CACHE_BYTES, Store } from '../store/store.js';
import { STOP_SIGNALS } from './signals.js';

export function openStore(folder: string, command: CommandName, create: boolean): Store {
  // These two hold up to half of the memory in data that is on its way.
  const share = command === 'load' || command === 'partition' ? 1 / 16 : 1 / 4;
  return new Store(folder, { create, cacheBytes: Math.min(DEFAULT_CACHE_BYTES, MEMORY_BYTES * share) });
}

/** Creates the store if need be. One that is made for the load is removed again if that fails or is interrupted. */
export async function withCreatedStore<Result>(
  folder: string,
  load: (store: Store) => Promise<Result>,
): Promise<Result> {
  const isNew = !existsSync(join(folder, DATABASE_FILE));
  const newFolders: string[] = [];
  for (let path = resolve(folder); !existsSync(path); path = dirname(path)) newFolders.push(path);

  const store = openStore(folder, 'load', true);
  const abandon = (): void => {
    store.close();
    if (isNew) removeIfUnused(folder, newFolders);
  };
  const onSignal = (signal: NodeJS.Signals): void => {
    abandon();
    process.kill(process.pid, signal);
  };
  if (isNew) for (const signal of STOP_SIGNALS) process.once(signal, onSignal);
  try {
    const result = await load(store);
    store.close();
    return result;
  } catch (error) {
    abandon();
    throw error;
  } finally {
    for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
  }
}

/** Another process may have found the new store meanwhile, and then it stays. */
function removeIfUnused(folder: string, newFolders: string[]): void {
  const file = join(folder, DATABASE_FILE);
  try {
    const { database } = new Store(folder);
    const wasWritten = database.value('SELECT 1 FROM meta') !== undefined;
    database.close();
    // The last connection to close deletes the log.
    if (wasWritten || existsSync(`${file}-wal`)) return;
    rmSync(file);
    for (const path of newFolders) rmdirSync(path);
  } catch {
    // What stays is an empty store or a folder with other files, and the first failure is the one to report.
  }
}
