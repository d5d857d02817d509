// Positive over-approximations of patterns. An approximation is a list of parts to be joined. Every solution of the
// real pattern, on the store or on any subset of its quads, extends a solution of that join, but for variables that
// `hide` has made private. Filters, OPTIONAL, negation and modifiers are simply left out.
import type { Pattern, PatternOf, PatternTerm, Variable } from '../../algebra/algebra.js';
import { isVariable } from '../../algebra/algebra.js';
import { mapTerms, type TermChange } from '../../algebra/substitute.js';
import { inputsOf } from '../../algebra/traverse.js';
import { certainVariables, expressionVariables, possibleVariables } from '../../algebra/variables.js';
import { matchesEmpty } from '../../execute/path-walk.js';
import { hasExists } from '../../plan/normalise.js';

/** Where in a definition a pattern stands. */
export interface Place {
  /** The active graph: an IRI, or a variable of the approximation's own. Absent for the default graph. */
  graph?: string;
  /** There a variable may stand for a constant, which an empty path matches even when no graph has it. */
  inExists?: boolean;
  /** Variables that a neighbouring triple pattern binds to nodes of the active graph. */
  nodes?: ReadonlySet<PatternTerm>;
}

/** What a node does to the approximation of its input. */
export interface Lift {
  parts(parts: Pattern[]): Pattern[];
  /** The renaming that `parts` applies. */
  rename: TermChange;
}

const UNIT: Pattern = { type: 'bgp', triples: [] };
const same: TermChange = (term) => term;

export class Approximator {
  private count = 0;

  fresh(): Variable {
    return `?.near${this.count++}`;
  }

  of(pattern: Pattern, place: Place): Pattern[] {
    switch (pattern.type) {
      case 'bgp':
        return pattern.triples.map((triple) => inGraph({ type: 'bgp', triples: [triple] }, place));
      case 'path':
        return place.inExists && matchesEmpty(pattern.path) && !isAnchored(pattern, place)
          ? []
          : [inGraph(pattern, place)];
      case 'values':
        return [pattern];
      case 'join':
        return pattern.inputs.flatMap((input) => this.of(input, this.within(pattern, place)));
      case 'union':
        return [{ type: 'union', inputs: pattern.inputs.map((input) => joined(this.of(input, place))) }];
      default: {
        const inner = this.within(pattern, place);
        return this.lift(pattern, inner).parts(this.of(inputsOf(pattern)[0], inner));
      }
    }
  }

  /** The place of a node's inputs. */
  within(pattern: Pattern, { graph, inExists }: Place): Place {
    if (pattern.type === 'graph') return { graph: isVariable(pattern.name) ? this.fresh() : pattern.name, inExists };
    return { graph, inExists, nodes: nodesOf(pattern) };
  }

  /** @param inner the place of the node's input */
  lift(pattern: Pattern, inner: Place): Lift {
    switch (pattern.type) {
      case 'extend':
        return { parts: (parts) => extended(parts, pattern), rename: same };
      case 'project':
        return this.hide(pattern.variables, inner);
      case 'group':
        return this.hide(pattern.keys, inner);
      case 'graph': {
        const rename: TermChange = (term) => (term === inner.graph ? pattern.name : term);
        const withName = (parts: Pattern[]): Pattern[] =>
          isVariable(pattern.name) && !certainVariables(joined(parts)).has(inner.graph as string)
            ? [...parts, inGraph(UNIT, inner)]
            : parts;
        return { parts: (parts) => withName(parts).map((part) => mapTerms(part, rename)), rename };
      }
      default:
        return { parts: (parts) => parts, rename: same };
    }
  }

  /** Makes private every variable but these and the active graph's. */
  hide(kept: Iterable<Variable>, { graph }: Place): Lift {
    const names = new Map([...kept, graph ?? ''].map((variable) => [variable, variable]));
    const rename: TermChange = (term) => {
      if (!isVariable(term)) return term;
      if (!names.has(term)) names.set(term, this.fresh());
      return names.get(term) as Variable;
    };
    return { parts: (parts) => parts.map((part) => mapTerms(part, rename)), rename };
  }
}

export function joined(parts: Pattern[]): Pattern {
  return parts.length > 1 ? { type: 'join', inputs: parts } : (parts[0] ?? UNIT);
}

export function inGraph(input: Pattern, { graph }: Place): Pattern {
  return graph === undefined ? input : { type: 'graph', name: graph, input };
}

/** The variables that the triple patterns of a join bind to nodes of the graph. */
export function nodesOf(pattern: Pattern): ReadonlySet<PatternTerm> | undefined {
  if (pattern.type !== 'join') return undefined;
  const triples = pattern.inputs.flatMap((input) => (input.type === 'bgp' ? input.triples : []));
  return new Set(triples.flatMap(({ subject, object }) => [subject, object]).filter(isVariable));
}

export function isAnchored({ subject, object }: PatternOf<'path'>, { nodes }: Place): boolean {
  return nodes !== undefined && (nodes.has(subject) || nodes.has(object));
}

/** The parts that a chain of shared variables leads to from these. */
export function connected(parts: Pattern[], variables: Iterable<Variable>): Set<Pattern> {
  const reached = new Set(variables);
  const found = new Set<Pattern>();
  for (const variable of reached) {
    for (const part of parts) {
      if (found.has(part) || !possibleVariables(part).has(variable)) continue;
      found.add(part);
      for (const other of possibleVariables(part)) reached.add(other);
    }
  }
  return found;
}

/** A BIND stays where the approximation has the very values that it reads. */
function extended(parts: Pattern[], bind: PatternOf<'extend'>): Pattern[] {
  if (hasExists(bind.expression)) return parts;
  const read = [...expressionVariables(bind.expression)];
  const sources = connected(parts, read);
  const input = joined(parts.filter((part) => sources.has(part)));
  const known = bind.expression.type === 'variable' ? possibleVariables(input) : certainVariables(input);
  if (!read.every((variable) => known.has(variable))) return parts;
  return [{ ...bind, input }, ...parts.filter((part) => !sources.has(part))];
}
