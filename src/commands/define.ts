import type { Task } from '../engine/task.js';
import { Build, exclusively, type Prepared } from '../patterns/build/build.js';
import { type StageReport, Stages } from '../patterns/build/stages.js';
import { sweep } from '../patterns/build/sweep.js';
import { Catalog } from '../patterns/catalog.js';
import { type Order, orderOf, type StatementCall } from '../patterns/statements.js';
import type { IndexSize } from '../patterns/values/key-value.js';

/** The size is that of the index after the statement, when there is one. */
export interface IndexReport extends Partial<IndexSize> {
  name: string;
  outcome: Order['outcome'];
  stages: StageReport[];
}

/** Carries out a DEFINE, a REFRESH or an UNDEFINE. A build commits many times, and holds up no one for long. */
export async function run(call: StatementCall & { prepared?: Prepared }, task: Task): Promise<IndexReport> {
  const { store } = task;
  const catalog = Catalog.of(store.database);
  const stages = new Stages((progress) => task.progress(progress));
  let order = await store.read(() => orderOf(call, task));
  if (order.outcome === 'undefined') {
    const { name } = order;
    await store.write(
      () => {
        for (const version of catalog.versions()) if (version.name === name) catalog.setState(version.id, 'retired');
      },
      () => task.budget.check(),
    );
  }
  if ('definition' in order) {
    order = await exclusively(task, stages, async () => {
      // The build that this one waited for may have done its work.
      const now = await store.read(() => orderOf(call, task));
      if ('definition' in now)
        await new Build(now.definition, now.source, task, stages).run(now.outcome === 'refreshed', call.prepared);
      return now;
    });
  } else {
    await sweep(store);
    if (order.outcome === 'undefined') store.compact();
  }
  const { name, outcome } = order;
  return store.read(() => {
    const index = catalog.find(name);
    return { name, outcome, ...(index && catalog.sizeOf(index.id)), stages: stages.report() };
  });
}
