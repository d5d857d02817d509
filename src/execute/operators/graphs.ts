import type { StepOf } from '../../plan/plan.js';
import { withEach } from '../batch.js';
import { type Context, idsOf, type Operator, slotsAmong } from '../context.js';

/** Binds a variable to each named graph, or keeps the rows in which it names one. */
export function graphs(step: StepOf<'graphs'>, context: Context): Operator {
  const name = context.operand(step.name);
  const { namedGraphs, store } = context;
  const exists = (id: number): number => Number(namedGraphs ? namedGraphs.has(id) : store.quads.hasGraph(id));
  let all: Int32Array | undefined;
  return function* (input) {
    for (const batch of input) {
      for (const part of batch.splitByBound(slotsAmong([name]))) {
        const ids = idsOf(name, part);
        if (ids) {
          const kept = part.where(ids.map(exists), 1);
          if (kept) yield kept;
        } else {
          all ??= namedGraphs ? Int32Array.from(namedGraphs) : store.quads.graphs();
          yield* withEach(part, name.slot, all);
        }
      }
    }
  };
}
