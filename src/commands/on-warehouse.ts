// Commands when the data is in a warehouse. The task's store is then the catalog: it has the indexes, and no quads.
import type { Task, WarehouseSettings } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import type { LoadReport } from '../ingest/load.js';
import { Stages } from '../patterns/build/stages.js';
import { Catalog, isSnapshot } from '../patterns/catalog.js';
import { followWarehouse } from '../warehouse/freshness.js';
import { endRequest, requestOf } from '../warehouse/query/request.js';
import type { CommandName } from './commands.js';
import type { LoadCall } from './load.js';

type RunAsUsual = (name: CommandName, call: unknown, task: Task) => Promise<unknown>;

const WRITES = new Set<CommandName>(['update', 'graphStore', 'infer', 'partition', 'loadOnce']);
/** These reach quads through the buses alone, if at all. */
const SUPPORTED = new Set<CommandName>([
  'query',
  'explain',
  'serviceDescription',
  'get',
  'indexes',
  'checkStatement',
  'suggest',
  'define',
  'shards',
  'publish',
  'sweep',
]);

export async function runOnWarehouse(
  name: CommandName,
  call: unknown,
  task: Task,
  { folder }: WarehouseSettings,
  runAsUsual: RunAsUsual,
): Promise<unknown> {
  await check(name, task);
  try {
    if (name === 'load') return await load(call as LoadCall, task, folder, runAsUsual);
    await followWarehouse(folder, task);
    const result = await runAsUsual(name, call, task);
    if (name === 'define') await followWarehouse(folder, task);
    return name === 'explain' ? { ...(result as object), spark: requestOf(task).statements } : result;
  } finally {
    endRequest(task);
  }
}

async function check(name: CommandName, { store, settings }: Task): Promise<void> {
  if (WRITES.has(name)) {
    throw new SparqlpError('forbidden', 'a warehouse changes only by batch loads: use sparqlp load --warehouse');
  }
  if (name !== 'load' && !SUPPORTED.has(name)) {
    throw new SparqlpError(
      'bad-request',
      `${name} needs an embedded store; a warehouse answers queries, DEFINE and GET`,
    );
  }
  if (settings.executor === 'comunica')
    throw new SparqlpError('bad-request', '--executor comunica cannot read a warehouse');
  if (await store.read(() => store.quads.count > 0)) {
    throw new SparqlpError(
      'conflict',
      `${store.database.folder} holds data; with --warehouse, --store names a folder for the indexes alone`,
    );
  }
}

async function load(call: LoadCall, task: Task, folder: string, runAsUsual: RunAsUsual): Promise<LoadReport> {
  const { loadWarehouse } = await import('../warehouse/load/load.js');
  const stages = new Stages((progress) => task.progress(progress));
  const report = { ...(await loadWarehouse(call, task, stages)), stages: stages.report() };
  await followWarehouse(folder, task);
  const served = await task.store.read(() => Catalog.of(task.store.database).served());
  for (const index of served) {
    const { name, state, unionDefaultGraph = task.settings.unionDefaultGraph } = index;
    if (state !== 'outdated' || isSnapshot(index)) continue;
    try {
      await runAsUsual('define', { type: 'rebuild', name }, withUnion(task, unionDefaultGraph));
    } catch (error) {
      if (!(error instanceof SparqlpError)) throw error;
      task.progress({ stage: 'indexes', warning: `the data is loaded, but ${name} is out of date: ${error.message}` });
    }
  }
  return report;
}

/** An index is rebuilt under the setting that it was defined under. */
function withUnion(task: Task, unionDefaultGraph: boolean): Task {
  return {
    store: task.store,
    settings: { ...task.settings, unionDefaultGraph },
    budget: task.budget,
    signal: task.signal,
    input: () => task.input(),
    send: (document) => task.send(document),
    progress: (progress) => task.progress(progress),
  };
}
