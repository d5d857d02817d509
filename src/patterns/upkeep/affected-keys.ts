import { isVariable, type Pattern, type Variable } from '../../algebra/algebra.js';
import { gather } from '../../columns/columns.js';
import type { Task } from '../../engine/task.js';
import { Execution } from '../../execute/execution.js';
import { RowMap } from '../../execute/row-map.js';
import type { Plan } from '../../plan/plan.js';
import { type PlanOptions, planPattern } from '../../plan/planner.js';
import type { QuadColumns } from '../../store/quad-columns.js';
import { keysOf } from '../build/key-groups.js';
import type { IndexVersion } from '../catalog.js';
import type { Definition } from '../definition.js';
import { definitionOf } from '../parse-definition.js';
import { Allowance, spoilsOnlyIndex } from './allowance.js';
import { type Rule, rulesOf } from './rules.js';

/** Past this many, in one transaction, a rebuild in the background is the better way. */
const MAX_KEYS = 50_000;
const MAX_ROWS_FOR_KEPT_PLAN = 16;
const PLAN_USES = 200;

interface KeptPlan {
  plan: Plan;
  usesLeft: number;
  maxTerms: number;
}

/** Each connection has version objects of its own. */
const keptPlans = new WeakMap<IndexVersion, Map<Pattern, KeptPlan>>();

/** The keys of one index that a transaction's changes may have affected. */
export class AffectedKeys {
  /** Undefined once they cannot be told, or are too many. */
  keys: Set<string> | undefined = new Set();
  /** What is left of the time that the index may add to the transaction. */
  milliseconds: number;
  readonly definition: Definition;

  constructor(
    private readonly index: IndexVersion,
    private readonly task: Task,
  ) {
    this.definition = definitionOf(index);
    this.milliseconds = task.settings.indexUpkeepMs;
  }

  /** While the store holds the quads. @param rowsOf gives the quads with a predicate, or without one all */
  add(quads: QuadColumns, rowsOf: (predicate?: string) => Int32Array | undefined): void {
    const started = performance.now();
    const budget = new Allowance(this.task, this.milliseconds);
    try {
      for (const rule of rulesOf(this.definition).rules) {
        const { predicate } = rule.triple;
        const candidates = this.keys && rowsOf(isVariable(predicate) ? undefined : predicate);
        const rows = candidates && this.matching(rule, quads, candidates);
        if (rows?.length && !this.derive(rule, quads, rows, budget)) this.keys = undefined;
      }
    } catch (error) {
      if (!spoilsOnlyIndex(error)) throw error;
      this.keys = undefined;
    }
    this.milliseconds -= performance.now() - started;
  }

  cleared(graphs: 'default' | 'named'): void {
    const { dataset } = this.definition.statement.query;
    const reads = ({ graph }: Rule): boolean =>
      graph !== undefined || dataset
        ? graphs === 'named'
        : graphs === 'default' || this.index.unionDefaultGraph === true;
    if (rulesOf(this.definition).rules.some(reads)) this.keys = undefined;
  }

  graphsChange(): void {
    if (rulesOf(this.definition).needsGraphs) this.keys = undefined;
  }

  /** The rows that agree with the rule's constants and lie in a graph that it reads. */
  private matching({ triple, graph }: Rule, quads: QuadColumns, rows: Int32Array): Int32Array {
    const { dictionary } = this.task.store;
    const idOf = (term: string): number => dictionary.idOf(term) || -1;
    const places = [triple.subject, triple.object, graph];
    const [subject, object, name] = places.map((it) => (typeof it === 'string' && !isVariable(it) ? idOf(it) : 0));
    const merged = this.definition.statement.query.dataset?.defaultGraphs.map(idOf);
    const isRead = (id: number): boolean => {
      if (graph !== undefined) return name === 0 ? id !== 0 : id === name;
      return merged ? merged.includes(id) : id === 0 || this.index.unionDefaultGraph === true;
    };
    return rows.filter(
      (row) =>
        (subject === 0 || quads.subjects[row] === subject) &&
        (object === 0 || quads.objects[row] === object) &&
        isRead(quads.graphs[row]),
    );
  }

  /** Returns false when the keys cannot be told. */
  private derive({ triple, graph, pattern }: Rule, quads: QuadColumns, rows: Int32Array, budget: Allowance): boolean {
    const { definition, keys } = this;
    if (!pattern || !keys) return false;
    const seeds = new Map<Variable, Int32Array>();
    const columns = [quads.subjects, quads.predicates, quads.objects, quads.graphs];
    for (const [position, place] of [triple.subject, triple.predicate, triple.object, graph].entries()) {
      if (place !== undefined && isVariable(place)) seeds.set(place, gather(columns[position], rows));
    }
    const variables = [...seeds.keys()];
    const { store } = this.task;
    const execution = new Execution(this.planOf(pattern, { variables, rows: rows.length }), store, budget);
    const seen = new RowMap(definition.keyVariables.length, execution.context.reserve());
    const input = { variables, length: rows.length, columns: [...seeds.values()] };
    for (const batch of execution.rows(definition.keyVariables, input)) {
      seen.add(batch.columns, batch.length);
      if (keys.size + seen.size > MAX_KEYS) return false;
      if (batch.columns.length === 0) break;
    }
    if (seen.columns().some((ids) => ids.includes(0))) return false;
    for (const key of keysOf({ length: seen.size, columns: seen.columns() }, execution.terms)) keys.add(key);
    return true;
  }

  /** A plan holds for any state of the store, and is made again now and then so that it stays a good one. */
  private planOf(pattern: Pattern, input: NonNullable<PlanOptions['input']>): Plan {
    const { store } = this.task;
    const make = (): Plan =>
      planPattern(pattern, store, { ...this.definition.planOptions(this.index.unionDefaultGraph), input });
    if (input.rows > MAX_ROWS_FOR_KEPT_PLAN) return make();
    const plans = keptPlans.get(this.index) ?? new Map<Pattern, KeptPlan>();
    keptPlans.set(this.index, plans);
    let kept = plans.get(pattern);
    if (!kept || kept.usesLeft-- === 0 || store.dictionary.size > kept.maxTerms) {
      kept = { plan: make(), usesLeft: PLAN_USES, maxTerms: store.dictionary.size * 1.25 };
      plans.set(pattern, kept);
    }
    return kept.plan;
  }
}
