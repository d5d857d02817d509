// Everything that can be asked of a store. Calls and results are plain data, so a command runs alike in a
// worker thread and in the caller's own. Each is loaded when it is first used, which keeps start-up short.
import type { Task } from '../engine/task.js';

/** `writes` says whether the command must wait its turn with the one writer. */
export const COMMANDS = {
  query: { writes: false, load: () => import('./query.js') },
  serviceDescription: { writes: false, load: () => import('./service-description.js') },
  explain: { writes: false, load: () => import('./explain.js') },
  dump: { writes: false, load: () => import('./dump.js') },
  schema: { writes: false, load: () => import('./schema.js') },
  partitions: { writes: false, load: () => import('./partitions.js') },
  export: { writes: false, load: () => import('./export.js') },
  stats: { writes: false, load: () => import('./stats.js') },
  backup: { writes: false, load: () => import('./backup.js') },
  check: { writes: false, load: () => import('./check.js') },

  load: { writes: true, load: () => import('./load.js') },
  infer: { writes: true, load: () => import('./infer.js') },
  partition: { writes: true, load: () => import('./partition.js') },
  graphStore: { writes: true, load: () => import('./graph-store.js') },
  loadOnce: { writes: true, load: () => import('./load-once.js') },
  update: { writes: true, load: () => import('./update.js') },

  get: { writes: false, load: () => import('./get.js') },
  indexes: { writes: false, load: () => import('./indexes.js') },
  checkStatement: { writes: false, load: () => import('./check-statement.js') },
  suggest: { writes: false, load: () => import('./suggest.js') },
  define: { writes: true, load: () => import('./define.js') },
  shards: { writes: false, load: () => import('./shards.js') },
  publish: { writes: true, load: () => import('./publish.js') },
  sweep: { writes: true, load: () => import('./sweep.js') },
};

export type CommandName = keyof typeof COMMANDS;
type Run<Name extends CommandName> = Awaited<ReturnType<(typeof COMMANDS)[Name]['load']>>['run'];
export type CallOf<Name extends CommandName> = Parameters<Run<Name>>[0];
export type ResultOf<Name extends CommandName> = Awaited<ReturnType<Run<Name>>>;

type AnyRun = (call: unknown, task: Task) => Promise<unknown>;
/** `import` costs tens of microseconds even when the module is loaded. */
const loaded = new Map<CommandName, AnyRun>();

export async function runCommand<Name extends CommandName>(
  name: Name,
  call: CallOf<Name>,
  task: Task,
): Promise<ResultOf<Name>> {
  const { warehouse } = task.settings;
  if (!warehouse) return (await runAsUsual(name, call, task)) as ResultOf<Name>;
  const { runOnWarehouse } = await import('./on-warehouse.js');
  return (await runOnWarehouse(name, call, task, warehouse, runAsUsual)) as ResultOf<Name>;
}

async function runAsUsual(name: CommandName, call: unknown, task: Task): Promise<unknown> {
  if (!loaded.has(name)) loaded.set(name, (await COMMANDS[name].load()).run as AnyRun);
  return (loaded.get(name) as AnyRun)(call, task);
}
