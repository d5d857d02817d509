// A triple pattern in the default graph, or in the named ones, read through whichever stored order has its
// bound places first.
import { newColumn } from '../columns/columns.js';
import type { StepOf } from '../plan/plan.js';
import { TableKind } from '../storage/schema.js';
import { type Batch, partsBy, withEach } from './batch.js';
import { type Context, idsOf, type Operand } from './context.js';
import { IdSet } from './id-set.js';
import { flatMapped } from './operator.js';
import { type Lookup, TableProbe } from './table-probe.js';

const SUBJECT = 0;
const OBJECT = 1;
const GRAPH = 2;

/** A stored order, as its table's kind and the places in its columns. */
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
/** Setting a bit is this many times quicker than a probe. */
const BITS_PER_PROBE = 32;
const MIN_PROBES_FOR_BITS = 128;
const MIN_ROWS_PER_PREDICATE = 64;

export class GraphMatch {
  private readonly probes: TableProbe[] = [];
  /** By place, whether later steps do without it. */
  private readonly isUnread: boolean[];
  private checks = 0;
  private checkedSet: IdSet | undefined;

  /**
   * @param places subject, object and, for the named graphs, graph
   * @param listsAll whether the caller filters the matches, and so needs each of them whole
   */
  constructor(
    private readonly step: StepOf<'match'>,
    private readonly predicate: Operand,
    private readonly places: Operand[],
    listsAll: boolean,
    private readonly context: Context,
  ) {
    const unread = context.slotsOf(listsAll ? [] : (step.unread ?? []));
    this.isUnread = places.map(({ slot }) => unread.includes(slot));
  }

  /** Each of the pattern's variables is bound in all of the batch's rows or in none. */
  *join(batch: Batch): Generator<Batch> {
    const { places, predicate, isUnread, context } = this;
    const profile = context.options.profile?.get(this.step);
    const isBound = places.map(({ slot }) => slot < 0 || batch.column(slot) !== undefined);
    const depth = isBound.filter(Boolean).length;
    const marks = depth === places.length ? this.checkByBits(batch) : undefined;
    if (marks) {
      const kept = batch.where(marks, 1);
      if (profile) profile.rowsRead += kept?.length ?? 0;
      if (kept) yield kept;
      return;
    }
    const [kind, order] = this.orderFor(isBound, depth);
    const probe = this.probe(kind);
    const free = order.slice(depth);
    const isCounted = free.length > 0 && free.every((place) => isUnread[place]);
    const parts = this.withPredicates(batch, isBound);
    for (const part of isCounted && predicate.slot >= 0
      ? flatMapped(parts, (it) => byPredicate(it, predicate.slot))
      : parts) {
      const keys = order.slice(0, depth).map((place) => idsOf(places[place], part) as Int32Array);
      const lookup = { batch: part, keys, owners: ownersOf(predicate, part) };
      if (isCounted) {
        const counts = probe.count(lookup);
        const kept = this.weighted(part, counts).whereNot(counts, 0);
        if (kept) yield kept;
      } else {
        // One row at a time, a scan can give each key once in place of all its rows.
        const keysOnly = depth === 0 && free.slice(1).every((place) => isUnread[place]);
        for (const joined of this.read(probe, lookup, free)) {
          if (profile) profile.rowsRead += joined.length;
          yield keysOnly && joined.hasOneOrigin ? this.collapsed(joined, places[free[0]].slot) : joined;
        }
      }
      context.budget.check();
    }
  }

  /** Any order will do for a scan, so it takes one that starts with what is read, or with what is narrowed. */
  private orderFor(isBound: boolean[], depth: number): Order {
    const orders = isBound.length > GRAPH ? NAMED_ORDERS : DEFAULT_ORDERS;
    if (depth > 0) return orders.find(([, order]) => order.slice(0, depth).every((place) => isBound[place])) as Order;
    const read = orders.filter(([, [first]]) => !this.isUnread[first]);
    return read.find(([, [first]]) => this.rangesOf(first)) ?? read[0] ?? orders[0];
  }

  private rangesOf(place: number): Int32Array | undefined {
    const { sources } = this.step;
    return place === SUBJECT ? sources?.subjects : place === OBJECT ? sources?.objects : undefined;
  }

