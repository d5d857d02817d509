import { equalValues } from './compare.js';
import type { Evaluator } from './compile.js';
import { Kind } from './kind.js';
import { booleanValue, type Value } from './value.js';

/** A key that two values share exactly when `=` holds, given that both have one. */
function setKey(value: Value): string | number | undefined {
  if (value.kind === Kind.integer) return value.detail === undefined ? value.number : undefined;
  return value.kind === Kind.iri || value.kind === Kind.string ? value.term : undefined;
}

/** IN (`wanted` is true) or NOT IN: a disjunction of `=`, in which a match outweighs an error. */
export function compileMembership(
  subject: Evaluator,
  constants: (Value | undefined)[],
  others: Evaluator[],
  wanted: boolean,
): Evaluator {
  if (constants.length + others.length === 0) return () => booleanValue(!wanted);
  const keyOf = (value: Value | undefined): string | number | undefined => value && setKey(value);
  const withOthers = (values: (Value | undefined)[]): Evaluator[] => [...values.map((value) => () => value), ...others];
  const keys = new Set(constants.map(keyOf));
  const all = withOthers(constants);
  const unkeyed = withOthers(constants.filter((value) => keyOf(value) === undefined));
  return (row) => {
    const value = subject(row);
    if (value === undefined) return undefined;
    const key = setKey(value);
    if (key !== undefined && keys.has(key)) return booleanValue(wanted);
    let failed = false;
    for (const member of key === undefined ? all : unkeyed) {
      const candidate = member(row);
      const equal = candidate && equalValues(value, candidate);
      if (equal) return booleanValue(wanted);
      if (equal === undefined) failed = true;
    }
    return failed ? undefined : booleanValue(!wanted);
  };
}
