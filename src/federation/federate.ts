// Walks a pattern from the top, gathering for each SERVICE what its surroundings demand, and puts the remote
// solutions in its place.
import { isVariable, type Pattern, type PatternOf, type Variable } from '../algebra/algebra.js';
import { expressionsOf, mapChildren, subexpressions, subpatterns } from '../algebra/traverse.js';
import { certainVariables, mentionedVariables, possibleVariables } from '../algebra/variables.js';
import type { Task } from '../engine/task.js';
import { Execution } from '../execute/execution.js';
import { type PlanOptions, planPattern } from '../plan/planner.js';
import type { Fetch } from '../remote/sparql-client.js';
import { chargeFor, type Row, type Table } from './endpoint.js';
import { isStable, servicesIn } from './relax.js';
import { type Resources, solveService, type Wish } from './service.js';
import { bindsAny, Surroundings } from './surroundings.js';

/** A subquery with a LIMIT up to this is evaluated ahead, so that just its rows are sent to a service. */
const MAX_PINNED_ROWS = 100_000;

/** An equivalent pattern without SERVICE. It holds only for the open transaction. */
export function federate(
  pattern: Pattern,
  options: PlanOptions,
  task: Pick<Task, 'store' | 'budget'>,
  fetch: Fetch,
): Promise<Pattern> {
  const { store, budget } = task;
  const evaluate = (local: Pattern): Table => {
    const variables = [...possibleVariables(local)];
    const plan = planPattern(local, store, { dataset: options.dataset, defaultGraph: options.defaultGraph });
    const execution = new Execution(plan, store, budget);
    const rows: Row[] = [];
    for (const { length, columns } of execution.rows(variables)) {
      for (let row = 0; row < length; row++) {
        rows.push(columns.map((ids) => (ids[row] === 0 ? null : execution.terms.termOf(ids[row]))));
      }
    }
    chargeFor(rows, budget);
    return { type: 'values', variables, rows };
  };
  return new Federation({ evaluate, fetch, budget }, pattern).resolve(pattern, Surroundings.ofQuery());
}

class Federation {
  private readonly waiting: Set<PatternOf<'service'>>;

  constructor(
    private readonly resources: Resources,
    pattern: Pattern,
  ) {
    this.waiting = new Set(servicesIn(pattern));
  }

  /** @param enough a number of solutions after which the rest are of no use */
  async resolve(pattern: Pattern, around: Surroundings, enough?: number): Promise<Pattern> {
    if (!subpatterns(pattern).some(({ type }) => type === 'service' || type === 'slice')) return pattern;
    switch (pattern.type) {
      case 'service':
        return this.service(pattern, around, { enough });
      case 'join':
        return this.join(pattern.inputs, around);
      case 'union': {
        const inputs: Pattern[] = [];
        for (const input of pattern.inputs) inputs.push(await this.resolve(input, around, enough));
        return { type: 'union', inputs };
      }
      case 'leftJoin':
      case 'minus':
        return this.pair(pattern, around);
      case 'slice': {
        const { offset, limit } = pattern;
        // Within EXISTS, the rows are counted anew for each outer solution.
        const needed = limit === undefined || around.correlated.size > 0 ? undefined : offset + limit;
        const input = await this.resolve(pattern.input, around.inside(pattern), needed);
        return this.pinned({ ...pattern, input }, around);
      }
      default: {
        if (!('input' in pattern)) return pattern;
        const inside = around.inside(pattern);
        const keepsRows = pattern.type === 'project' || pattern.type === 'extend';
        const input = await this.resolve(pattern.input, inside, keepsRows ? enough : undefined);
        return this.withExists({ ...pattern, input }, input, inside);
      }
    }
  }

  private service(service: PatternOf<'service'>, around: Surroundings, wish: Wish): Promise<Pattern> {
    for (const nested of servicesIn(service)) this.waiting.delete(nested);
    return solveService(this.resources, service, around, wish);
  }

  /** Local inputs come first. Each remote one then narrows those after it. */
  private async join(written: Pattern[], around: Surroundings): Promise<Pattern> {
    const inputs = [...written];
    const open = new Set(inputs.keys());
    while (open.size > 0) {
      const choices = [...open].map((position) => {
        const surroundings = around.joining(inputs.toSpliced(position, 1));
        return { position, surroundings, rank: rankOf(inputs[position], surroundings) };
      });
      const { position, surroundings } = choices.reduce((best, choice) => (choice.rank < best.rank ? choice : best));
      inputs[position] = await this.resolve(inputs[position], surroundings);
      open.delete(position);
    }
    return { type: 'join', inputs };
  }

  private async pair(pattern: PatternOf<'leftJoin' | 'minus'>, around: Surroundings): Promise<Pattern> {
    const left = await this.resolve(pattern.left, around);
    const bound = certainVariables({ type: 'join', inputs: [left, pattern.right] });
    const right = await this.resolve(pattern.right, around.after(left).passing(expressionsOf(pattern)[0], bound));
    const outside = around.sharingOnly(certainVariables(left));
    return this.withExists({ ...pattern, left, right }, { type: 'join', inputs: [left, right] }, outside);
  }

  /** @param tested the pattern whose solutions the expressions of `pattern` are evaluated for */
  private async withExists(pattern: Pattern, tested: Pattern, around: Surroundings): Promise<Pattern> {
    const resolved = new Map<Pattern, Pattern>();
    for (const part of expressionsOf(pattern).flatMap((expression) => subexpressions(expression))) {
      if (part.type !== 'exists' || servicesIn(part.pattern).length === 0) continue;
      const inside = around.testing(tested);
      const body = part.pattern;
      resolved.set(
        body,
        await (body.type === 'service' ? this.service(body, inside, { isTest: true }) : this.resolve(body, inside)),
      );
    }
    return mapChildren(pattern, (child) => resolved.get(child) ?? child);
  }

  /** Which rows a LIMIT keeps may differ between plans, so they can be sent only if the query then uses those very rows. */
  private pinned(slice: PatternOf<'slice'>, around: Surroundings): Pattern {
    const isWanted = [...this.waiting].some((service) => bindsAny(slice, variablesOf(service)));
    const isSmall = slice.limit !== undefined && slice.limit <= MAX_PINNED_ROWS;
    const isLocal = subpatterns(slice).every((part) => part.type !== 'get' && expressionsOf(part).every(isStable));
    return isWanted && isSmall && around.isEvaluatedOnce && isLocal
      ? this.resources.evaluate(around.placed(slice))
      : slice;
  }
}

function variablesOf(service: PatternOf<'service'>): Variable[] {
  return [service.endpoint, ...mentionedVariables(service)].filter(isVariable);
}

/** Lowest first: what is local, what can be sent bindings, what cannot, and what still lacks its endpoint. */
function rankOf(input: Pattern, around: Surroundings): number {
  const services = servicesIn(input);
  if (services.length === 0) return 0;
  const isKnown = (endpoint: string): boolean =>
    !isVariable(endpoint) || around.binds(endpoint) || possibleVariables(input).has(endpoint);
  if (!services.every(({ endpoint }) => isKnown(endpoint))) return 3;
  return variablesOf(services[0]).some((variable) => around.binds(variable)) ? 1 : 2;
}
