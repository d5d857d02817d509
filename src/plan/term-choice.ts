// Conditions that only list the terms a variable may have, and so can bind it in place of filtering it.
import type { Expression, Pattern, Variable } from '../algebra/algebra.js';
import { callExpression, termExpression } from '../algebra/substitute.js';
import { certainVariables } from '../algebra/variables.js';
import { datatypeOf, iri, isIri, isLiteral, languageOf, lexicalForm, type Term } from '../rdf/term.js';
import { XSD_STRING } from '../rdf/vocabulary.js';

const MAX_BRANCHES = 4;
const MAX_TESTED_IN_TURN = 16;

export interface TermChoice {
  variable: Variable;
  terms: Term[];
}

/** @param isResource whether a variable can hold no literal */
export function termChoice(condition: Expression, isResource: (variable: Variable) => boolean): TermChoice | undefined {
  const choices = choicesOf(condition, isResource);
  return choices?.length === 1 ? choices[0] : undefined;
}

/**
 * `?s = :a || ?o = :a` over triple patterns, as a union with a branch for each variable. A branch leaves out the rows
 * of those before it.
 */
export function asUnionOfChoices(input: Pattern, condition: Expression): Pattern | undefined {
  const isPlain = (input.type === 'graph' ? input.input : input).type === 'bgp';
  const choices = isPlain ? choicesOf(condition, () => false) : undefined;
  if (!choices || choices.length < 2 || choices.length > MAX_BRANCHES) return undefined;
  if (!choices.every(({ variable }) => certainVariables(input).has(variable))) return undefined;
  if (choices.some(({ terms }) => terms.length > MAX_TESTED_IN_TURN && !terms.every(isIri))) return undefined;
  const tests = choices.map(identityTest);
  const inputs = tests.map((test, position) =>
    [test, ...tests.slice(0, position).map((earlier) => callExpression('!', [earlier]))].reduce(
      (branch: Pattern, own): Pattern => ({ type: 'filter', input: branch, condition: own }),
      input,
    ),
  );
  return { type: 'union', inputs };
}

/** Never an error, so it can be negated. IN finds an IRI in one step, but would compare a literal by value. */
function identityTest({ variable, terms }: TermChoice): Expression {
  if (terms.every(isIri)) return callExpression('in', [variable, ...terms].map(termExpression));
  const tests = terms.map((term) => callExpression('sameterm', [variable, term].map(termExpression)));
  return callExpression('||', tests);
}

/** One for each variable, of which any may hold; undefined when the condition says anything else. */
function choicesOf(condition: Expression, isResource: (variable: Variable) => boolean): TermChoice[] | undefined {
  const byVariable = new Map<Variable, Term[]>();
  const add = (part: Expression): boolean => {
    if (part.type === 'call' && part.name === '||') return part.operands.every(add);
    const choice = singleChoice(part, isResource);
    if (!choice) return false;
    const terms = byVariable.get(choice.variable) ?? [];
    for (const term of choice.terms) terms.push(term);
    byVariable.set(choice.variable, terms);
    return true;
  };
  return add(condition) ? Array.from(byVariable, ([variable, terms]) => ({ variable, terms })) : undefined;
}

function singleChoice(condition: Expression, isResource: (variable: Variable) => boolean): TermChoice | undefined {
  if (condition.type !== 'call') return undefined;
  const { name, operands } = condition;
  if (name !== '=' && name !== 'sameterm' && name !== 'in') return undefined;
  const [subject, ...options] = name !== 'in' && operands[0].type === 'term' ? operands.toReversed() : operands;
  const terms = options.flatMap((option) => (option.type === 'term' ? option.term : []));
  if (terms.length === 0 || terms.length < options.length) return undefined;
  if (subject.type === 'variable') {
    return name === 'sameterm' || terms.every(equalsOnlyItself) ? { variable: subject.variable, terms } : undefined;
  }
  const spelled = subject.type === 'call' && subject.name === 'str' ? subject.operands[0] : undefined;
  if (spelled?.type !== 'variable' || !isResource(spelled.variable) || !terms.every(isString)) return undefined;
  return { variable: spelled.variable, terms: terms.map((term) => iri(lexicalForm(term))) };
}

function isString(term: Term): boolean {
  return isLiteral(term) && datatypeOf(term) === XSD_STRING;
}

function equalsOnlyItself(term: Term): boolean {
  return isIri(term) || isString(term) || (isLiteral(term) && languageOf(term) !== '');
}
