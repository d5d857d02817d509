// The papers' measures of a layout under a set of queries. They are counted without storing the layout.
import { isVariable } from '../algebra/algebra.js';
import { RDF_TYPE_ID } from '../dictionary/fixed-terms.js';
import type { Plan } from '../plan/plan.js';
import type { TripleSource } from '../schema/triple-source.js';
import type { Store } from '../store/store.js';
import { type Arrangement, analyse } from './arrange.js';
import { GroupIndex, type Groups, membersOf } from './group-index.js';
import { STRATEGIES, type Strategy } from './options.js';
import { arrangeStore } from './relayout.js';
import { balanceOf } from './report.js';
import { type Ends, Selector } from './select-sources.js';

/** Summed over a query's triple patterns, as if each read all that it may, in every graph. */
export interface Access {
  /** The rows of plain tables, one for each predicate. */
  tableRows: number;
  /** The rows of the selected sub-partitions: a predicate's rows within a partition. */
  rowsAccessed: number;
  /** The rows left when those are narrowed further, to the selected groups. */
  groupRows: number;
}

export interface WorkloadMeasures extends Access {
  strategy: Strategy;
  partitions: number;
  balance: number;
  /** The share of the queries that need only one partition. */
  withinOnePartition: number;
  partitionsPerQuery: number;
  /** The quads in all partitions, beyond one copy of each, as a share of the store's. */
  storageOverhead: number;
  /** The share of quads that link two partitions, which the papers' replication would store twice. */
  crossingQuads: number;
  queries: (Access & { name: string; partitions: number })[];
}

/** For one predicate, the rows whose subject, and whose object, is in each group. */
type Spread = Record<keyof Ends, Map<number, number>>;

export function measureWorkload(
  store: Store,
  source: TripleSource,
  queries: { name: string; plan: Plan }[],
  partitions: number,
): WorkloadMeasures[] {
  const analysis = analyse(source);
  return STRATEGIES.map((strategy) => {
    const arrangement = arrangeStore(store, analysis, { strategy, partitions });
    const { spreads, sizes, crossing } = countRows(source, arrangement);
    const index = new GroupIndex(arrangement.layout, arrangement.index);
    const idOf = (term: string): number => arrangement.ids[store.dictionary.idOf(term)];
    const measured = queries.map(({ name, plan }) => ({ name, ...measureQuery(plan, index, spreads, idOf) }));
    const total = (value: (query: (typeof measured)[number]) => number): number =>
      measured.reduce((sum, query) => sum + value(query), 0);
    const quads = Math.max(1, store.quads.count);
    return {
      strategy,
      partitions: sizes.length,
      balance: balanceOf(sizes),
      withinOnePartition: total((query) => Number(query.partitions <= 1)) / queries.length,
      partitionsPerQuery: total((query) => query.partitions) / queries.length,
      storageOverhead: sizes.reduce((sum, size) => sum + size, -store.quads.count) / quads,
      crossingQuads: crossing / quads,
      tableRows: total((query) => query.tableRows),
      rowsAccessed: total((query) => query.rowsAccessed),
      groupRows: total((query) => query.groupRows),
      queries: measured,
    };
  });
}

function countRows(
  source: TripleSource,
  { ids, layout }: Arrangement,
): { spreads: Map<number, Spread>; sizes: number[]; crossing: number } {
  const spreads = new Map<number, Spread>();
  const sizes = new Array<number>(layout.partitions).fill(0);
  const tallies = [new Int32Array(layout.groups), new Int32Array(layout.groups)];
  let crossing = 0;
  for (const predicate of source.predicates) {
    const [subjects, objects] = source.pairsOf(predicate);
    for (let row = 0; row < subjects.length; row++) {
      const from = layout.groupOf(ids[subjects[row]]);
      const to = layout.groupOf(ids[objects[row]]);
      tallies[0][from]++;
      tallies[1][to]++;
      sizes[layout.partitionOfGroup(from)]++;
      const other = layout.partitionOfGroup(to);
      if (other !== layout.partitionOfGroup(from) && other < layout.partitions) crossing++;
    }
    const spread: Spread = { subjects: new Map(), objects: new Map() };
    for (let group = 0; group < layout.groups; group++) {
      if (tallies[0][group] > 0) spread.subjects.set(group, tallies[0][group]);
      if (tallies[1][group] > 0) spread.objects.set(group, tallies[1][group]);
    }
    for (const tally of tallies) tally.fill(0);
    spreads.set(ids[predicate], spread);
  }
  return { spreads, sizes, crossing };
}

/** A pattern is read in subject order or in object order, and as in DIAERESIS the smaller choice counts. */
function measureQuery(
  plan: Plan,
  index: GroupIndex,
  spreads: Map<number, Spread>,
  idOf: (term: string) => number,
): Access & { partitions: number } {
  const { layout } = index;
  const access: Access = { tableRows: 0, rowsAccessed: 0, groupRows: 0 };
  const visited = new Set<number>();
  const rowsOf = (predicates: Iterable<number>, end: keyof Ends, isRead: (group: number) => boolean): number => {
    let rows = 0;
    for (const predicate of predicates) {
      for (const [group, count] of spreads.get(predicate)?.[end] ?? []) if (isRead(group)) rows += count;
    }
    return rows;
  };
  new Selector(index, idOf, (match, _, ends) => {
    const named = isVariable(match.predicate) ? undefined : [idOf(match.predicate)];
    const predicates = named ?? index.predicatesBetween(ends.subjects, ends.objects);
    const side = (end: keyof Ends, groups: Groups): Omit<Access, 'tableRows'> & { partitions: number[] } => {
      const [partitions, members] = [index.partitionsOf(groups), new Set(membersOf(groups))];
      return {
        partitions,
        rowsAccessed: rowsOf(predicates, end, (group) => partitions.includes(layout.partitionOfGroup(group))),
        groupRows: rowsOf(predicates, end, (group) => members.has(group)),
      };
    };
    const [bySubject, byObject] = [side('subjects', ends.subjects), side('objects', ends.objects)];
    // Literals are in no partition, and the papers keep an rdf:type triple with its subject alone.
    const mayGoByObject = !byObject.partitions.includes(layout.partitions) && named?.[0] !== RDF_TYPE_ID;
    const chosen = mayGoByObject && byObject.rowsAccessed < bySubject.rowsAccessed ? byObject : bySubject;
    for (const partition of chosen.partitions) if (partition < layout.partitions) visited.add(partition);
    access.tableRows += rowsOf(named ?? spreads.keys(), 'subjects', () => true);
    access.rowsAccessed += chosen.rowsAccessed;
    access.groupRows += chosen.groupRows;
    return match;
  }).pipeline(plan.steps);
  return { ...access, partitions: visited.size };
}
