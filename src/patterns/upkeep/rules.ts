// Which keys a changed quad can affect. Each triple pattern of a definition gives a rule: the pattern, joined with an
// approximation of what surrounds it. On a store that holds the quad, the rule's solutions with the pattern matched
// to that quad name every key whose answer the quad can change, and perhaps some more.
import type { Path, Pattern, PatternOf, PatternTerm, Triple } from '../../algebra/algebra.js';
import { mapTripleTerms } from '../../algebra/substitute.js';
import { expressionsOf, inputsOf, subexpressions, subpatterns } from '../../algebra/traverse.js';
import { certainVariables, possibleVariables, variablesIn } from '../../algebra/variables.js';
import { matchesEmpty } from '../../execute/path-walk.js';
import type { Definition } from '../definition.js';
import { Approximator, connected, inGraph, isAnchored, joined, type Lift, type Place } from './approximation.js';

export interface Rule {
  triple: Triple;
  /** Absent for the default graph. */
  graph?: string;
  /** It holds `triple`, and binds the definition's key variables. Absent when the keys cannot be derived. */
  pattern?: Pattern;
}

export interface Rules {
  rules: Rule[];
  /** Whether a named graph matters even while it has no matching triple. */
  needsGraphs: boolean;
}

/** A rule on its way up: every solution of the node that the quad changes extends a solution of `parts`. */
interface Effect extends Omit<Rule, 'pattern'> {
  parts: Pattern[];
}

const known = new WeakMap<Definition, Rules>();

export function rulesOf(definition: Definition): Rules {
  let rules = known.get(definition);
  if (!rules) {
    const finder = new EffectFinder();
    const keyed = definition.keyed();
    const absent = definition.forAbsentKey();
    rules = {
      rules: [
        ...finder.effectsOn(keyed, {}).map((effect) => ruleOf(effect, definition)),
        // An EXISTS beside an aggregate changes the answer for every absent key at once.
        ...(absent ? finder.effectsOn(absent, {}) : []).map(({ triple, graph }) => ({ triple, graph })),
      ],
      needsGraphs: subpatterns(keyed).some((node) => node.type === 'graph' && !needsTriple(node.input)),
    };
    known.set(definition, rules);
  }
  return rules;
}

/** Stored data that the triple is not connected to would only multiply the solutions, or give every key. */
function ruleOf({ triple, graph, parts }: Effect, { keyVariables }: Definition): Rule {
  const near = connected(parts, [...variablesIn(triple), ...variablesIn(graph ?? '')]);
  const constants = parts.filter((part) => !near.has(part) && !subpatterns(part).some(readsStore));
  const pattern = joined([...near, ...connected(constants, keyVariables)]);
  return keyVariables.every((key) => possibleVariables(pattern).has(key))
    ? { triple, graph, pattern }
    : { triple, graph };
}

class EffectFinder {
  private readonly approximator = new Approximator();

  effectsOn(pattern: Pattern, place: Place): Effect[] {
    const { approximator } = this;
    const inner = approximator.within(pattern, place);
    switch (pattern.type) {
      case 'bgp': {
        const parts = approximator.of(pattern, place);
        return pattern.triples.map((triple) => ({ triple, graph: place.graph, parts }));
      }
      case 'path':
        return [
          ...this.edgeEffects(pattern.subject, pattern.path, pattern.object, place),
          ...this.nodeEffects(pattern, place),
        ];
      case 'values':
        return [];
      case 'union':
        return pattern.inputs.flatMap((input) => this.effectsOn(input, inner));
      case 'join': {
        const sides = pattern.inputs.map((input) => approximator.of(input, inner));
        return pattern.inputs.flatMap((input, position) =>
          beside(this.effectsOn(input, inner), sides.toSpliced(position, 1).flat()),
        );
      }
      default: {
        // Under a LIMIT or an OFFSET, a change to one solution can let in any other.
        const lift = pattern.type === 'slice' ? approximator.hide([], inner) : approximator.lift(pattern, inner);
        const effects = [...this.effectsOn(inputsOf(pattern)[0], inner), ...this.testEffects(pattern, inner)];
        return effects.map((effect) => lifted(effect, lift));
      }
    }
  }

