import type { Pattern, PatternOf, PatternTerm, Triple, Variable } from '../algebra/algebra.js';
import { callExpression, termExpression } from '../algebra/substitute.js';

/** A triple term with variables becomes a variable whose parts are taken out once it is bound. */
export function withoutNesting(pattern: PatternOf<'bgp' | 'path'>, fresh: () => Variable): Pattern {
  const wrappers: ((input: Pattern) => Pattern)[] = [];
  const flatten = (term: PatternTerm): string => {
    if (typeof term === 'string') return term;
    const whole = fresh();
    unpack(whole, term);
    return whole;
  };
  const bound = new Set<Variable>();
  const unpack = (whole: Variable, triple: Triple): void => {
    const operand = termExpression(whole);
    wrappers.push((input) => ({ type: 'filter', input, condition: callExpression('istriple', [operand]) }));
    for (const place of ['subject', 'predicate', 'object'] as const) {
      const part = triple[place];
      const expression = callExpression(place, [operand]);
      if (typeof part === 'string' && (part[0] !== '?' || bound.has(part))) {
        wrappers.push((input) => ({
          type: 'filter',
          input,
          condition: callExpression('sameterm', [expression, termExpression(part)]),
        }));
        continue;
      }
      const variable = typeof part === 'string' ? part : fresh();
      bound.add(variable);
      wrappers.push((input) => ({ type: 'extend', input, variable, expression }));
      if (typeof part !== 'string') unpack(variable, part);
    }
  };
  const ends = pattern.type === 'bgp' ? pattern.triples : [pattern];
  if (ends.every(({ subject, object }) => typeof subject === 'string' && typeof object === 'string')) return pattern;
  for (const end of ends) {
    for (const term of [end.subject, end.object, 'predicate' in end ? end.predicate : '']) {
      if (typeof term === 'string') bound.add(term);
    }
  }
  const flat = <End extends { subject: PatternTerm; object: PatternTerm }>(end: End): End => ({
    ...end,
    subject: flatten(end.subject),
    object: flatten(end.object),
  });
  const base: Pattern = pattern.type === 'bgp' ? { type: 'bgp', triples: pattern.triples.map(flat) } : flat(pattern);
  return wrappers.reduce((input: Pattern, wrap) => wrap(input), base);
}
