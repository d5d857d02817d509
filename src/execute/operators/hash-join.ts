// Joins with what is evaluated on its own: VALUES, subqueries, and the right side of an irregular MINUS.
import { ColumnBuilder, gather, newColumn } from '../../columns/columns.js';
import type { StepOf } from '../../plan/plan.js';
import { Batch, batchesOf, partsBy } from '../batch.js';
import type { Context } from '../context.js';
import { JoinTable } from '../join-table.js';
import { flatMapped, flatMapping, mapped, type Operator } from '../operator.js';
import { RowMap } from '../row-map.js';

export function values({ variables, rows }: StepOf<'values'>, context: Context): Operator {
  const slots = context.slotsOf(variables);
  const columns = variables.map((_, column) => {
    const ids = newColumn(rows.length);
    for (const [row, terms] of rows.entries()) ids[row] = terms[column] ? context.terms.idOf(terms[column]) : 0;
    return ids;
  });
  let table: JoinTable | undefined;
  return flatMapping((batch) => {
    if (batch.length === 1 && !slots.some((slot) => batch.column(slot)))
      return batchesOf(rows.length, slots, columns, batch);
    table ??= new JoinTable(batchesOf(rows.length, slots, columns), slots, slots, context.reserve());
    return table.join(batch);
  });
}

export function hashJoin(step: StepOf<'join' | 'minus'>, context: Context): Operator {
  const { type, subplan, shared } = step;
  if (subplan.keys.length > 0) return keyedJoin(step, context);
  const run = context.compile(subplan.steps, context);
  const [seeds, outputs, sharedSlots] = [subplan.seeds, subplan.outputs, shared].map((it) => context.slotsOf(it));
  const seedsSeen = new RowMap(seeds.length, context.reserve());
  /** By the number of their seed. */
  const tables: JoinTable[] = [];

  const solutionsFor = (batch: Batch): Iterable<Batch> => {
    const seed = new Batch(1);
    for (const slot of seeds) seed.set(slot, batch.column(slot)?.subarray(0, 1));
    return run([seed], seed);
  };
  const exposed = (solutions: Batch, parent: Batch): Batch => {
    const batch = new Batch(solutions.length, parent, 0);
    for (const slot of outputs) batch.set(slot, solutions.column(slot));
    return batch;
  };

  return flatMapping((batch, seed) => {
    // At the head of a pipeline there is nothing to join with, so the solutions stream and keep their order.
    if (batch === seed && type === 'join' && shared.length === 0) {
      return mapped(solutionsFor(batch), (solutions) => exposed(solutions, batch));
    }
    const seedColumns = seeds.map((slot) => batch.ids(slot));
    return flatMapped(partsBy(batch, seedsSeen.add(seedColumns, batch.length)), ([number, part]) => {
      tables[number] ??= new JoinTable(solutionsFor(part), outputs, sharedSlots, context.reserve());
      return type === 'join' ? tables[number].join(part) : tables[number].subtractFrom(part);
    });
  });
}

/** The subplan runs once for each batch, on the keys that no earlier batch had. */
function keyedJoin({ subplan, shared }: StepOf<'join' | 'minus'>, context: Context): Operator {
  const run = context.compile(subplan.steps, context);
  const [keys, outputs, sharedSlots] = [subplan.keys, subplan.outputs, shared].map((it) => context.slotsOf(it));
  const memory = context.reserve();
  const keysSeen = context.rowMap(keys.length, memory);
  const tableOfKey = new ColumnBuilder();
  const tables: JoinTable[] = [];
  return flatMapping((batch) => {
    const columns = keys.map((slot) => batch.ids(slot));
    const fresh = keysSeen.addNew(columns, batch.length);
    if (fresh.length > 0) {
      const start = new Batch(fresh.length);
      for (const [position, slot] of keys.entries()) start.set(slot, gather(columns[position], fresh));
      tableOfKey.repeat(tables.length, fresh.length);
      tables.push(new JoinTable(run([start], new Batch(1)), outputs, sharedSlots, memory));
    }
    const numbers = gather(tableOfKey.ids, keysSeen.find(columns, batch.length));
    return flatMapped(partsBy(batch, numbers), ([number, part]) => tables[number].join(part));
  });
}
