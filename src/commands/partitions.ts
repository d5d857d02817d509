import type { Task } from '../engine/task.js';
import { type LayoutReport, reportLayout } from '../partition/report.js';

export function run(_call: Record<string, never>, { store, budget }: Task): Promise<LayoutReport> {
  return store.read(() => reportLayout(store, () => budget.check()));
}
