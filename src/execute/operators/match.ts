// A triple pattern, joined with each incoming row through whichever stored order has its bound places first.
import { newColumn } from '../../columns/columns.js';
import type { StepOf } from '../../plan/plan.js';
import { Cursor } from '../../storage/cursor.js';
import { TableKind } from '../../storage/schema.js';
import { type Batch, batchesOf } from '../batch.js';
import { type Context, idsOf, type Operand, type Operator, slotsAmong } from '../context.js';
import { TableProbe } from '../table-probe.js';

const SUBJECT = 0;
const OBJECT = 1;
const GRAPH = 2;

/** Each stored order, as its table's kind and the places in its columns. */
type Order = [TableKind, number[]];
const DEFAULT_ORDERS: Order[] = [
  [TableKind.subjectObject, [SUBJECT, OBJECT]],
  [TableKind.objectSubject, [OBJECT, SUBJECT]],
];
const NAMED_ORDERS: Order[] = [
  [TableKind.subjectObjectGraph, [SUBJECT, OBJECT, GRAPH]],
  [TableKind.objectGraphSubject, [OBJECT, GRAPH, SUBJECT]],
  [TableKind.graphSubjectObject, [GRAPH, SUBJECT, OBJECT]],
];
/** By place, the table that lists the predicates a term has there. */
const PREDICATE_INDEXES = [TableKind.subjectPredicate, TableKind.objectPredicate, TableKind.graphPredicate];
/** Up to this many merged graphs are probed one by one; more are found by filtering all graphs' matches. */
const FEW_GRAPHS = 8;

export function match(step: StepOf<'match'>, context: Context, firstOnly: boolean): Operator {
  const matcher = new Matcher(step, context, firstOnly);
  return function* (input) {
    for (const batch of input) for (const part of batch.splitByBound(matcher.slots)) yield* matcher.join(part);
  };
}

class Matcher {
  readonly slots: number[];
  private readonly predicate: Operand;
  private readonly ends: Operand[];
  /** Absent for the default graph. Merged graphs get a slot of their own. */
  private readonly graph: Operand | undefined;
  /** The graphs that may match, unless all may. */
  private readonly allowed: Set<number> | undefined;
  private readonly isMerged: boolean = false;
  private readonly probes: TableProbe[] = [];

  constructor(
    private readonly step: StepOf<'match'>,
    private readonly context: Context,
    private readonly firstOnly: boolean,
  ) {
    const { graph } = step;
    this.predicate = context.operand(step.predicate);
    this.ends = [context.operand(step.subject), context.operand(step.object)];
    if (graph.type === 'named') {
      this.graph = context.operand(graph.name);
      this.allowed = context.namedGraphs;
    } else if (graph.type === 'merged' && graph.graphs !== 'all' && graph.graphs.length === 1) {
      this.graph = context.operand(graph.graphs[0]);
    } else if (graph.type === 'merged') {
      this.isMerged = true;
      this.graph = { slot: context.newSlot(), id: 0 };
      if (graph.graphs !== 'all') this.allowed = new Set(graph.graphs.map((name) => context.terms.idOf(name)));
    }
    this.slots = slotsAmong([this.predicate, ...this.ends, ...(this.graph ? [this.graph] : [])]);
  }

  *join(batch: Batch): Generator<Batch> {
    const { graph, allowed, isMerged } = this;
    if (!graph || (isMerged && !allowed)) yield* this.inGraphs(batch, this.ends, DEFAULT_ORDERS);
    if (!graph) return;
    const places = [...this.ends, graph];
    const isOpen = graph.slot >= 0 && !batch.column(graph.slot);
    const isScan = this.ends.every(({ slot }) => slot >= 0 && !batch.column(slot));
    const listGraphs = allowed && isOpen && (isScan || allowed.size <= FEW_GRAPHS);
    for (const part of listGraphs ? withEach(batch, graph.slot, Int32Array.from(allowed)) : [batch]) {
      for (const matched of this.inGraphs(part, places, NAMED_ORDERS)) {
        const kept = allowed || isMerged ? matched.where(this.wanted(matched, graph), 1) : matched;
        if (kept) yield kept;
      }
    }
  }

