import type { Expression, Pattern, Variable } from '../algebra/algebra.js';
import type { Term } from '../rdf/term.js';
import { compareValues, equalValues } from './compare.js';
import { FUNCTIONS } from './functions.js';
import { Kind } from './kind.js';
import { compileMembership } from './membership.js';
import type { Implementation } from './signature.js';
import { booleanValue, effectiveBoolean, parseTyped, toValue, type Value } from './value.js';

/** Undefined stands for an error or an unbound variable. */
export type Evaluator = (row: number) => Value | undefined;

/** What an expression needs from the query around it. */
export interface Scope {
  variable(name: Variable): Evaluator;
  exists(pattern: Pattern): (row: number) => boolean;
  now: Date;
  freshBlank(): Term;
  /** Identifies the row's solution: BNODE(string) gives the same node again only under the same key. */
  solutionKey(row: number): number;
}

interface Compiled {
  evaluate: Evaluator;
  /** Whether `evaluate` ignores the row. */
  constant: boolean;
}

export const VOLATILE_FUNCTIONS = new Set(['rand', 'uuid', 'struuid', 'bnode']);

/** Whether the values of its variables alone decide the expression's value, within one query. */
export function isDeterministic(expression: Expression): boolean {
  if (expression.type !== 'call') return expression.type !== 'exists';
  return !VOLATILE_FUNCTIONS.has(expression.name) && expression.operands.every(isDeterministic);
}

export function compileExpression(expression: Expression, scope: Scope): Evaluator {
  return compile(expression, scope).evaluate;
}

function constant(value: Value | undefined): Compiled {
  return { evaluate: () => value, constant: true };
}

function compile(expression: Expression, scope: Scope): Compiled {
  switch (expression.type) {
    case 'term':
      return constant(toValue(expression.term));
    case 'variable':
      return { evaluate: scope.variable(expression.variable), constant: false };
    case 'exists': {
      const exists = scope.exists(expression.pattern);
      return { evaluate: (row) => booleanValue(exists(row)), constant: false };
    }
    case 'call': {
      const operands = expression.operands.map((operand) => compile(operand, scope));
      const evaluate = compileCall(expression.name, operands, scope);
      const foldable = !VOLATILE_FUNCTIONS.has(expression.name) && operands.every((operand) => operand.constant);
      return foldable ? constant(evaluate(0)) : { evaluate, constant: false };
    }
  }
}

function compileCall(name: string, compiled: Compiled[], scope: Scope): Evaluator {
  const operands = compiled.map(({ evaluate }) => evaluate);
  const [first, second, third] = operands;
  switch (name) {
    case '||':
    case '&&':
      return connective(operands, name === '||');
    case '=':
    case '!=':
      return equality(first, second, name === '=');
    case '<':
    case '<=':
      return lessThan(first, second, name === '<=');
    case '>':
    case '>=':
      return lessThan(second, first, name === '>=');
    case 'in':
    case 'notin': {
      const members = compiled.slice(1);
      const constants = members.filter((member) => member.constant).map(({ evaluate }) => evaluate(0));
      const others = members.filter((member) => !member.constant).map(({ evaluate }) => evaluate);
      return compileMembership(first, constants, others, name === 'in');
    }
    case 'bound':
      return (row) => booleanValue(first(row) !== undefined);
    case 'if':
      return (row) => {
        const truth = effectiveBoolean(first(row));
        return truth === undefined ? undefined : (truth ? second : third)(row);
      };
    case 'coalesce':
      return coalesce(operands);
    case 'now':
      return () => parseTyped('dateTime', scope.now.toISOString());
    case 'bnode':
      if (operands.length === 0) return () => toValue(scope.freshBlank());
      return labelledBlank(first, operands[1] ?? blankOfSolution(scope));
  }
  const signature = FUNCTIONS.get(name);
  if (!signature || operands.length < signature.min || operands.length > signature.max) return () => undefined;
  return strictCall(signature.create(), operands);
}

/** One operand with the `decisive` truth value settles the result, even beside an error. */
function connective(operands: Evaluator[], decisive: boolean): Evaluator {
  return (row) => {
    let failed = false;
    for (let i = 0; i < operands.length; i++) {
      const truth = effectiveBoolean(operands[i](row));
      if (truth === decisive) return booleanValue(decisive);
      if (truth === undefined) failed = true;
    }
    return failed ? undefined : booleanValue(!decisive);
  };
}

function equality(left: Evaluator, right: Evaluator, wanted: boolean): Evaluator {
  return (row) => {
    const a = left(row);
    const b = right(row);
    if (a === undefined || b === undefined) return undefined;
    const equal = equalValues(a, b);
    return equal === undefined ? undefined : booleanValue(equal === wanted);
  };
}

function lessThan(left: Evaluator, right: Evaluator, orEqual: boolean): Evaluator {
  return (row) => {
    const a = left(row);
    const b = right(row);
    if (a === undefined || b === undefined) return undefined;
    const order = compareValues(a, b);
    return order === undefined ? undefined : booleanValue(order < 0 || (orEqual && order === 0));
  };
}

function coalesce(operands: Evaluator[]): Evaluator {
  return (row) => {
    for (const operand of operands) {
      const value = operand(row);
      if (value !== undefined) return value;
    }
    return undefined;
  };
}

/** Expressions compiled in one scope share it. */
const solutionStems = new WeakMap<Scope, Term>();

function blankOfSolution(scope: Scope): Evaluator {
  return (row) => {
    if (!solutionStems.has(scope)) solutionStems.set(scope, scope.freshBlank());
    return toValue(`${solutionStems.get(scope)}-${scope.solutionKey(row)}`);
  };
}

/** @param solution gives a blank node that no other solution has */
function labelledBlank(label: Evaluator, solution: Evaluator): Evaluator {
  return (row) => {
    const value = label(row);
    const stem = value?.kind === Kind.string ? solution(row) : undefined;
    return value && stem && toValue(`${stem.term}_${Buffer.from(value.text).toString('hex')}`);
  };
}

/** An error in any operand is an error of the call. The common operand counts allocate no array. */
function strictCall(apply: Implementation, operands: Evaluator[]): Evaluator {
  const [first, second, third] = operands;
  switch (operands.length) {
    case 1:
      return (row) => {
        const a = first(row);
        return a && apply(a);
      };
    case 2:
      return (row) => {
        const a = first(row);
        const b = a && second(row);
        return a && b && apply(a, b);
      };
    case 3:
      return (row) => {
        const a = first(row);
        const b = a && second(row);
        const c = b && third(row);
        return a && b && c && apply(a, b, c);
      };
    default:
      return (row) => {
        const values = operands.map((operand) => operand(row));
        return values.every((value) => value !== undefined) ? apply(...values) : undefined;
      };
  }
}
