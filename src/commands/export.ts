import type { Task } from '../engine/task.js';
import { exportStore, type Manifest } from '../export/export.js';
import { publishFolder } from '../maintenance/publish-folder.js';

export interface ExportCall {
  /** New or empty. */
  folder: string;
}

export function run(call: ExportCall, task: Task): Promise<Manifest> {
  const { store, budget } = task;
  return publishFolder(call.folder, (folder) =>
    store.read(() => {
      const total = store.quads.count;
      return exportStore(store, folder, (count) => {
        budget.check();
        task.progress({ stage: 'exporting', count, fraction: count / total });
      });
    }),
  );
}
