import { newColumn } from '../../columns/columns.js';
import type { StepOf } from '../../plan/plan.js';
import { Cursor } from '../../storage/cursor.js';
import { TableKind } from '../../storage/schema.js';
import type { Tables } from '../../storage/tables.js';
import { type Batch, withEach } from '../batch.js';
import { type Context, idsOf, type Operand, type Operator, slotsAmong } from '../context.js';
import { GraphMatch } from '../graph-match.js';

/** Up to this many listed graphs are probed one by one; more are found by filtering all graphs' matches. */
const FEW_GRAPHS = 8;

/** A triple pattern, joined with each incoming row in the graphs that the step's active graph stands for. */
export function match(step: StepOf<'match'>, context: Context): Operator {
  const predicate = context.operand(step.predicate);
  const ends = [context.operand(step.subject), context.operand(step.object)];
  const { graph, allowed, isMerged } = graphsOf(step, context);
  const isFiltered = isMerged || allowed !== undefined;
  const inDefault =
    !graph || (isMerged && !allowed) ? new GraphMatch(step, predicate, ends, false, context) : undefined;
  const inNamed = graph && new GraphMatch(step, predicate, [...ends, graph], isFiltered, context);
  const slots = slotsAmong([predicate, ...ends, ...(graph ? [graph] : [])]);

  function* joinNamed(batch: Batch, named: GraphMatch, name: Operand): Generator<Batch> {
    const isOpen = name.slot >= 0 && !batch.column(name.slot);
    const isScan = ends.every(({ slot }) => slot >= 0 && !batch.column(slot));
    const listGraphs = allowed && isOpen && (isScan || allowed.size <= FEW_GRAPHS);
    for (const part of listGraphs ? withEach(batch, name.slot, Int32Array.from(allowed)) : [batch]) {
      for (const matched of named.join(part)) {
        const columnOf = (operand: Operand): Int32Array => idsOf(operand, matched) as Int32Array;
        let kept: Batch | undefined = matched;
        if (isMerged)
          kept = matched.where(
            firstHolders([name, predicate, ...ends].map(columnOf), context.store.tables, allowed),
            1,
          );
        else if (allowed)
          kept = matched.where(
            columnOf(name).map((id) => Number(allowed.has(id))),
            1,
          );
        if (kept) yield kept;
      }
    }
  }

  return function* (input) {
    for (const batch of input) {
      for (const part of batch.splitByBound(slots)) {
        if (inDefault) yield* inDefault.join(part);
        if (inNamed) yield* joinNamed(part, inNamed, graph);
      }
    }
  };
}

/** `graph` is absent for the default graph alone, and `allowed` when every graph may match. */
function graphsOf(
  { graph }: StepOf<'match'>,
  context: Context,
): { graph?: Operand; allowed?: Set<number>; isMerged: boolean } {
  if (graph.type === 'default') return { isMerged: false };
  if (graph.type === 'named')
    return { graph: context.operand(graph.name), allowed: context.namedGraphs, isMerged: false };
  const listed = graph.graphs === 'all' ? undefined : graph.graphs;
  if (listed?.length === 1) return { graph: context.operand(listed[0]), isMerged: false };
  const allowed = listed && new Set(listed.map((name) => context.terms.idOf(name)));
  return { graph: { slot: context.newSlot(), id: 0 }, allowed, isMerged: true };
}

/** Marks the matches that are in the first of the merged graphs to hold their triple, the default graph foremost. */
function firstHolders(
  [graphs, predicates, subjects, objects]: Int32Array[],
  tables: Tables,
  allowed?: Set<number>,
): Int32Array {
  const marks = newColumn(graphs.length);
  for (let row = 0; row < marks.length; ) {
    const predicate = predicates[row];
    const named = new Cursor(tables.get(TableKind.subjectObjectGraph, predicate));
    const readsDefault = !allowed && tables.sizes(TableKind.subjectObject).has(predicate);
    const unnamed = readsDefault ? new Cursor(tables.get(TableKind.subjectObject, predicate)) : undefined;
    for (; row < marks.length && predicates[row] === predicate; row++) {
      if (unnamed?.seekPair(subjects[row], objects[row])) continue;
      if (firstGraph(named, subjects[row], objects[row], allowed) === graphs[row]) marks[row] = 1;
    }
  }
  return marks;
}

function firstGraph(cursor: Cursor, subject: number, object: number, allowed?: Set<number>): number {
  for (let more = cursor.seekPair(subject, object); more; more = cursor.nextRun()) {
    for (let row = cursor.start; row < cursor.end; row++) {
      if (!allowed || allowed.has(cursor.block.c[row])) return cursor.block.c[row];
    }
  }
  return 0;
}
