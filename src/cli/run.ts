// Runs a command with the terminal as its caller. A signal may end the process at any point: SQLite then drops the
// open transaction.
import { type CallOf, type CommandName, type ResultOf, runCommand } from '../commands/commands.js';
import type { LaneName } from '../pool/pool.js';
import type { Store } from '../store/store.js';
import { type StoreFlags, settingsOf } from './options.js';
import { printDocument } from './output.js';
import { ProgressBar } from './progress-bar.js';
import { STOP_SIGNALS } from './signals.js';

/** Opens the store, which must exist, for this one command, which runs in this thread. */
export async function run<Name extends CommandName>(
  name: Name,
  call: CallOf<Name>,
  flags: StoreFlags,
): Promise<ResultOf<Name>> {
  const { openStore } = await import('./open-store.js');
  const store = openStore(flags.store, name, flags.warehouse !== undefined);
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
    timeoutMs: timeoutOf(flags),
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

/** Starts more slowly than `run`, but this thread stays free to watch the time, and to turn Ctrl-C into a cancellation. */
export async function runInWorker<Name extends CommandName>(
  name: Name,
  call: CallOf<Name>,
  flags: StoreFlags,
  lane?: LaneName,
): Promise<ResultOf<Name>> {
  const { Pool } = await import('../pool/pool.js');
  const pool = new Pool(flags.store, { create: flags.warehouse !== undefined, settings: settingsOf(flags) });
  const bar = new ProgressBar();
  const controller = new AbortController();
  const cancel = (): void => controller.abort();
  for (const signal of STOP_SIGNALS) process.once(signal, cancel);
  let printed: Promise<void> | undefined;
  try {
    const running = pool.run(name, call, {
      lane,
      signal: controller.signal,
      timeoutMs: timeoutOf(flags),
      onProgress: (progress) => bar.show(progress),
      onDocument(document) {
        printed = printDocument(document);
        printed.catch(() => {});
      },
    });
    // A failure to print cancels the command, and is the one to report.
    return await running.finally(() => printed);
  } finally {
    bar.clear();
    for (const signal of STOP_SIGNALS) process.off(signal, cancel);
    await pool.close();
  }
}

function timeoutOf({ timeout }: StoreFlags): number | undefined {
  return timeout ? Math.ceil(timeout * 1000) : undefined;
}
