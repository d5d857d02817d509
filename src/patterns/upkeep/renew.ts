import type { Task } from '../../engine/task.js';
import { directSolver, evaluateValues } from '../build/evaluate.js';
import { Catalog, type IndexVersion } from '../catalog.js';
import type { Definition } from '../definition.js';
import type { IndexSize } from '../values/key-value.js';
import { SqliteValues } from '../values/sqlite-values.js';
import { Allowance, spoilsOnlyIndex } from './allowance.js';

/**
 * Inside a write: works out these keys again and stores them. Returns false when that takes more time, memory
 * or room than it may; the version's values are then of no more use.
 */
export async function renewKeys(
  index: IndexVersion,
  definition: Definition,
  keys: string[],
  task: Task,
  milliseconds: number,
): Promise<boolean> {
  if (keys.length === 0) return true;
  const { store, settings } = task;
  const values = new SqliteValues(store.database);
  const budget = new Allowance(task, milliseconds);
  const solve = directSolver(store, budget, definition.planOptions(index.unionDefaultGraph));
  const options = { keys, folder: store.database.folder, memoryBytes: settings.queryMemoryBytes / 2 };
  const gone = new Set(keys);
  const growth: IndexSize = { keys: 0, rows: 0, bytes: 0 };
  const count = (change: IndexSize): void => {
    growth.keys += change.keys;
    growth.rows += change.rows;
    growth.bytes += change.bytes;
  };
  let isComplete = true;
  try {
    for await (const chunks of evaluateValues(definition, solve, options)) {
      budget.check();
      for (const { key } of chunks) gone.delete(key);
      count(values.put(index.id, chunks, store.version));
    }
    count(values.remove(index.id, [...gone]));
  } catch (error) {
    if (!spoilsOnlyIndex(error)) throw error;
    isComplete = false;
  }
  if (growth.keys === 0 && growth.rows === 0 && growth.bytes === 0) return isComplete;
  return Catalog.of(store.database).grow(index.id, growth) <= settings.maxIndexBytes && isComplete;
}
