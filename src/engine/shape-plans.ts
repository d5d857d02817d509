// Plans by query shape. A small query spends longer being parsed and planned than being run, so a text that
// differs from an earlier one only in the subjects and objects of its triple patterns takes that one's plan.
import { LRUCache } from 'lru-cache';
import { liftConstants } from '../../grammar/shape.js';
import type { Pattern } from '../algebra/algebra.js';
import type { Dataset, Query } from '../algebra/request.js';
import { mapChildren } from '../algebra/traverse.js';
import type { Plan, Step, StepOf } from '../plan/plan.js';
import { Statistics } from '../plan/statistics.js';
import type { Term } from '../rdf/term.js';
import { RDF } from '../rdf/vocabulary.js';
import type { Store } from '../store/store.js';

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

interface Known<Prepared> {
  constants: Term[];
  /** The constants that may be others. */
  free: Set<Term>;
  plan: Plan;
  /** The most rows that each match may have. Empty when there is no order to get wrong. */
  allowedRows: Map<Match, number>;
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

  /** @param plan one without selected sources, which depend on the constants */
  remember(text: string, scope: string, query: Query, plan: Plan, prepared: Prepared): void {
    const lifted = plan.cost <= MAX_COST && text.length <= MAX_TEXT_CHARACTERS ? liftConstants(text) : undefined;
    if (!lifted) return;
    const matches: Match[] = [];
    const withoutEnds = mapMatches(plan.steps, (match) => {
      matches.push(match);
      // A class decides too much to be swapped for another.
      return { ...match, subject: '', object: match.predicate === `<${RDF}type>` ? match.object : '' };
    });
    const fixed = new Set(stringsIn([withoutEnds, { ...query, pattern: withoutTriples(query.pattern) }]));
    const free = new Set(lifted.constants.filter((term) => !fixed.has(term) && !UNSLOTTED.test(term)));
    const guarded = hasJoin(plan.steps)
      ? matches.filter(({ subject, object }) => free.has(subject) || free.has(object))
      : [];
    const allowedRows = new Map(guarded.map((match) => [match, Math.max(FEW_ROWS, this.rowsOf(match)) * MAX_GROWTH]));
    const known = this.shapes.get(scope + lifted.shape) ?? [];
    const entry = { constants: lifted.constants, free, plan, allowedRows, prepared };
    this.shapes.set(scope + lifted.shape, [entry, ...known].slice(0, MAX_PLANS_PER_SHAPE));
  }

  /** What was remembered with a like text, and its plan with this text's constants. */
  recall(text: string, scope: string): { plan: Plan; prepared: Prepared } | undefined {
    const lifted = this.shapes.size > 0 && text.length <= MAX_TEXT_CHARACTERS ? liftConstants(text) : undefined;
    if (!lifted) return undefined;
    for (const known of this.shapes.get(scope + lifted.shape) ?? []) {
      const plan = this.adapt(known, lifted.constants);
      if (plan) return { plan, prepared: known.prepared };
    }
    return undefined;
  }

  private adapt({ constants, free, plan, allowedRows }: Known<Prepared>, wanted: Term[]): Plan | undefined {
    const changes = new Map<Term, Term>();
    for (let slot = 0; slot < constants.length; slot++) {
      const term = constants[slot];
      if (wanted[slot] !== (free.has(term) ? (changes.get(term) ?? wanted[slot]) : term)) return undefined;
      changes.set(term, wanted[slot]);
    }
    let fits = true;
    const steps = mapMatches(plan.steps, (match) => {
      const { subject, object } = match;
      if (!free.has(subject) && !free.has(object)) return match;
      const changed = { ...match, subject: changes.get(subject) ?? subject, object: changes.get(object) ?? object };
      const allowed = allowedRows.get(match);
      if (allowed !== undefined && this.rowsOf(changed) > allowed) fits = false;
      return changed;
    });
    return fits ? { ...plan, steps } : undefined;
  }

  private rowsOf(match: Match): number {
    return this.statistics.ofTriple(match, match.graph).rows;
  }
}

/** It leaves out the matches of EXISTS, so that their constants count as used elsewhere. */
function mapMatches(steps: Step[], change: (match: Match) => Match): Step[] {
  return steps.map((step): Step => {
    if (step.type === 'match') return change(step);
    if (step.type === 'optional') return { ...step, steps: mapMatches(step.steps, change) };
    if (step.type === 'union') return { ...step, branches: step.branches.map((branch) => mapMatches(branch, change)) };
    if (!('subplan' in step)) return step;
    return { ...step, subplan: { ...step.subplan, steps: mapMatches(step.subplan.steps, change) } };
  });
}

/** Whether some row passes through more than one match. */
function hasJoin(steps: Step[]): boolean {
  const depthOf = (pipeline: Step[]): number => pipeline.reduce((sum, step) => sum + matchesIn(step), 0);
  const matchesIn = (step: Step): number => {
    if (step.type === 'union') return step.branches.reduce((most, branch) => Math.max(most, depthOf(branch)), 0);
    if (step.type === 'optional') return depthOf(step.steps);
    return 'subplan' in step ? depthOf(step.subplan.steps) : Number(step.type === 'match');
  };
  return depthOf(steps) > 1;
}

function withoutTriples(pattern: Pattern): Pattern {
  return pattern.type === 'bgp' || pattern.type === 'path'
    ? { type: 'bgp', triples: [] }
    : mapChildren(pattern, withoutTriples);
}

function stringsIn(data: unknown): string[] {
  if (typeof data === 'string') return [data];
  return typeof data === 'object' && data !== null ? Object.values(data).flatMap(stringsIn) : [];
}
