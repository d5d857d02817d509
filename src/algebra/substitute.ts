// Copying the algebra with its terms and variables replaced.
import type { Expression, Path, Pattern, PatternTerm, Triple } from './algebra.js';
import { isVariable } from './algebra.js';
import { mapChildren } from './traverse.js';

export type TermChange = (termOrVariable: string) => string;

/**
 * Copies a pattern with `change` applied to every term and variable, in subqueries and EXISTS too. Where only a
 * variable may stand (a projection, say), `change` must return one. A constant triple term counts as one term.
 * Function names and the `text` of a service stay as they are.
 */
export function mapTerms(pattern: Pattern, change: TermChange): Pattern {
  const copy = mapChildren(
    pattern,
    (input) => mapTerms(input, change),
    (expression) => mapExpressionTerms(expression, change),
  );
  switch (copy.type) {
    case 'bgp':
      return { type: 'bgp', triples: copy.triples.map((triple) => mapTripleTerms(triple, change)) };
    case 'path':
      return {
        type: 'path',
        subject: mapPatternTerm(copy.subject, change),
        path: mapPathTerms(copy.path, change),
        object: mapPatternTerm(copy.object, change),
      };
    case 'extend':
      return { ...copy, variable: change(copy.variable) };
    case 'values':
      return {
        type: 'values',
        variables: copy.variables.map((variable) => change(variable)),
        rows: copy.rows.map((row) => row.map((term) => term && change(term))),
      };
    case 'graph':
      return { ...copy, name: change(copy.name) };
    case 'service':
      return { ...copy, endpoint: change(copy.endpoint) };
    case 'get':
      return { ...copy, arguments: copy.arguments.map((argument) => change(argument)) };
    case 'group':
      return {
        ...copy,
        keys: copy.keys.map((key) => change(key)),
        aggregates: copy.aggregates.map((aggregate) => ({ ...aggregate, variable: change(aggregate.variable) })),
      };
    case 'project':
      return { ...copy, variables: copy.variables.map((variable) => change(variable)) };
    default:
      return copy;
  }
}

export function mapExpressionTerms(expression: Expression, change: TermChange): Expression {
  switch (expression.type) {
    case 'call': {
      const operands = expression.operands.map((operand) => mapExpressionTerms(operand, change));
      return { type: 'call', name: expression.name, operands };
    }
    case 'exists':
      return { type: 'exists', pattern: mapTerms(expression.pattern, change) };
    default:
      return termExpression(change(expression.type === 'term' ? expression.term : expression.variable));
  }
}

export function termExpression(term: string): Expression {
  return isVariable(term) ? { type: 'variable', variable: term } : { type: 'term', term };
}

export function callExpression(name: string, operands: Expression[]): Expression {
  return { type: 'call', name, operands };
}

export function mapTripleTerms({ subject, predicate, object }: Triple, change: TermChange): Triple {
  return {
    subject: mapPatternTerm(subject, change),
    predicate: change(predicate),
    object: mapPatternTerm(object, change),
  };
}

function mapPatternTerm(term: PatternTerm, change: TermChange): PatternTerm {
  return typeof term === 'string' ? change(term) : mapTripleTerms(term, change);
}

function mapPathTerms(path: Path, change: TermChange): Path {
  if (path.type === 'link') return { type: 'link', predicate: change(path.predicate) };
  if (path.type === 'negated') return { type: 'negated', predicates: path.predicates.map((term) => change(term)) };
  if ('paths' in path) return { type: path.type, paths: path.paths.map((part) => mapPathTerms(part, change)) };
  return { type: path.type, path: mapPathTerms(path.path, change) };
}
