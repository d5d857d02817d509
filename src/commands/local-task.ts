import { DEFAULT_SETTINGS, type Settings, type Task } from '../engine/task.js';
import { Budget } from '../execute/budget.js';
import type { Store } from '../store/store.js';

export interface LocalTaskOptions extends Partial<Pick<Task, 'input' | 'send' | 'progress'>> {
  settings?: Partial<Settings>;
  timeoutMs?: number;
}

/** A task for running a command in the caller's own thread. */
export function localTask(store: Store, options: LocalTaskOptions = {}): Task {
  const { timeoutMs } = options;
  const settings = { ...DEFAULT_SETTINGS, ...options.settings };
  return {
    store,
    settings,
    budget: new Budget({ deadline: timeoutMs && Date.now() + timeoutMs, memoryBytes: settings.queryMemoryBytes }),
    signal: timeoutMs ? AbortSignal.timeout(timeoutMs) : new AbortController().signal,
    input: options.input ?? (() => process.stdin),
    send: options.send ?? (() => Promise.reject(new Error('the command sent a document that no one expected'))),
    progress: options.progress ?? (() => {}),
  };
}
