import { Buses } from '../../engine/buses.js';
import type { Task } from '../../engine/task.js';
import type { Definition } from '../definition.js';
import { Allowance } from '../upkeep/allowance.js';
import { directSolver, type Solver } from './evaluate.js';
import type { Stages } from './stages.js';

/** Each pattern gets the whole memory budget anew. */
export async function buildSolver(definition: Definition, task: Task, _stages: Stages): Promise<Solver> {
  const options = definition.planOptions(task.settings.unionDefaultGraph);
  if (!definition.isSnapshot)
    return (pattern, variables) => directSolver(task.store, new Allowance(task), options)(pattern, variables);
  const buses = await Buses.of(task);
  return async (pattern, variables) => {
    const execution = await buses.execute(await buses.plan(pattern, options));
    return { rows: execution.rows(variables), terms: execution.terms };
  };
}
