import type { RequestText } from '../engine/prepare.js';
import type { Task } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import { DEFAULT_LOAD_MEMORY } from '../ingest/load.js';
import { DEFAULT_LAYOUT, type LayoutOptions, MAX_PARTITIONS, STRATEGIES } from '../partition/options.js';
import { relayout } from '../partition/relayout.js';
import { type LayoutReport, reportLayout } from '../partition/report.js';
import { measureWorkload, type WorkloadMeasures } from '../partition/workload.js';
import type { Plan } from '../plan/plan.js';
import { storeSource } from '../schema/triple-source.js';

export interface PartitionCall extends Partial<LayoutOptions> {
  /** Queries by which to compare the strategies. They do not change the layout. */
  workload?: (RequestText & { name: string })[];
  memoryBytes?: number;
}

export interface PartitionResult extends LayoutReport {
  workload?: WorkloadMeasures[];
}

/** Lays the store out again. No quad changes, so nothing that is derived from their text needs to hear of it. */
export async function run(call: PartitionCall, task: Task): Promise<PartitionResult> {
  const { store, budget } = task;
  const { strategy = DEFAULT_LAYOUT.strategy, partitions = DEFAULT_LAYOUT.partitions } = call;
  if (!STRATEGIES.includes(strategy)) {
    throw new SparqlpError('bad-request', `the strategy must be one of ${STRATEGIES.join(', ')}`);
  }
  if (!(Number.isInteger(partitions) && partitions >= 1 && partitions <= MAX_PARTITIONS)) {
    throw new SparqlpError('bad-request', `the number of partitions must be from 1 to ${MAX_PARTITIONS}`);
  }
  const check = (): void => budget.check();
  const result = await store.write(async (): Promise<PartitionResult> => {
    // Planned first, so that a faulty query is refused before any long work.
    const queries = call.workload && (await planAll(call.workload, task));
    layOut(task, { strategy, partitions }, call.memoryBytes);
    const workload = queries && measureWorkload(store, storeSource(store, check), queries, partitions);
    return { ...reportLayout(store, check), workload };
  }, check);
  store.compact();
  return result;
}

/** Inside a write in which no one holds an id. */
export function layOut(task: Task, options: LayoutOptions, memoryBytes: number = DEFAULT_LOAD_MEMORY): void {
  const onProgress = (stage: string, fraction?: number): void => {
    task.budget.check();
    task.progress({ stage, fraction });
  };
  relayout(task.store, { ...options, memoryBytes, onProgress });
}

async function planAll(
  workload: NonNullable<PartitionCall['workload']>,
  task: Task,
): Promise<{ name: string; plan: Plan }[]> {
  if (workload.length === 0) throw new SparqlpError('bad-request', 'the workload has no queries');
  const [{ parseRequest }, { planPattern }] = await Promise.all([
    import('../../grammar/parse.js'),
    import('../plan/planner.js'),
  ]);
  return workload.map(({ name, text, baseIri }) => {
    try {
      const request = parseRequest(text, { baseIri });
      if (!('pattern' in request)) throw new SparqlpError('bad-request', 'a workload holds only queries');
      return { name, plan: planPattern(request.pattern, task.store, { dataset: request.dataset }) };
    } catch (error) {
      throw error instanceof SparqlpError
        ? new SparqlpError(error.code, error.reason, { ...error.place, file: name })
        : error;
    }
  });
}
