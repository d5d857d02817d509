// Recycling of intermediate results. A build runs its first joins one at a time and keeps each result, from which a
// later definition with the same triple patterns can start.
import { isVariable, type Variable } from '../../algebra/algebra.js';
import { ColumnBuilder } from '../../columns/columns.js';
import type { Budget } from '../../execute/budget.js';
import { Execution, type IdRows } from '../../execute/execution.js';
import { graphVariable } from '../../plan/join-block.js';
import type { Plan, Step, StepOf } from '../../plan/plan.js';
import { TableKind } from '../../storage/schema.js';
import type { Store } from '../../store/store.js';
import { Unifier } from '../rewrite/unify.js';

type Match = StepOf<'match'>;
export type Table = IdRows & { variables: Variable[] };

const MATCH_FIELDS = new Set(['type', 'estimate', 'subject', 'predicate', 'object', 'graph', 'unread', 'weight']);
const MAX_RESULTS = 200;
const TABLE_VERSION = `SELECT max(version) FROM tables
  WHERE kind IN (${TableKind.subjectObject}, ${TableKind.subjectObjectGraph}) AND owner = ?`;

/** The solutions of some triple patterns. */
interface Result {
  matches: Match[];
  table: Table;
  /** The dataset's named graphs, and the state of the tables that it was read from. */
  graphs: string | undefined;
  stamp: string;
}

/** What is left of a plan, and the rows to feed it. */
export interface Remainder {
  plan: Plan;
  input?: Table;
  /** What was taken over from an earlier build. */
  recycled?: { patterns: number; rows: number };
}

const recyclers = new WeakMap<Store, Recycler>();

export class Recycler {
  /** The most recently used last. */
  private results: Result[] = [];

  private constructor(private readonly store: Store) {}

  static of(store: Store): Recycler {
    const recycler = recyclers.get(store) ?? new Recycler(store);
    recyclers.set(store, recycler);
    return recycler;
  }

  /** Inside a read. Joins the triple patterns that a plan starts with, for as long as the result fits `maxBytes`. */
  start(plan: Plan, budget: Budget, maxBytes: number): Remainder {
    const steps = unnested(plan.steps);
    const end = steps.findIndex((step) => !isPlainMatch(step));
    const matches = steps.slice(0, end < 0 ? undefined : end) as Match[];
    this.results = this.results.filter((result) => result.stamp === this.stampOf(result.matches));
    if (matches.length < 2) return { plan };

    const graphs = plan.namedGraphs?.join(' ');
    const found = this.find(matches, graphs);
    let table = found?.table;
    const left = found?.left ?? matches;
    const done = matches.filter((match) => !left.includes(match));
    // A match that need not list its rows is cheaper than keeping them, and is right only in its place.
    const trimmed = left.findIndex(({ unread }) => unread?.length);
    const listed = left.slice(0, trimmed < 0 ? undefined : trimmed);
    const waiting = table ? connectedOrder(listed, table.variables) : [...listed];
    const recycled = table && { patterns: done.length, rows: table.length };
    // A single triple pattern is a stored table already.
    while (waiting.length >= (table ? 1 : 2)) {
      const next = waiting.slice(0, table ? 1 : 2);
      const variables = [...new Set([...done, ...next].flatMap(variablesOf))];
      const joined = collect(
        new Execution({ ...plan, steps: next }, this.store, budget).rows(variables, table),
        variables,
        maxBytes,
      );
      if (!joined) break;
      table = joined;
      done.push(...waiting.splice(0, next.length));
      this.keep({ matches: [...done], table, graphs, stamp: this.stampOf(done) }, maxBytes);
    }
    const later = [...waiting, ...left.slice(listed.length), ...steps.slice(matches.length)];
    return { plan: { ...plan, steps: later }, input: table, recycled };
  }

  /** The result that covers most of these matches, unless starting from its rows costs more than starting afresh. */
  private find(matches: Match[], graphs: string | undefined): { table: Table; left: Match[] } | undefined {
    const cost = matches.reduce((sum, { estimate }) => sum + estimate, 0);
    const patterns = new Map(matches.map((match) => [patternOf(match), match]));
    for (const result of this.results.toSorted((a, b) => b.matches.length - a.matches.length)) {
      const { table } = result;
      if (result.graphs !== graphs || (table.length > cost && result.matches.length < matches.length)) continue;
      const unifier = new Unifier();
      let left: Match[] = [];
      const isPart = unifier.among(result.matches.map(patternOf), [...patterns.keys()], (others) => {
        left = others.map((pattern) => patterns.get(pattern) as Match);
        return true;
      });
      if (!isPart) continue;
      this.results = [...this.results.filter((other) => other !== result), result];
      return { table: { ...table, variables: table.variables.map((it) => unifier.names.get(it) as Variable) }, left };
    }
    return undefined;
  }

  private keep(result: Result, maxBytes: number): void {
    this.results.push(result);
    let bytes = this.results.reduce((sum, { table }) => sum + bytesOf(table), 0);
    while (bytes > maxBytes || this.results.length > MAX_RESULTS)
      bytes -= bytesOf((this.results.shift() as Result).table);
  }

  private stampOf(matches: Match[]): string {
    const { store } = this;
    const versionOf = ({ predicate }: Match): number | undefined =>
      isVariable(predicate) ? store.version : store.database.value(TABLE_VERSION, store.dictionary.idOf(predicate));
    return [store.epoch, ...matches.map(versionOf)].join(' ');
  }
}

/** A subquery that a plan starts with, such as its grouping, joins with nothing and so is just its own steps. */
function unnested(steps: Step[]): Step[] {
  const [first, ...others] = steps;
  const isGrouping = first?.type === 'join' && first.subplan.steps.at(-1)?.type === 'group';
  return isGrouping && first.subplan.seeds.length === 0 ? [...unnested(first.subplan.steps), ...others] : steps;
}

/** Whatever else the planner may add to a match could depend on its place. */
function isPlainMatch(step: Step): boolean {
  return step.type === 'match' && Object.keys(step).every((field) => MATCH_FIELDS.has(field));
}

/** The plan's order, but for a match that shares no variable yet with the rows: it waits for one that does. */
function connectedOrder(matches: Match[], bound: Variable[]): Match[] {
  if (matches.length === 0) return [];
  const next = matches.find((match) => variablesOf(match).some((variable) => bound.includes(variable))) ?? matches[0];
  const others = matches.filter((match) => match !== next);
  return [next, ...connectedOrder(others, [...bound, ...variablesOf(next)])];
}

function patternOf({ subject, predicate, object, graph }: Match): object {
  return { subject, predicate, object, graph };
}

function variablesOf({ subject, predicate, object, graph }: Match): Variable[] {
  return [...[subject, predicate, object].filter(isVariable), ...graphVariable(graph)];
}

function bytesOf({ length, variables }: Omit<Table, 'columns'>): number {
  return length * Math.max(1, variables.length) * 4;
}

function collect(batches: Iterable<IdRows>, variables: Variable[], maxBytes: number): Table | undefined {
  const builders = variables.map(() => new ColumnBuilder());
  let length = 0;
  for (const batch of batches) {
    length += batch.length;
    if (bytesOf({ length, variables }) > maxBytes) return undefined;
    for (const [column, builder] of builders.entries()) builder.append(batch.columns[column], 0, batch.length);
  }
  return { variables, length, columns: builders.map((builder) => builder.build().slice()) };
}
