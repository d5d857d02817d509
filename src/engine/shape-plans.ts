// Plans by query shape. A small query spends longer being parsed and planned than being run, so a text that
// differs from an earlier one only in constants that its plan can swap takes that plan.
import { LRUCache } from 'lru-cache';
import { liftConstants } from '../../grammar/shape.js';
import type { Variable } from '../algebra/algebra.js';
import type { Dataset, Query } from '../algebra/request.js';
import type { Plan, Step, StepOf } from '../plan/plan.js';
import { Statistics } from '../plan/statistics.js';
import { isLiteral, suffixOf, type Term, termIdentity } from '../rdf/term.js';
import { RDF } from '../rdf/vocabulary.js';
import type { Store } from '../store/store.js';
import { mapForm, mapSteps, sensitiveConstants } from './plan-constants.js';

const MAX_SHAPES = 500;
/** Predicates are constants too, so different queries can share a shape. */
const MAX_PLANS_PER_SHAPE = 8;
const MAX_TEXT_CHARACTERS = 1 << 13;
/** Planning is a small part of a query that costs more, and a plan for its own constants may be much better. */
const MAX_COST = 20_000;
/** A plan is kept for constants that match up to this many times the rows of those that it was made for. */
const MAX_GROWTH = 16;
const FEW_ROWS = 8;
/** Terms that a text can hold without a slot: `a`, `()`, booleans and signed numbers. */
const UNSLOTTED = new RegExp(`^<${RDF}|^"(true"|false"|[+-])`);

type Match = StepOf<'match'>;

export interface PlannedQuery {
  /** Once recalled, its pattern has the constants of the first text of its shape. */
  query: Query;
  plan: Plan;
}

interface Known<Prepared> extends PlannedQuery {
  constants: Term[];
  /** The constants that may be others. */
  free: Set<Term>;
  /** The constants that others may replace only if they are of the same kind, and as distinct. */
  compared: Term[];
  /** By position among the plan's matches, the most rows that one may have. */
  allowedRows: [position: number, rows: number][];
  prepared: Prepared;
}

/** What a text's meaning depends on besides itself. */
export function scopeOf({ baseIri, dataset }: { baseIri?: string; dataset?: Dataset }): string {
  return dataset ? JSON.stringify([baseIri, dataset]) : `${baseIri} `;
}

export class ShapePlans<Prepared> {
  private readonly shapes = new LRUCache<string, Known<Prepared>[]>({ max: MAX_SHAPES });
  private readonly statistics: Statistics;

  constructor(store: Store) {
    this.statistics = new Statistics(store);
  }

  clear(): void {
    this.shapes.clear();
  }

  /** @param planned without selected sources, which depend on the constants */
  remember(text: string, scope: string, { query, plan }: PlannedQuery, prepared: Prepared): void {
    const lifted = plan.cost <= MAX_COST && text.length <= MAX_TEXT_CHARACTERS ? liftConstants(text) : undefined;
    if (!lifted) return;
    const { constants, shape } = lifted;
    const { compared, fixed } = sensitiveConstants(query.pattern);
    if (!areDistinct([...compared])) return;
    const rest = [mapSteps(plan.steps, () => ''), plan.namedGraphs, query.dataset];
    for (const text of stringsIn(rest)) fixed.add(text);
    const free = new Set(constants.filter((term) => !fixed.has(term) && !UNSLOTTED.test(term)));
    const allowedRows = hasJoin(plan.steps) ? this.allowances(plan.steps, free) : [];
    const entry = { query, plan, constants, free, compared: [...compared], allowedRows, prepared };
    this.shapes.set(scope + shape, [entry, ...(this.shapes.get(scope + shape) ?? [])].slice(0, MAX_PLANS_PER_SHAPE));
  }

