// Recognising a plain SELECT that asks for what a definition holds under one key.
import { isVariable, type Pattern, type PatternOf, type Variable } from '../../algebra/algebra.js';
import type { Dataset } from '../../algebra/request.js';
import { expressionsOf, subexpressions, subpatterns } from '../../algebra/traverse.js';
import { isLiteral, languageOf, type Term } from '../../rdf/term.js';
import type { Definition } from '../definition.js';
import { endOf, type Window } from '../values/key-value.js';
import { isSubstitutable } from './substitution.js';
import { Unifier } from './unify.js';

/** The comparison recurses for each part, so a larger definition answers GET alone. */
const MAX_PARTS = 150;

/** A SELECT, taken apart. */
export interface Selection extends Window {
  isDistinct: boolean;
  variables: Variable[];
  /** All that lies below the projection. */
  input: Pattern;
  /** Of each triple pattern. */
  predicates: string[];
  dataset?: Dataset;
}

/** The key, and of its stored rows the window and the columns, that a SELECT asks for. */
export interface Match extends Window {
  arguments: Term[];
  columns: number[];
}

/** @param pattern that of a SELECT query */
export function selectionOf(pattern: Pattern, dataset: Dataset | undefined): Selection {
  const {
    offset,
    limit,
    input: sliced,
  } = pattern.type === 'slice' ? pattern : { offset: 0, limit: undefined, input: pattern };
  const { variables, input } = (sliced.type === 'distinct' ? sliced.input : sliced) as PatternOf<'project'>;
  return {
    offset,
    limit,
    isDistinct: sliced.type === 'distinct',
    variables,
    input,
    predicates: predicatesIn(input),
    dataset,
  };
}

export function predicatesIn(pattern: Pattern): string[] {
  return subpatterns(pattern).flatMap((part) => (part.type === 'bgp' ? part.triples.map((it) => it.predicate) : []));
}

const matchers = new WeakMap<Definition, Matcher | null>();

/** Undefined unless the definition's answer for that key is provably the query's. */
export function matchQuery(definition: Definition, query: Selection): Match | undefined {
  if (!matchers.has(definition)) matchers.set(definition, Matcher.of(definition));
  return matchers.get(definition)?.match(query);
}

class Matcher {
  private constructor(
    private readonly own: Selection,
    private readonly parameters: Variable[],
    /** The variables that expressions read. */
    private readonly read: Set<Variable>,
  ) {}

  static of({ statement: { query }, parameters, isSnapshot }: Definition): Matcher | null {
    const own = selectionOf(query.pattern, query.dataset);
    const patterns = subpatterns(own.input);
    const expressions = patterns.flatMap(expressionsOf).flatMap((expression) => subexpressions(expression));
    if (isSnapshot || patterns.length + expressions.length + own.predicates.length > MAX_PARTS) return null;
    if (!parameters.every((parameter) => isSubstitutable(own.input, parameter))) return null;
    return new Matcher(
      own,
      parameters,
      new Set(expressions.flatMap((it) => (it.type === 'variable' ? it.variable : []))),
    );
  }

  match(query: Selection): Match | undefined {
    if (!this.mayMatch(query)) return undefined;
    const { own, parameters } = this;
    const unifier = new Unifier(parameters);
    const { names } = unifier;
    let columns: number[] = [];
    const hasColumns = (): boolean => {
      const stored = own.variables.map((variable) => names.get(variable));
      columns = query.variables.map((variable) => stored.indexOf(variable));
      // Leaving a column out would make equal rows of some that DISTINCT has kept.
      const isKept = (variable: Variable, column: number): boolean =>
        parameters.includes(variable) || columns.includes(column);
      return !columns.includes(-1) && (!own.isDistinct || own.variables.every(isKept));
    };
    if (!unifier.same(own.input, query.input, hasColumns)) return undefined;
    const terms = parameters.map((parameter) => names.get(parameter) as Term);
    // An expression would see the query's spelling of a language tag, where the index saw the store's.
    if (terms.some((term, i) => this.read.has(parameters[i]) && isLiteral(term) && languageOf(term) !== ''))
      return undefined;
    return { arguments: terms, columns, offset: query.offset - own.offset, limit: query.limit };
  }

  private mayMatch(query: Selection): boolean {
    const { own } = this;
    return (
      own.predicates.length === query.predicates.length &&
      own.isDistinct === query.isDistinct &&
      own.offset <= query.offset &&
      endOf(own) >= endOf(query) &&
      own.predicates.every((predicate) => isVariable(predicate) || query.predicates.includes(predicate)) &&
      JSON.stringify(own.dataset) === JSON.stringify(query.dataset)
    );
  }
}