  /** The effects of what a node tests its first input against: OPTIONAL, MINUS and EXISTS patterns. */
  private testEffects(pattern: Pattern, place: Place): Effect[] {
    const { approximator } = this;
    const [input, right] = inputsOf(pattern);
    const tests = expressionsOf(pattern).flatMap((expression) => subexpressions(expression));
    let effects = tests.flatMap((test) =>
      test.type === 'exists' ? this.effectsOn(test.pattern, { ...place, inExists: true }) : [],
    );
    if (!right && effects.length === 0) return [];
    const left = approximator.of(input, place);
    const shared = certainVariables(joined(left));
    if (right) {
      // The condition of an OPTIONAL sees both sides.
      const side = approximator.of(right, place);
      const seen = approximator.hide([...shared, ...certainVariables(joined(side))], place);
      effects = [
        ...beside(
          effects.map((effect) => lifted(effect, seen)),
          side,
        ),
        ...this.effectsOn(right, place),
      ];
    }
    // The solution that comes or goes may be the input's alone, without any binding of the test's.
    const visible = approximator.hide(shared, place);
    return beside(
      effects.map((effect) => lifted(effect, visible)),
      left,
    );
  }

  /** Each edge of a path, with the ways from the subject to it and from it to the object. */
  private edgeEffects(subject: PatternTerm, path: Path, object: PatternTerm, place: Place): Effect[] {
    const fresh = (): string => this.approximator.fresh();
    const way = (from: PatternTerm, leg: Path, to: PatternTerm): Pattern =>
      inGraph({ type: 'path', subject: from, path: leg, object: to }, place);
    switch (path.type) {
      case 'link':
      case 'negated':
        return [effectOf({ subject, predicate: path.type === 'link' ? path.predicate : fresh(), object }, place)];
      case 'inverse':
        return this.edgeEffects(object, path.path, subject, place);
      case 'zeroOrOne':
        return this.edgeEffects(subject, path.path, object, place);
      case 'alternative':
        return path.paths.flatMap((branch) => this.edgeEffects(subject, branch, object, place));
      case 'sequence': {
        const stops = [subject, ...path.paths.slice(1).map(fresh), object];
        const ways = path.paths.map((leg, i) => way(stops[i], leg, stops[i + 1]));
        return path.paths.flatMap((leg, i) =>
          beside(this.edgeEffects(stops[i], leg, stops[i + 1], place), ways.toSpliced(i, 1)),
        );
      }
      default: {
        const [from, to] = [fresh(), fresh()];
        const repeated: Path = { type: 'zeroOrMore', path: path.path };
        return beside(this.edgeEffects(from, path.path, to, place), [
          way(subject, repeated, from),
          way(to, repeated, object),
        ]);
      }
    }
  }

  /** An empty path between variables matches every node of the graph, so any triple can add a solution. */
  private nodeEffects(pattern: PatternOf<'path'>, place: Place): Effect[] {
    if (!matchesEmpty(pattern.path) || isAnchored(pattern, place)) return [];
    const constant = [pattern.subject, pattern.object].find((end) => variablesIn(end).length === 0);
    if (constant !== undefined && !hasEmptySequence(pattern.path)) return [];
    const node = constant ?? pattern.subject;
    const [predicate, other] = [this.approximator.fresh(), this.approximator.fresh()];
    const triples = [
      { subject: node, predicate, object: other },
      { subject: other, predicate, object: node },
    ];
    return beside(
      triples.map((triple) => effectOf(triple, place)),
      [inGraph(pattern, place)],
    );
  }
}

function effectOf(triple: Triple, place: Place): Effect {
  return { triple, graph: place.graph, parts: [inGraph({ type: 'bgp', triples: [triple] }, place)] };
}

function beside(effects: Effect[], parts: Pattern[]): Effect[] {
  return effects.map((effect) => ({ ...effect, parts: [...effect.parts, ...parts] }));
}

function lifted({ triple, graph, parts }: Effect, lift: Lift): Effect {
  return { triple: mapTripleTerms(triple, lift.rename), graph: graph && lift.rename(graph), parts: lift.parts(parts) };
}

/** The stops within a sequence are variables. */
function hasEmptySequence(path: Path): boolean {
  if (path.type === 'sequence' && matchesEmpty(path)) return true;
  return 'paths' in path ? path.paths.some(hasEmptySequence) : 'path' in path && hasEmptySequence(path.path);
}

function readsStore(pattern: Pattern): boolean {
  return pattern.type === 'bgp' ? pattern.triples.length > 0 : pattern.type === 'path' || pattern.type === 'graph';
}

/** Whether a pattern has no solution in an empty graph. */
function needsTriple(pattern: Pattern): boolean {
  switch (pattern.type) {
    case 'bgp':
      return pattern.triples.length > 0;
    case 'path':
      return !matchesEmpty(pattern.path);
    case 'values':
    case 'graph':
      return false;
    case 'join':
      return pattern.inputs.some(needsTriple);
    case 'union':
      return pattern.inputs.every(needsTriple);
    case 'group':
      return pattern.keys.length > 0 && needsTriple(pattern.input);
    default:
      return needsTriple(inputsOf(pattern)[0]);
  }
}
