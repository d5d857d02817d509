// Walking and rebuilding the algebra.
import type { Expression, Pattern } from './algebra.js';

export function inputsOf(pattern: Pattern): Pattern[] {
  if ('inputs' in pattern) return pattern.inputs;
  if ('left' in pattern) return [pattern.left, pattern.right];
  return 'input' in pattern ? [pattern.input] : [];
}

/** The expressions of this node, not those of its inputs. */
export function expressionsOf(pattern: Pattern): Expression[] {
  switch (pattern.type) {
    case 'filter':
    case 'leftJoin':
      return pattern.condition ? [pattern.condition] : [];
    case 'extend':
      return [pattern.expression];
    case 'group':
      return pattern.aggregates.flatMap(({ operand }) => operand ?? []);
    case 'order':
      return pattern.keys.map((key) => key.expression);
    default:
      return [];
  }
}

/** An expression and its operands at every depth. It does not enter EXISTS patterns. */
export function subexpressions(expression: Expression, found: Expression[] = []): Expression[] {
  found.push(expression);
  if (expression.type === 'call') for (const operand of expression.operands) subexpressions(operand, found);
  return found;
}

/** A pattern and all patterns below it, those in EXISTS included. */
export function subpatterns(pattern: Pattern, found: Pattern[] = []): Pattern[] {
  found.push(pattern);
  for (const input of inputsOf(pattern)) subpatterns(input, found);
  for (const expression of expressionsOf(pattern)) {
    for (const part of subexpressions(expression)) if (part.type === 'exists') subpatterns(part.pattern, found);
  }
  return found;
}

/** Copies an expression with `change` applied to each EXISTS pattern. */
function mapExists(expression: Expression, change: (pattern: Pattern) => Pattern): Expression {
  if (expression.type === 'exists') return { type: 'exists', pattern: change(expression.pattern) };
  if (expression.type !== 'call') return expression;
  return { ...expression, operands: expression.operands.map((operand) => mapExists(operand, change)) };
}

/** Copies one node with its inputs and its expressions changed. By default EXISTS patterns count as inputs. */
export function mapChildren(
  pattern: Pattern,
  change: (input: Pattern) => Pattern,
  changeExpression: (expression: Expression) => Expression = (expression) => mapExists(expression, change),
): Pattern {
  switch (pattern.type) {
    case 'join':
    case 'union':
      return { ...pattern, inputs: pattern.inputs.map((input) => change(input)) };
    case 'leftJoin': {
      const { left, right, condition } = pattern;
      return {
        ...pattern,
        left: change(left),
        right: change(right),
        condition: condition && changeExpression(condition),
      };
    }
    case 'minus':
      return { ...pattern, left: change(pattern.left), right: change(pattern.right) };
    case 'filter':
      return { ...pattern, input: change(pattern.input), condition: changeExpression(pattern.condition) };
    case 'extend':
      return { ...pattern, input: change(pattern.input), expression: changeExpression(pattern.expression) };
    case 'group': {
      const input = change(pattern.input);
      const aggregates = pattern.aggregates.map((it) => ({
        ...it,
        operand: it.operand && changeExpression(it.operand),
      }));
      return { ...pattern, input, aggregates };
    }
    case 'order': {
      const input = change(pattern.input);
      const keys = pattern.keys.map((key) => ({ ...key, expression: changeExpression(key.expression) }));
      return { ...pattern, input, keys };
    }
    default:
      return 'input' in pattern ? { ...pattern, input: change(pattern.input) } : pattern;
  }
}
