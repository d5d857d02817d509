// Which variables a pattern may bind, always binds, or mentions.
import { type Expression, isVariable, type Pattern, type PatternTerm, type Variable } from './algebra.js';
import { expressionsOf, inputsOf, subexpressions } from './traverse.js';

export type Variables = ReadonlySet<Variable>;

export function variablesIn(term: PatternTerm): Variable[] {
  if (typeof term === 'string') return isVariable(term) ? [term] : [];
  return [...variablesIn(term.subject), ...variablesIn(term.predicate), ...variablesIn(term.object)];
}

/** Nodes are immutable, so each is analysed once however often the planner asks. */
function memoised(analyse: (pattern: Pattern) => Iterable<Variable>): (pattern: Pattern) => Variables {
  const known = new WeakMap<Pattern, Variables>();
  return (pattern) => {
    let variables = known.get(pattern);
    if (!variables) {
      variables = new Set(analyse(pattern));
      known.set(pattern, variables);
    }
    return variables;
  };
}

/** The variables that some solution may bind, in order of first appearance (section 18.2.1). */
export const possibleVariables: (pattern: Pattern) => Variables = memoised((pattern) => {
  switch (pattern.type) {
    case 'bgp':
      return pattern.triples.flatMap(variablesIn);
    case 'path':
      return [pattern.subject, pattern.object].flatMap(variablesIn);
    case 'minus':
      return possibleVariables(pattern.left);
    case 'extend':
      return [...possibleVariables(pattern.input), pattern.variable];
    case 'values':
    case 'project':
      return pattern.variables;
    case 'graph':
      return [...variablesIn(pattern.name), ...possibleVariables(pattern.input)];
    case 'get':
      return pattern.arguments.flatMap(variablesIn);
    case 'group':
      return [...pattern.keys, ...pattern.aggregates.map((aggregate) => aggregate.variable)];
    default:
      return inputsOf(pattern).flatMap((input) => [...possibleVariables(input)]);
  }
});

/** The variables that every solution binds. It may miss some, and never names one too many. */
export const certainVariables: (pattern: Pattern) => Variables = memoised((pattern) => {
  switch (pattern.type) {
    case 'bgp':
    case 'path':
      return possibleVariables(pattern);
    case 'union': {
      const branches = pattern.inputs.map(certainVariables);
      return [...possibleVariables(pattern)].filter((variable) => branches.every((branch) => branch.has(variable)));
    }
    case 'leftJoin':
    case 'minus':
      return certainVariables(pattern.left);
    case 'extend': {
      const { expression, variable } = pattern;
      const below = certainVariables(pattern.input);
      const cannotFail =
        expression.type === 'term' || (expression.type === 'variable' && below.has(expression.variable));
      return cannotFail ? [...below, variable] : below;
    }
    case 'values':
      return pattern.variables.filter((_, column) => pattern.rows.every((row) => row[column] !== null));
    case 'graph':
      return [...variablesIn(pattern.name), ...certainVariables(pattern.input)];
    case 'service':
      return pattern.silent ? [] : certainVariables(pattern.input);
    case 'group':
      return pattern.keys.filter((key) => certainVariables(pattern.input).has(key));
    case 'project':
      return pattern.variables.filter((variable) => certainVariables(pattern.input).has(variable));
    default:
      return inputsOf(pattern).flatMap((input) => [...certainVariables(input)]);
  }
});

/** Every variable that a binding from outside could affect: all that occur, but those a subquery hides. */
export const mentionedVariables: (pattern: Pattern) => Variables = memoised((pattern) => {
  if (pattern.type === 'project') return pattern.variables;
  return [
    ...possibleVariables(pattern),
    ...inputsOf(pattern).flatMap((input) => [...mentionedVariables(input)]),
    ...expressionsOf(pattern).flatMap((expression) => [...expressionVariables(expression)]),
  ];
});

export function expressionVariables(expression: Expression): Variables {
  return new Set(
    subexpressions(expression).flatMap((part) => {
      if (part.type === 'exists') return [...mentionedVariables(part.pattern)];
      return part.type === 'variable' ? [part.variable] : [];
    }),
  );
}
