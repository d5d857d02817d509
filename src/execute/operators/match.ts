import { newColumn } from '../../columns/columns.js';
import type { StepOf } from '../../plan/plan.js';
import { Cursor } from '../../storage/cursor.js';
import { TableKind } from '../../storage/schema.js';
import type { Tables } from '../../storage/tables.js';
import { type Batch, withEach } from '../batch.js';
import { type Context, idsOf, type Operand, slotsAmong } from '../context.js';
import { GraphMatch } from '../graph-match.js';
import { flatMapped, flatMappingUniform, mapped, type Operator } from '../operator.js';
import { withBoundedObjects } from '../value-range.js';

/** Up to this many listed graphs are probed one by one; more are found by filtering all graphs' matches. */
const FEW_GRAPHS = 8;

/** A triple pattern, joined with each incoming row. */
export function match(step: StepOf<'match'>, context: Context): Operator {
  const join = matchInGraphs(step, context);
  if (!step.bounds) return join;
  const ends = context.slotsOf([step.subject, step.object]);
  const narrowed = (batch: Batch): Iterable<Batch> => {
    const isScan = batch.length === 1 && ends.every((slot) => !batch.column(slot));
    return (isScan && withBoundedObjects(batch, step, context)) || [batch];
  };
  return (input, seed) => join(flatMapped(input, narrowed), seed);
}

/** In the graphs that the step's active graph stands for. */
function matchInGraphs(step: StepOf<'match'>, context: Context): Operator {
  const predicate = context.operand(step.predicate);
  const ends = [context.operand(step.subject), context.operand(step.object)];
  const slots = slotsAmong([predicate, ...ends]);
  const { graph, allowed, isMerged } = graphsOf(step, context);
  const inDefault =
    !graph || (isMerged && !allowed) ? new GraphMatch(step, predicate, ends, false, context) : undefined;
  if (inDefault && !graph) return flatMappingUniform(slots, (batch) => inDefault.join(batch));

  const name = graph as Operand;
  const inNamed = new GraphMatch(step, predicate, [...ends, name], isMerged || allowed !== undefined, context);
  const wanted = (matched: Batch): Batch | undefined => {
    const columnOf = (operand: Operand): Int32Array => idsOf(operand, matched) as Int32Array;
    const { tables } = context.store;
    if (isMerged) return matched.where(firstHolders([name, predicate, ...ends].map(columnOf), tables, allowed), 1);
    const marks = allowed && columnOf(name).map((id) => Number(allowed.has(id)));
    return marks ? matched.where(marks, 1) : matched;
  };
  const joinNamed = (batch: Batch): Iterable<Batch> => {
    const isOpen = name.slot >= 0 && !batch.column(name.slot);
    const isScan = ends.every(({ slot }) => slot >= 0 && !batch.column(slot));
    const listGraphs = allowed && isOpen && (isScan || allowed.size <= FEW_GRAPHS);
    const parts = listGraphs ? withEach(batch, name.slot, Int32Array.from(allowed)) : [batch];
    return flatMapped(parts, (part) => mapped(inNamed.join(part), wanted));
  };
  const joins = inDefault ? [(batch: Batch) => inDefault.join(batch), joinNamed] : [joinNamed];
  return flatMappingUniform([...slots, ...slotsAmong([name])], (batch) => flatMapped(joins, (join) => join(batch)));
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
