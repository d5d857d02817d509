// Source selection (DIAERESIS's partition discovery): the groups in which each end of a triple pattern can lie.
// A variable is narrowed only by matches that every row with that binding must pass, so no answer changes.
import { isVariable, type Variable } from '../algebra/algebra.js';
import { RDF_TYPE_ID } from '../dictionary/fixed-terms.js';
import type { Formula, Plan, Sources, Step, StepOf } from '../plan/plan.js';
import type { Term } from '../rdf/term.js';
import type { Store } from '../store/store.js';
import { type GroupIndex, type Groups, readGroupIndex } from './group-index.js';

type Match = StepOf<'match'>;

export interface Ends {
  subjects: Groups;
  objects: Groups;
}

/** @param own what the pattern implies by itself; `narrowed` adds what the rest of the plan does */
export type Annotate = (match: Match, own: Ends, narrowed: Ends) => Match;

/** A row that binds a variable outside its groups never reaches the answer. */
type Demands = ReadonlyMap<Variable, Groups>;
const NO_DEMANDS: Demands = new Map();

/** What the other steps give depends on all the rows that reach them, so no demand crosses those. */
const ROW_BY_ROW = new Set<Step['type']>([
  'match',
  'path',
  'graphs',
  'values',
  'join',
  'minus',
  'optional',
  'union',
  'filter',
  'bind',
]);

/** A copy of the plan with `sources` on its matches. It holds until quads are next inserted. */
export function selectSources(plan: Plan, store: Store): Plan {
  const index = readGroupIndex(store);
  if (!index) return plan;
  const annotate: Annotate = (match, own, { subjects, objects }) => {
    const sources: Sources = { partitions: index.partitionsOf(subjects) };
    // Ranges that take in all that the pattern can match would only slow the executor down.
    if (subjects !== own.subjects) sources.subjects = index.rangesOf(subjects);
    if (objects !== own.objects) sources.objects = index.rangesOf(objects);
    if (isVariable(match.predicate) && (subjects & objects) !== index.all) {
      sources.predicates = index.predicatesBetween(subjects, objects);
    }
    return { ...match, sources };
  };
  const selector = new Selector(index, (term) => store.dictionary.idOf(term), annotate);
  return { ...plan, steps: selector.pipeline(plan.steps) };
}

export class Selector {
  constructor(
    private readonly index: GroupIndex,
    private readonly idOf: (term: Term) => number,
    private readonly annotate: Annotate,
  ) {}

  /**
   * @param outer the demands of the pipelines around this one
   * @param bound variables that all incoming rows bind
   */
  pipeline(steps: Step[], outer: Demands = NO_DEMANDS, bound: Variable[] = []): Step[] {
    const barrier = steps.findIndex(({ type }) => !ROW_BY_ROW.has(type));
    if (barrier >= 0) {
      return [...this.pipeline(steps.slice(0, barrier)), steps[barrier], ...this.pipeline(steps.slice(barrier + 1))];
    }
    const demands = new Map(outer);
    const ends = steps.map((step) => {
      if (step.type !== 'match') return undefined;
      const own = this.endsOf(step);
      this.demand(demands, step.subject, own.subjects);
      this.demand(demands, step.object, own.objects);
      return own;
    });
    const known = [...bound];
    return steps.map((step, position) => {
      if (step.type !== 'match') return this.nested(step, demands, known);
      known.push(step.subject, step.object);
      const own = ends[position] as Ends;
      const subjects = demands.get(step.subject) ?? own.subjects;
      return this.annotate(step, own, { subjects, objects: demands.get(step.object) ?? own.objects });
    });
  }

  private nested(step: Step, demands: Demands, bound: Variable[]): Step {
    // Where finding nothing keeps a row, a skipped match would let the row on with the variable unbound. So only
    // variables that are bound already take their demands inside.
    const test = (steps: Step[]): Step[] =>
      this.pipeline(steps, new Map([...demands].filter(([variable]) => bound.includes(variable))), bound);
    const formula = ({ expression, exists }: Formula): Formula => ({
      expression,
      exists: new Map([...exists].map(([pattern, it]) => [pattern, { ...it, steps: test(it.steps) }])),
    });
    switch (step.type) {
      case 'union':
        return { ...step, branches: step.branches.map((branch) => this.pipeline(branch, demands, bound)) };
      case 'optional':
        return { ...step, steps: test(step.steps) };
      case 'filter':
        return step.condition.exists.size === 0 ? step : { ...step, condition: formula(step.condition) };
      case 'bind':
        return step.formula.exists.size === 0 ? step : { ...step, formula: formula(step.formula) };
      case 'join':
      case 'minus':
        return { ...step, subplan: { ...step.subplan, steps: this.pipeline(step.subplan.steps) } };
      default:
        return step;
    }
  }

  private endsOf({ subject, predicate, object }: Match): Ends {
    const { index } = this;
    let subjects = isVariable(subject) ? index.all : index.groupOf(this.idOf(subject));
    let objects = isVariable(object) ? index.all : index.groupOf(this.idOf(object));
    if (!isVariable(predicate)) {
      const id = this.idOf(predicate);
      const isTyping = id === RDF_TYPE_ID && !isVariable(object);
      subjects &= isTyping ? index.groupsOf('instance', this.idOf(object)) : index.groupsOf('subject', id);
      objects &= index.groupsOf('object', id);
    }
    return { subjects, objects };
  }

  private demand(demands: Map<Variable, Groups>, end: Term | Variable, groups: Groups): void {
    if (isVariable(end)) demands.set(end, (demands.get(end) ?? groups) & groups);
  }
}
