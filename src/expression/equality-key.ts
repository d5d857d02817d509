import { isDurationKind, Kind } from './kind.js';
import { floatingValue, TRUE, type Value } from './value.js';

/**
 * A value whose term is the same for any two values that are `=`, so that they can be hash-joined. Unequal values
 * may share one too.
 */
export function equalityKey(value: Value): Value {
  const { kind, number } = value;
  // A number that meets a float is compared as one.
  if (kind <= Kind.double) return floatingValue(Kind.float, Math.fround(number) + 0);
  if (isDurationKind(kind) || kind === Kind.triple) return TRUE;
  return kind < Kind.string ? floatingValue(Kind.double, number + 0) : value;
}