  /** Marks the matches in allowed graphs; in a merge, only those in the first graph that holds their triple. */
  private wanted(matched: Batch, graph: Operand): Int32Array {
    const { allowed } = this;
    const [graphs, predicates, subjects, objects] = [graph, this.predicate, ...this.ends].map(
      (operand) => idsOf(operand, matched) as Int32Array,
    );
    const marks = graphs.map((id) => (!allowed || allowed.has(id) ? 1 : 0));
    if (!this.isMerged) return marks;
    const { tables } = this.context.store;
    for (let row = 0; row < matched.length; ) {
      const predicate = predicates[row];
      const named = new Cursor(tables.get(TableKind.subjectObjectGraph, predicate));
      const unnamed = allowed ? undefined : new Cursor(tables.get(TableKind.subjectObject, predicate));
      for (; row < matched.length && predicates[row] === predicate; row++) {
        if (marks[row] === 0) continue;
        const isInDefault = unnamed?.seekPair(subjects[row], objects[row]);
        if (isInDefault || firstGraph(named, subjects[row], objects[row], allowed) !== graphs[row]) marks[row] = 0;
      }
    }
    return marks;
  }

  private *inGraphs(batch: Batch, places: Operand[], orders: Order[]): Generator<Batch> {
    const isBound = places.map(({ slot }) => slot < 0 || batch.column(slot) !== undefined);
    const depth = isBound.filter(Boolean).length;
    const [kind, order] = orders.find(([, columns]) =>
      columns.slice(0, depth).every((place) => isBound[place]),
    ) as Order;
    const outputs = order.slice(depth).map((place) => places[place].slot);
    // Rows that are filtered afterwards need all their matches.
    const probe = this.probe(kind, this.firstOnly && !this.allowed && !this.isMerged);
    const profile = this.context.options.profile?.get(this.step);
    for (const part of this.withPredicates(batch, places, isBound)) {
      const keys = order.slice(0, depth).map((place) => idsOf(places[place], part) as Int32Array);
      for (const joined of probe.join(part, idsOf(this.predicate, part) as Int32Array, keys, outputs)) {
        if (profile) profile.rowsRead += joined.length;
        yield joined;
      }
      this.context.budget.check();
    }
  }

  /** The rows, each with every predicate that could match when the predicate is unbound. */
  private withPredicates(batch: Batch, places: Operand[], isBound: boolean[]): Iterable<Batch> {
    const { slot } = this.predicate;
    if (slot < 0 || batch.column(slot)) return [batch];
    const place = isBound.indexOf(true);
    if (place < 0) {
      const sizes = this.context.store.quads.predicateSizes(places.length > GRAPH ? 'named' : 'default');
      return withEach(batch, slot, Int32Array.from(sizes.keys()));
    }
    const terms = idsOf(places[place], batch) as Int32Array;
    return this.probe(PREDICATE_INDEXES[place], false).join(batch, newColumn(batch.length), [terms], [slot]);
  }

  private probe(kind: TableKind, firstOnly: boolean): TableProbe {
    this.probes[kind] ??= new TableProbe(this.context.store.tables, kind, firstOnly);
    return this.probes[kind];
  }
}

function firstGraph(cursor: Cursor, subject: number, object: number, allowed?: Set<number>): number {
  for (let more = cursor.seekPair(subject, object); more; more = cursor.nextRun()) {
    for (let row = cursor.start; row < cursor.end; row++) {
      if (!allowed || allowed.has(cursor.block.c[row])) return cursor.block.c[row];
    }
  }
  return 0;
}

/** Every row with each of `ids` in `slot`. */
export function* withEach(batch: Batch, slot: number, ids: Int32Array): Generator<Batch> {
  if (ids.length < batch.length) {
    for (const id of ids) yield batch.with(slot, newColumn(batch.length).fill(id));
    return;
  }
  for (let row = 0; row < batch.length; row++) {
    yield* batchesOf(ids.length, [slot], [ids], batch.select(Int32Array.of(row)));
  }
}