  /** What was remembered with a like text, and its query and plan with this text's constants. */
  recall(text: string, scope: string): (PlannedQuery & { prepared: Prepared }) | undefined {
    const lifted = this.shapes.size > 0 && text.length <= MAX_TEXT_CHARACTERS ? liftConstants(text) : undefined;
    if (!lifted) return undefined;
    for (const known of this.shapes.get(scope + lifted.shape) ?? []) {
      const changes = changesFor(known, lifted.constants);
      if (!changes) continue;
      const change = (term: Term): Term => changes.get(term) ?? term;
      if (!known.compared.every((term) => isSameKind(term, change(term)))) continue;
      if (known.compared.length > 1 && !areDistinct(known.compared.map(change))) continue;
      const matches: Match[] = [];
      const steps = mapSteps(known.plan.steps, change, matches);
      if (!this.fits(known, steps, matches)) continue;
      return { query: mapForm(known.query, change), plan: { ...known.plan, steps }, prepared: known.prepared };
    }
    return undefined;
  }

  private allowances(steps: Step[], free: Set<Term>): Known<Prepared>['allowedRows'] {
    const matches: Match[] = [];
    mapSteps(steps, (term) => term, matches);
    const pinned = pinnedVariables(steps);
    return matches.flatMap((match, position): Known<Prepared>['allowedRows'] => {
      const places = [match.subject, match.object, match.graph.type === 'named' ? match.graph.name : ''];
      if (!places.some((place) => free.has(pinned.get(place) ?? place))) return [];
      return [[position, Math.max(FEW_ROWS, this.statistics.ofTriple(match, match.graph, pinned).rows) * MAX_GROWTH]];
    });
  }

  private fits({ allowedRows }: Known<Prepared>, steps: Step[], matches: Match[]): boolean {
    const pinned = allowedRows.length > 0 ? pinnedVariables(steps) : undefined;
    return allowedRows.every(
      ([position, rows]) => this.statistics.ofTriple(matches[position], matches[position].graph, pinned).rows <= rows,
    );
  }
}

/** Undefined when a constant differs that is not free, or two differ that were the same. */
function changesFor({ constants, free }: Known<unknown>, wanted: Term[]): Map<Term, Term> | undefined {
  const changes = new Map<Term, Term>();
  for (let slot = 0; slot < constants.length; slot++) {
    const term = constants[slot];
    if (wanted[slot] !== (free.has(term) ? (changes.get(term) ?? wanted[slot]) : term)) return undefined;
    changes.set(term, wanted[slot]);
  }
  return changes;
}

/** A slot holds only IRIs or only literals. */
function isSameKind(term: Term, other: Term): boolean {
  return !isLiteral(term) || suffixOf(term) === suffixOf(other);
}

function areDistinct(terms: Term[]): boolean {
  return new Set(terms.map(termIdentity)).size === terms.length;
}

/** Those that a VALUES of one row binds, whose counts the planner took as exact. */
function pinnedVariables(steps: Step[], pinned = new Map<Variable, Term>()): Map<Variable, Term> {
  for (const step of steps) {
    if ('subplan' in step) pinnedVariables(step.subplan.steps, pinned);
    if (step.type !== 'values' || step.rows.length !== 1) continue;
    for (const [column, term] of step.rows[0].entries()) if (term) pinned.set(step.variables[column], term);
  }
  return pinned;
}

/** Whether some row passes through more than one match, so that there is an order to get wrong. */
function hasJoin(steps: Step[]): boolean {
  const depthOf = (pipeline: Step[]): number => pipeline.reduce((sum, step) => sum + matchesIn(step), 0);
  const matchesIn = (step: Step): number => {
    if (step.type === 'union') return step.branches.reduce((most, branch) => Math.max(most, depthOf(branch)), 0);
    if (step.type === 'optional') return depthOf(step.steps);
    return 'subplan' in step ? depthOf(step.subplan.steps) : Number(step.type === 'match');
  };
  return depthOf(steps) > 1;
}

function stringsIn(data: unknown): string[] {
  if (typeof data === 'string') return [data];
  if (typeof data !== 'object' || data === null) return [];
  return (data instanceof Map ? [...data] : Object.values(data)).flatMap(stringsIn);
}
