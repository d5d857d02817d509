// The conditions that need no values, only ids.
import type { Expression } from '../../algebra/algebra.js';
import { newColumn } from '../../columns/columns.js';
import type { Formula } from '../../plan/plan.js';
import { isIri } from '../../rdf/term.js';
import type { Context } from '../context.js';
import { type ColumnFunction, compileTerms, existenceOf } from '../formula.js';
import { Sigil } from '../term-table.js';
import { ERROR, FALSE, mapIds, OPEN, TRUE } from './truth.js';

const SIGIL_TESTS = new Map<string, number>([
  ['isiri', Sigil.iri],
  ['isblank', Sigil.blank],
  ['isliteral', Sigil.literal],
  ['istriple', Sigil.triple],
]);

export function onIds({ expression, exists }: Formula, context: Context): ColumnFunction | undefined {
  if (expression.type === 'exists') return existenceOf(expression.pattern, exists, context);
  if (expression.type !== 'call') return undefined;
  const { name, operands } = expression;
  if (name === 'in' || name === 'notin') return membership(expression, context);
  const sigil = SIGIL_TESTS.get(name);
  const isIdentity = name === 'sameterm' || ((name === '=' || name === '!=') && operands.some(isIriConstant));
  if (name !== 'bound' && sigil === undefined && !isIdentity) return undefined;
  if (!operands.every((operand) => operand.type === 'term' || operand.type === 'variable')) return undefined;
  const [first, second] = operands.map((operand) => compileTerms({ expression: operand, exists }, context));
  if (isIdentity) {
    return (batch, seed) => compareIds(first(batch, seed), second(batch, seed), name === '!=' ? FALSE : TRUE);
  }
  if (name === 'bound') return (batch, seed) => mapIds(first(batch, seed), (id) => (id === 0 ? FALSE : TRUE));
  return (batch, seed) =>
    mapIds(first(batch, seed), (id) => (id === 0 ? ERROR : Number(context.terms.sigilOf(id) === sigil)));
}

/** `=` or `!=` between two variables. Against an IRI or a blank node, it is a matter of identity. */
export function onResources(expression: Expression, context: Context): ColumnFunction | undefined {
  if (expression.type !== 'call' || (expression.name !== '=' && expression.name !== '!=')) return undefined;
  const [left, right] = expression.operands;
  if (left.type !== 'variable' || right.type !== 'variable') return undefined;
  const slots = context.slotsOf([left.variable, right.variable]);
  const whenSame = expression.name === '=' ? TRUE : FALSE;
  return (batch) => {
    const ids = batch.ids(slots[0]);
    const truths = compareIds(ids, batch.ids(slots[1]), whenSame);
    for (let row = 0; row < truths.length; row++) {
      const sigil = truths[row] === ERROR ? Sigil.iri : context.terms.sigilOf(ids[row]);
      if (sigil !== Sigil.iri && sigil !== Sigil.blank) truths[row] = OPEN;
    }
    return truths;
  };
}

/** IN or NOT IN, of a variable among IRIs. */
function membership(
  { name, operands: [subject, ...options] }: Expression & { type: 'call' },
  context: Context,
): ColumnFunction | undefined {
  if (subject.type !== 'variable' || options.length === 0 || !options.every(isIriConstant)) return undefined;
  const slot = context.slotOf(subject.variable);
  const ids = new Set(options.map(({ term }) => context.terms.idOf(term)));
  const whenAmong = name === 'in' ? TRUE : FALSE;
  return (batch) => mapIds(batch.ids(slot), (id) => (id === 0 ? ERROR : ids.has(id) ? whenAmong : TRUE - whenAmong));
}

function isIriConstant(expression: Expression): expression is Expression & { type: 'term' } {
  return expression.type === 'term' && isIri(expression.term);
}

function compareIds(left: Int32Array, right: Int32Array, whenSame: number): Int32Array {
  const results = newColumn(left.length);
  for (let row = 0; row < left.length; row++) {
    if (left[row] === 0 || right[row] === 0) results[row] = ERROR;
    else results[row] = left[row] === right[row] ? whenSame : TRUE - whenSame;
  }
  return results;
}
