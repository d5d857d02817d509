import type { Expression, Pattern, Variable } from '../algebra/algebra.js';
import { isVariable } from '../algebra/algebra.js';
import { mapExpressionTerms, mapTerms } from '../algebra/substitute.js';
import { certainVariables, possibleVariables, type Variables } from '../algebra/variables.js';
import { conjuncts } from '../plan/normalise.js';
import type { Term } from '../rdf/term.js';
import { isDecidedBy, relaxed, UNIT } from './relax.js';

interface Place {
  fresh: () => Variable;
  parts: Pattern[];
  conditions: Expression[];
  /** The name in the nearest GRAPH; if that is a variable, one of our own. */
  graph?: Term | Variable;
  /** The variables that an enclosing EXISTS may replace by values. */
  correlated: Variables;
  /** The surroundings of that EXISTS, which give those values. */
  outer?: Surroundings;
}

/**
 * What the rest of a query demands of one node's solutions. The invariant: a solution that cannot be extended to
 * join with all of `parts` and pass `conditions` may be added or removed without changing the query's answer.
 */
export class Surroundings {
  private constructor(private readonly place: Place) {}

  static ofQuery(): Surroundings {
    let count = 0;
    return new Surroundings({ fresh: () => `?.s${count++}`, parts: [], conditions: [], correlated: new Set() });
  }

  get correlated(): Variables {
    return this.place.correlated;
  }

  get outer(): Surroundings {
    return this.place.outer ?? this;
  }

  /** Whether the node is evaluated once, and not for each graph or each solution that an EXISTS tests. */
  get isEvaluatedOnce(): boolean {
    const { correlated, graph } = this.place;
    return correlated.size === 0 && !(graph && isVariable(graph));
  }

  binds(variable: Variable): boolean {
    return this.place.parts.some((part) => possibleVariables(part).has(variable));
  }

  joining(neighbours: Pattern[]): Surroundings {
    const added = neighbours.flatMap((it) => factorsOf(relaxed(it, this.correlated))).map((it) => this.placed(it));
    return this.with({ parts: [...this.place.parts, ...added] });
  }

  /** @param bound what every solution binds where the condition is tested */
  passing(condition: Expression | undefined, bound: Variables): Surroundings {
    const added = condition ? conjuncts(condition).filter((it) => isDecidedBy(it, bound)) : [];
    return this.with({ conditions: [...this.place.conditions, ...added] });
  }

  /** For a node whose other variables have nothing to do with those of the same name outside. */
  sharingOnly(visible: Variables): Surroundings {
    const { fresh, parts, conditions } = this.place;
    const names = new Map<Variable, Variable>();
    const hide = (term: string): string => {
      if (!isVariable(term) || visible.has(term)) return term;
      if (!names.has(term)) names.set(term, fresh());
      return names.get(term) as Variable;
    };
    return this.with({
      parts: parts.map((part) => mapTerms(part, hide)),
      conditions: conditions.map((condition) => mapExpressionTerms(condition, hide)),
    });
  }

  /** For the right of an OPTIONAL or a MINUS. */
  after(left: Pattern): Surroundings {
    return this.sharingOnly(certainVariables(left)).joining([left]);
  }

  /** For an EXISTS that is evaluated for each solution of `tested`. */
  testing(tested: Pattern): Surroundings {
    const outer = this.after(tested);
    return outer.with({ correlated: new Set([...this.correlated, ...possibleVariables(tested)]), outer });
  }

  /** For the one input of a node that has these surroundings. */
  inside(node: Pattern): Surroundings {
    switch (node.type) {
      case 'filter':
        return this.passing(node.condition, certainVariables(node.input));
      case 'graph': {
        const graph = isVariable(node.name) ? this.place.fresh() : node.name;
        return this.joining([{ ...node, input: UNIT }]).with({ graph });
      }
      case 'group':
        return this.sharingOnly(new Set(node.keys));
      case 'project': {
        const correlated = new Set(node.variables.filter((variable) => this.correlated.has(variable)));
        return this.sharingOnly(new Set(node.variables)).with({ correlated });
      }
      case 'slice':
        // Every solution counts.
        return this.with({ parts: [], conditions: [] });
      default:
        return this;
    }
  }

  /** A pattern of this place, made fit to be evaluated on its own. */
  placed(pattern: Pattern): Pattern {
    const { graph } = this.place;
    return graph === undefined ? pattern : { type: 'graph', name: graph, input: pattern };
  }

  /** The patterns that may bind some of `variables`. They share no variable, so each restricts on its own. */
  suppliersOf(variables: Variable[]): Pattern[] {
    let groups: Pattern[][] = [];
    for (const part of this.place.parts) {
      const meets = (group: Pattern[]): boolean => group.some((other) => bindsAny(other, possibleVariables(part)));
      groups = [...groups.filter((group) => !meets(group)), [...groups.filter(meets).flat(), part]];
    }
    return groups
      .map((inputs): Pattern => ({ type: 'join', inputs }))
      .filter((join) => bindsAny(join, variables))
      .map((join) =>
        this.place.conditions
          .filter((condition) => isDecidedBy(condition, certainVariables(join)))
          .reduce((input, condition) => ({ type: 'filter', input, condition }), join),
      );
  }

  private with(changes: Partial<Place>): Surroundings {
    return new Surroundings({ ...this.place, ...changes });
  }
}

export function bindsAny(pattern: Pattern, variables: Iterable<Variable>): boolean {
  return [...variables].some((variable) => possibleVariables(pattern).has(variable));
}

function factorsOf(pattern: Pattern): Pattern[] {
  if (pattern.type === 'bgp') return pattern.triples.map((triple) => ({ type: 'bgp', triples: [triple] }));
  return pattern.type === 'join' ? pattern.inputs.flatMap(factorsOf) : [pattern];
}
