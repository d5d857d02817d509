// Runs a command in this thread, with the terminal as its caller. A signal may end the process at any point:
// SQLite then drops the open transaction.
import { type CallOf, type CommandName, type ResultOf, runCommand } from '../commands/commands.js';
import type { Store } from '../store/store.js';
import { type StoreFlags, settingsOf } from './options.js';
import { printDocument } from './output.js';
import { ProgressBar } from './progress-bar.js';

/** Opens the store, which must exist, for this one command. */
export async function run<Name extends CommandName>(
  name: Name,
  call: CallOf<Name>,
  flags: StoreFlags,
): Promise<ResultOf<Name>> {
  const { Store } = await import('../store/store.js');
  const store = new Store(flags.store, { create: flags.warehouse !== undefined });
  try {
    return await runOn(store, name, call, flags);
  } finally {
    store.close();
  }
}

export async function runOn<Name extends CommandName>(
  store: Store,
  name: Name,
  call: CallOf<Name>,
  flags: StoreFlags,
): Promise<ResultOf<Name>> {
  const { localTask } = await import('../commands/local-task.js');
  const bar = new ProgressBar();
  const task = localTask(store, {
    settings: settingsOf(flags),
    timeoutMs: flags.timeout ? Math.ceil(flags.timeout * 1000) : undefined,
    progress: (progress) => bar.show(progress),
    send: (document) => {
      bar.clear();
      return printDocument(document);
    },
  });
  try {
    return await runCommand(name, call, task);
  } finally {
    bar.clear();
  }
}
