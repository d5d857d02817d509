// Working out the values of keys: of all for a build, and of some for a write or an index that is out of date.
import type { Pattern, Variable } from '../../algebra/algebra.js';
import type { Task } from '../../engine/task.js';
import type { Budget } from '../../execute/budget.js';
import { Execution, type IdRows } from '../../execute/execution.js';
import type { TermTable } from '../../execute/term-table.js';
import { type PlanOptions, planPattern } from '../../plan/planner.js';
import type { Store } from '../../store/store.js';
import type { Definition } from '../definition.js';
import { type KeyedChunk, termsOfKey } from '../values/key-value.js';
import type { Row } from '../values/rows.js';
import { emptyValue, encodeGroups } from './encode.js';
import { KeyGroups, keysOf, type SpillOptions } from './key-groups.js';

export interface Solutions {
  rows: Iterable<IdRows>;
  terms: TermTable;
}

/** Gives a pattern's solutions in the definition's dataset. */
export type Solver = (pattern: Pattern, variables: Variable[]) => Solutions | Promise<Solutions>;

/** Plans without the buses: inside a write, what their actors derive from the quads may lag behind. */
export function directSolver(
  store: Store,
  budget: Budget,
  options: PlanOptions,
): (...asked: Parameters<Solver>) => Solutions {
  return (pattern, variables) => {
    const execution = new Execution(planPattern(pattern, store, options), store, budget);
    return { rows: execution.rows(variables), terms: execution.terms };
  };
}

/** Reaches what only the actors can: remote services, and a warehouse. */
export function busSolver(task: Task, options: PlanOptions): Solver {
  return async (pattern, variables) => {
    const buses = await (await import('../../engine/buses.js')).Buses.of(task);
    const execution = await buses.execute(await buses.plan(pattern, options));
    return { rows: execution.rows(variables), terms: execution.terms };
  };
}

/** For a pattern without SERVICE, wherever the task's quads are. */
export function localSolver(task: Task, options: PlanOptions): Solver {
  return task.settings.warehouse ? busSolver(task, options) : directSolver(task.store, task.budget, options);
}

export interface EvaluationOptions extends SpillOptions {
  /** Distinct. By default, every key. */
  keys?: string[];
  /** Told of each stage as it goes on, with the rows so far. */
  onProgress?: (stage: 'joining' | 'grouping', groups: KeyGroups) => void;
}

/** Batches of chunks for the keys that have a value. Any error for want of memory comes before the first. */
export async function* evaluateValues(
  definition: Definition,
  solve: Solver,
  options: EvaluationOptions,
): AsyncGenerator<KeyedChunk[]> {
  const { keyVariables, variables } = definition;
  const keys = options.keys?.map(termsOfKey);
  const withoutRows = new Set(definition.storesEmptyValues ? await presentKeys(definition, solve, options.keys) : []);
  const { rows, terms } = await solve(definition.keyed(keys), [...keyVariables, ...variables]);
  const groups = new KeyGroups(keyVariables.length, keyVariables.length + variables.length, terms, options);
  try {
    for (const batch of rows) {
      groups.add(batch);
      options.onProgress?.('joining', groups);
    }
    options.onProgress?.('joining', groups);
    options.onProgress?.('grouping', groups);
    for (const part of groups.parts()) {
      if (withoutRows.size > 0) for (const key of part.keys) withoutRows.delete(key);
      yield* encodeGroups(part, definition, terms);
      options.onProgress?.('grouping', groups);
    }
  } finally {
    groups.close();
  }
  if (withoutRows.size > 0) yield [...withoutRows].map(emptyValue);
}

export async function presentKeys(definition: Definition, solve: Solver, among?: string[]): Promise<string[]> {
  const { rows, terms } = await solve(definition.presentKeys(among?.map(termsOfKey)), definition.keyVariables);
  const keys: string[] = [];
  for (const batch of rows) for (const key of keysOf(batch, terms)) keys.push(key);
  return keys;
}

export async function absentValue(definition: Definition, solve: Solver): Promise<Row[]> {
  const pattern = definition.forAbsentKey();
  return pattern ? termRows(await solve(pattern, definition.variables)) : [];
}

/** @param onBatch hears of the rows as they come */
export function termRows({ rows, terms }: Solutions, onBatch?: (batch: Row[]) => void): Row[] {
  const all: Row[] = [];
  for (const { length, columns } of rows) {
    const batch = Array.from({ length }, (_, row) =>
      columns.map((ids) => (ids[row] === 0 ? null : terms.termOf(ids[row]))),
    );
    onBatch?.(batch);
    for (const row of batch) all.push(row);
  }
  return all;
}
