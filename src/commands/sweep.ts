import type { Task } from '../engine/task.js';
import { sweep } from '../patterns/build/sweep.js';

/** Deletes what killed builds have left behind. */
export function run(_: object, { store }: Task): Promise<void> {
  return sweep(store);
}
