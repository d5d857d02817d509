import type { Expression, Pattern, Variable } from '../algebra/algebra.js';
import { isVariable } from '../algebra/algebra.js';
import { mapExpressionTerms, mapTerms } from '../algebra/substitute.js';
import { certainVariables, possibleVariables, type Variables } from '../algebra/variables.js';
import { conjuncts } from '../plan/normalise.js';
import type { Term } from '../rdf/term.js';
import { isDecidedBy, relaxed } from './relax.js';

/**
 * What the rest of a query demands of one node's solutions. The invariant: a solution that cannot be extended to
 * join with all of `parts` and pass `conditions` may be added or removed without changing the query's answer.
 */
export class Surroundings {
  private constructor(
    private readonly fresh: () => Variable,
    private readonly parts: Pattern[] = [],
    private readonly conditions: Expression[] = [],
    /** The name in the nearest GRAPH; if that is a variable, one of our own. */
    readonly graph: Term | Variable | undefined = undefined,
    /** The variables that an enclosing EXISTS may replace by values. */
    readonly correlated: Variables = new Set(),
  ) {}

  static ofQuery(): Surroundings {
    let count = 0;
    return new Surroundings(() => `?.s${count++}`);
  }

  binds(variable: Variable): boolean {
    return this.parts.some((part) => possibleVariables(part).has(variable));
  }

  joining(neighbours: Pattern[]): Surroundings {
    const added = neighbours.flatMap((it) => factorsOf(relaxed(it, this.correlated))).map((it) => this.placed(it));
    return new Surroundings(this.fresh, [...this.parts, ...added], this.conditions, this.graph, this.correlated);
  }

  /** @param bound what every solution binds where the condition is tested */
  passing(condition: Expression | undefined, bound: Variables): Surroundings {
    const added = condition ? conjuncts(condition).filter((it) => isDecidedBy(it, bound)) : [];
    return new Surroundings(this.fresh, this.parts, [...this.conditions, ...added], this.graph, this.correlated);
  }

  /** For a node whose other variables have nothing to do with those of the same name outside. */
  sharingOnly(visible: Variables): Surroundings {
    const names = new Map<Variable, Variable>();
    const hide = (term: string): string => {
      if (!isVariable(term) || visible.has(term)) return term;
      if (!names.has(term)) names.set(term, this.fresh());
      return names.get(term) as Variable;
    };
    const parts = this.parts.map((part) => mapTerms(part, hide));
    const conditions = this.conditions.map((condition) => mapExpressionTerms(condition, hide));
    return new Surroundings(this.fresh, parts, conditions, this.graph, this.correlated);
  }

  /** For what is tested against each solution of `left`: the right of OPTIONAL or MINUS, or an EXISTS. */
  after(left: Pattern): Surroundings {
    return this.sharingOnly(certainVariables(left)).joining([left]);
  }

  /** For a node of which every solution counts. */
  demandingNothing(): Surroundings {
    return new Surroundings(this.fresh, [], [], this.graph, this.correlated);
  }

  inGraph(name: Term | Variable): Surroundings {
    if (!isVariable(name)) return new Surroundings(this.fresh, this.parts, this.conditions, name, this.correlated);
    return new Surroundings(this.fresh, this.parts, this.conditions, this.fresh(), this.correlated);
  }

  correlating(variables: Iterable<Variable>): Surroundings {
    return new Surroundings(this.fresh, this.parts, this.conditions, this.graph, new Set(variables));
  }

  /** A pattern of this place, made fit to be evaluated on its own. */
  placed(pattern: Pattern): Pattern {
    return this.graph === undefined ? pattern : { type: 'graph', name: this.graph, input: pattern };
  }

  /** The patterns that may bind some of `variables`. They share no variable, so each restricts on its own. */
  suppliersOf(variables: Variable[]): Pattern[] {
    let groups: Pattern[][] = [];
    for (const part of this.parts) {
      const meets = (group: Pattern[]): boolean => group.some((other) => bindsAny(other, possibleVariables(part)));
      groups = [...groups.filter((group) => !meets(group)), [...groups.filter(meets).flat(), part]];
    }
    return groups
      .map((inputs): Pattern => ({ type: 'join', inputs }))
      .filter((join) => bindsAny(join, variables))
      .map((join) =>
        this.conditions
          .filter((condition) => isDecidedBy(condition, certainVariables(join)))
          .reduce((input, condition) => ({ type: 'filter', input, condition }), join),
      );
  }
}

export function bindsAny(pattern: Pattern, variables: Iterable<Variable>): boolean {
  return [...variables].some((variable) => possibleVariables(pattern).has(variable));
}

function factorsOf(pattern: Pattern): Pattern[] {
  if (pattern.type === 'bgp') return pattern.triples.map((triple) => ({ type: 'bgp', triples: [triple] }));
  return pattern.type === 'join' ? pattern.inputs.flatMap(factorsOf) : [pattern];
}
