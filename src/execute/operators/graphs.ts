import type { StepOf } from '../../plan/plan.js';
import { withEach } from '../batch.js';
import { type Context, idsOf, slotsAmong } from '../context.js';
import { flatMappingUniform, mapped, type Operator } from '../operator.js';

/** Binds a variable to each named graph, or keeps the rows in which it names one. */
export function graphs(step: StepOf<'graphs'>, context: Context): Operator {
  const name = context.operand(step.name);
  const { namedGraphs, store } = context;
  const exists = (id: number): number => Number(namedGraphs ? namedGraphs.has(id) : store.quads.hasGraph(id));
  let all: Int32Array | undefined;
  return flatMappingUniform(slotsAmong([name]), (batch) => {
    const ids = idsOf(name, batch);
    if (ids) return mapped([batch], () => batch.where(ids.map(exists), 1));
    all ??= namedGraphs ? Int32Array.from(namedGraphs) : store.quads.graphs();
    return withEach(batch, name.slot, all);
  });
}