  /** Selected ranges cost a seek each, which only a scan or a single row's matches can repay. */
  private read(probe: TableProbe, lookup: Lookup, free: number[]): Iterable<Batch> {
    const outputs = free.map((place) => this.places[place].slot);
    const { batch, keys } = lookup;
    const ranges = keys.length === 0 || (keys.length === 1 && batch.length === 1) ? this.rangesOf(free[0]) : undefined;
    if (!ranges) return probe.join(lookup, outputs);
    const starts = Array.from({ length: ranges.length / 2 }, (_, range) => range * 2);
    return flatMapped(starts, (at) => probe.join(lookup, outputs, ranges[at], ranges[at + 1]));
  }

  /** Marks the rows that match a pattern with one constant end, once enough have come to repay a set. */
  private checkByBits(batch: Batch): Int32Array | undefined {
    const { places, predicate } = this;
    this.checks += batch.length;
    if (this.checks < MIN_PROBES_FOR_BITS || places.length > GRAPH || predicate.slot >= 0) return undefined;
    const constant = places.findIndex(({ slot }) => slot < 0);
    if (constant < 0 || places[1 - constant].slot < 0) return undefined;
    if (!this.checkedSet) {
      const cursor = this.probe(DEFAULT_ORDERS[constant][0]).cursorOf(predicate.id);
      if (this.checks * BITS_PER_PROBE < cursor.table.count(places[constant].id)) return undefined;
      this.checkedSet = new IdSet(cursor, places[constant].id);
    }
    return this.checkedSet.test(batch.ids(places[1 - constant].slot));
  }

  private collapsed(joined: Batch, slot: number): Batch {
    const ids = joined.ids(slot);
    const starts = newColumn(ids.length + 1);
    let runs = 1;
    for (let row = 1; row < ids.length; row++) {
      starts[runs] = row;
      runs += Number(ids[row] !== ids[row - 1]);
    }
    if (runs === ids.length) return joined;
    starts[runs] = ids.length;
    const keys = joined.select(starts.subarray(0, runs));
    if (!this.step.weight) return keys;
    const counts = newColumn(runs);
    for (let run = 0; run < runs; run++) counts[run] = starts[run + 1] - starts[run];
    return this.weighted(keys, counts);
  }

  private weighted(batch: Batch, counts: Int32Array): Batch {
    return this.step.weight ? batch.with(this.context.slotOf(this.step.weight), counts) : batch;
  }

  /** The rows, each with every predicate that could match when the predicate is unbound. */
  private withPredicates(batch: Batch, isBound: boolean[]): Iterable<Batch> {
    const { slot } = this.predicate;
    if (slot < 0 || batch.column(slot)) return [batch];
    const place = isBound.indexOf(true);
    if (place >= 0) {
      const keys = [idsOf(this.places[place], batch) as Int32Array];
      return this.probe(PREDICATE_INDEXES[place]).join({ batch, owners: 0, keys }, [slot]);
    }
    const all = this.context.store.quads.predicateSizes(isBound.length > GRAPH ? 'named' : 'default');
    return withEach(batch, slot, this.step.sources?.predicates ?? Int32Array.from(all.keys()));
  }

  private probe(kind: TableKind): TableProbe {
    this.probes[kind] ??= new TableProbe(this.context.store.tables, kind);
    return this.probes[kind];
  }
}

function ownersOf(predicate: Operand, batch: Batch): Lookup['owners'] {
  if (predicate.slot < 0) return predicate.id;
  const ids = batch.ids(predicate.slot);
  return ids.every((id) => id === ids[0]) ? ids[0] : ids;
}

/** A batch for each predicate, when they are few: probing one table in one go is several times quicker. */
function byPredicate(batch: Batch, slot: number): Batch[] {
  if (batch.length < MIN_ROWS_PER_PREDICATE * 2) return [batch];
  const parts: Batch[] = [];
  for (const [, part] of partsBy(batch, batch.ids(slot))) {
    if (parts.push(part) * MIN_ROWS_PER_PREDICATE > batch.length) return [batch];
  }
  return parts;
}
