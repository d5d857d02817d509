// The transaction of every command that changes quads: it also keeps what is derived from them current.
import type { Task } from '../engine/task.js';
import { LayoutUpkeep } from '../partition/index-rows.js';
import { startPatternUpkeep } from '../patterns/upkeep/start.js';
import type { ChangeObserver } from '../store/quads.js';

/** Hears of one transaction's changes. Some may be undone again, by `Store.attempt`. */
export interface Upkeep extends ChangeObserver {
  /** Called after the last change, before the commit. */
  finish(): void | Promise<void>;
}

/** Each starts inside the transaction, and may find that it has nothing to keep. They finish in this order. */
const UPKEEPS: ((task: Task) => Upkeep | undefined | Promise<Upkeep | undefined>)[] = [
  // First, since the queries of the others trust the layout's indexes.
  ({ store }) => new LayoutUpkeep(store),
  startPatternUpkeep,
];

/** @param renumber runs last and unobserved, when no upkeep holds an id any more */
export function write<Result>(
  task: Task,
  work: () => Result | Promise<Result>,
  renumber?: () => Promise<void>,
): Promise<Result> {
  const { store, budget } = task;
  const observed = async (): Promise<Result> => {
    const upkeeps: Upkeep[] = [];
    for (const start of UPKEEPS) {
      const upkeep = await start(task);
      if (upkeep) upkeeps.push(upkeep);
    }
    store.quads.observers = upkeeps;
    try {
      const result = await work();
      for (const upkeep of upkeeps) await upkeep.finish();
      store.quads.observers = [];
      await renumber?.();
      budget.check();
      return result;
    } finally {
      store.quads.observers = [];
    }
  };
  return store.write(observed, () => budget.check());
}
