import type { Task } from '../../engine/task.js';
import { Execution } from '../../execute/execution.js';
import { planPattern } from '../../plan/planner.js';
import type { Definition } from '../definition.js';
import { Allowance } from '../upkeep/allowance.js';
import { busSolver, type Solver } from './evaluate.js';
import { Recycler } from './recycler.js';
import type { Stages } from './stages.js';

/** Each pattern gets the whole memory budget anew. */
export function buildSolver(definition: Definition, task: Task, stages: Stages): Solver {
  const { store, settings } = task;
  const options = definition.planOptions(settings.unionDefaultGraph);
  if (definition.isSnapshot) return busSolver(task, options);
  const maxRecycledBytes = Math.min(settings.cacheBytes / 2, settings.queryMemoryBytes / 4);
  return (pattern, variables) => {
    const budget = new Allowance(task);
    const { plan, input, recycled } = Recycler.of(store).start(
      planPattern(pattern, store, options),
      budget,
      maxRecycledBytes,
    );
    if (recycled)
      stages.note('joining', `recycled the join of ${recycled.patterns} triple patterns: ${recycled.rows} rows`);
    const execution = new Execution(plan, store, budget);
    return { rows: execution.rows(variables, input), terms: execution.terms };
  };
}
