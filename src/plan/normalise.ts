// Rewrites that never change an answer and give the join planner larger blocks to order.
import type { Expression, Path, Pattern, PatternOf, PatternTerm, Variable } from '../algebra/algebra.js';
import { mapTerms, termExpression } from '../algebra/substitute.js';
import { mapChildren, subexpressions, subpatterns } from '../algebra/traverse.js';
import { certainVariables, expressionVariables, possibleVariables } from '../algebra/variables.js';
import { VOLATILE_FUNCTIONS } from '../expression/compile.js';
import { isModifier, sensitiveVariables } from './scoping.js';
import { asUnionOfChoices } from './term-choice.js';
import { withoutNesting } from './triple-terms.js';

export function isVolatile(expression: Expression): boolean {
  return subexpressions(expression).some((part) => part.type === 'call' && VOLATILE_FUNCTIONS.has(part.name));
}

export function conjuncts(condition: Expression): Expression[] {
  return condition.type === 'call' && condition.name === '&&' ? condition.operands.flatMap(conjuncts) : [condition];
}

export function normalise(pattern: Pattern, fresh: () => Variable): Pattern {
  const rewrite = (node: Pattern): Pattern => {
    const rewritten = mapChildren(node, rewrite);
    switch (rewritten.type) {
      case 'bgp':
        return withoutNesting(rewritten, fresh);
      case 'path':
        return pathAsPattern(rewritten, fresh);
      case 'join':
        return join(rewritten.inputs);
      case 'filter':
        return filterByAll(rewritten.input, conjuncts(rewritten.condition));
      default:
        return rewritten;
    }
  };
  return rewrite(inlineSubqueries(pattern, true, fresh));
}

/** A subquery that only projects is its own body with the hidden variables renamed. */
function inlineSubqueries(node: Pattern, keep: boolean, fresh: () => Variable): Pattern {
  const keepInput = node.type === 'distinct' || node.type === 'slice';
  const copy = mapChildren(node, (input) => inlineSubqueries(input, keepInput, fresh));
  if (copy.type !== 'project' || keep || subpatterns(copy.input).some(isModifier)) return copy;
  const names = new Map(copy.variables.map((variable) => [variable, variable]));
  // A projected variable that the body only reads must stay unbound there.
  for (const variable of copy.variables) if (!possibleVariables(copy.input).has(variable)) names.delete(variable);
  return mapTerms(copy.input, (term) => {
    if (term[0] !== '?') return term;
    if (!names.has(term)) names.set(term, fresh());
    return names.get(term) as Variable;
  });
}

/** What is left as a path is a repetition, which gives each pair of ends once. */
function pathAsPattern(pattern: PatternOf<'path'>, fresh: () => Variable): Pattern {
  const between = (subject: PatternTerm, path: Path, object: PatternTerm): Pattern => {
    switch (path.type) {
      case 'link':
        return withoutNesting({ type: 'bgp', triples: [{ subject, predicate: path.predicate, object }] }, fresh);
      case 'negated': {
        const predicate = fresh();
        const input = withoutNesting({ type: 'bgp', triples: [{ subject, predicate, object }] }, fresh);
        return filter(input, {
          type: 'call',
          name: 'notin',
          operands: [predicate, ...path.predicates].map(termExpression),
        });
      }
      case 'inverse':
        return between(object, path.path, subject);
      case 'alternative':
        return { type: 'union', inputs: path.paths.map((branch) => between(subject, branch, object)) };
      case 'sequence': {
        const stops = [subject, ...path.paths.slice(1).map(() => fresh()), object];
        return join(path.paths.map((leg, i) => between(stops[i], leg, stops[i + 1])));
      }
      default:
        return withoutNesting({ type: 'path', subject, path, object }, fresh);
    }
  };
  return between(pattern.subject, pattern.path, pattern.object);
}

/** Joins first and applies FILTER, OPTIONAL, MINUS and BIND after, wherever the other inputs cannot tell. */
function join(inputs: Pattern[]): Pattern {
  const flat = inputs.flatMap((input) => (input.type === 'join' ? input.inputs : [input]));
  for (const [position, input] of flat.entries()) {
    const inner = innerOf(input);
    if (!inner) continue;
    const affected =
      input.type === 'extend' ? [input.variable, ...sensitiveVariables(input)] : sensitiveVariables(input);
    const others = flat.filter((_, other) => other !== position);
    if (others.some((other) => affected.some((variable) => possibleVariables(other).has(variable)))) continue;
    const joined = join(flat.with(position, inner));
    return input.type === 'filter' ? filter(joined, input.condition) : withInner(input, joined);
  }
  return flat.length === 1 ? flat[0] : { type: 'join', inputs: flat };
}

/** The input that a node only trims or adds to. A volatile expression must stay where it is. */
function innerOf(pattern: Pattern): Pattern | undefined {
  switch (pattern.type) {
    case 'leftJoin':
    case 'minus':
      return pattern.left;
    case 'filter':
      return isVolatile(pattern.condition) ? undefined : pattern.input;
    case 'extend':
      return isVolatile(pattern.expression) ? undefined : pattern.input;
    default:
      return undefined;
  }
}

function withInner(pattern: Pattern, inner: Pattern): Pattern {
  return 'left' in pattern ? { ...pattern, left: inner } : ({ ...pattern, input: inner } as Pattern);
}

function filterByAll(input: Pattern, conditions: Expression[]): Pattern {
  for (const [position, condition] of conditions.entries()) {
    const union = asUnionOfChoices(input, condition);
    if (union) return conditions.toSpliced(position, 1).reduce(filter, union);
  }
  return conditions.reduce(filter, input);
}

/** Applies a condition as deep in `input` as its variables allow. */
export function filter(input: Pattern, condition: Expression): Pattern {
  const here: Pattern = { type: 'filter', input, condition };
  if (isVolatile(condition)) return here;
  let base = input;
  while (base.type === 'filter') base = base.input;
  if (base.type === 'bgp' || base.type === 'join') return here;
  const read = [...expressionVariables(condition)].filter((variable) => possibleVariables(input).has(variable));
  const isDecidedBy = (part: Pattern): boolean => read.every((variable) => certainVariables(part).has(variable));
  if (input.type === 'union') return { type: 'union', inputs: input.inputs.map((branch) => filter(branch, condition)) };
  if (input.type === 'graph' && !read.includes(input.name) && !hasExists(condition)) {
    return { ...input, input: filter(input.input, condition) };
  }
  const inner = innerOf(input);
  return inner && isDecidedBy(inner) ? withInner(input, filter(inner, condition)) : here;
}

export function hasExists(expression: Expression): boolean {
  return subexpressions(expression).some((part) => part.type === 'exists');
}
