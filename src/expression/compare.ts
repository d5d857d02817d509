import { termIdentity, tripleParts } from '../rdf/term.js';
import { compareDecimals, formatDecimal, nearestFloat } from './decimal.js';
import { compareDurations } from './duration.js';
import { isDurationKind, isMomentKind, Kind } from './kind.js';
import { compareMoments, MAX_ZONE } from './moment.js';
import { toValue, type Value } from './value.js';

/** A text without one has a code unit for each code point. */
export const SURROGATE = /[\ud800-\udfff]/;

/** The type that two numbers promote to; past `double` when either is no number. */
export function wider(a: Value, b: Value): Kind {
  return Math.max(a.kind, b.kind) as Kind;
}

/** A number's value as the float or double that `kind` names. */
export function promote(value: Value, kind: Kind): number {
  if (kind !== Kind.float || value.kind === Kind.float) return value.number;
  if (value.detail === undefined) return Math.fround(value.number);
  return nearestFloat(value.number, () => formatDecimal(value.exact));
}

function compareNumbers(a: Value, b: Value): number {
  const kind = wider(a, b);
  const x = kind === Kind.float ? promote(a, kind) : a.number;
  const y = kind === Kind.float ? promote(b, kind) : b.number;
  if (x !== y) return x - y;
  return kind <= Kind.decimal && a.detail !== b.detail ? compareDecimals(a.exact, b.exact) : 0;
}

export function compareCodePoints(a: string, b: string): number {
  const length = Math.min(a.length, b.length);
  for (let i = 0; i < length; i++) {
    if (a.charCodeAt(i) !== b.charCodeAt(i)) return (a.codePointAt(i) as number) - (b.codePointAt(i) as number);
  }
  return a.length - b.length;
}

/**
 * A dateTime or time without a zone is in the implicit one, as in XPath. For dates the W3C tests ask for the partial
 * order of XSD instead, in which the missing zone may be any.
 */
function compareCalendarValues(a: Value, b: Value): number | undefined {
  const difference = a.number - b.number;
  if (a.kind === Kind.dateTime || a.kind === Kind.time) return difference || compareMoments(a.moment, b.moment);
  const oneZone = (a.moment.zone === undefined) !== (b.moment.zone === undefined);
  return oneZone && Math.abs(difference) <= MAX_ZONE * 60 ? undefined : difference;
}

/** The order behind `<`: negative, zero or positive; NaN when a number is NaN; undefined for a type error. */
export function compareValues(a: Value, b: Value): number | undefined {
  const kind = a.kind;
  if (kind <= Kind.double) return b.kind <= Kind.double ? compareNumbers(a, b) : undefined;
  if (isDurationKind(kind) && isDurationKind(b.kind)) {
    const order = compareDurations(a.duration, b.duration);
    return Number.isNaN(order) ? undefined : order;
  }
  if (kind !== b.kind) return undefined;
  if (kind === Kind.string) return compareCodePoints(a.text, b.text);
  if (kind === Kind.boolean) return a.number - b.number;
  return isMomentKind(kind) ? compareCalendarValues(a, b) : undefined;
}

export function sameTerm(a: Value, b: Value): boolean {
  if (a.kind !== b.kind) return false;
  if (a.kind === Kind.string) return a.text === b.text;
  return a.term === b.term || (a.kind === Kind.langString && termIdentity(a.term) === termIdentity(b.term));
}

/** The `=` operator. An opaque literal might denote any datatype's value, so differing from one is an error. */
export function equalValues(a: Value, b: Value): boolean | undefined {
  const kind = a.kind;
  if (kind <= Kind.double && b.kind <= Kind.double) return compareNumbers(a, b) === 0;
  if (isDurationKind(kind) && isDurationKind(b.kind)) return compareDurations(a.duration, b.duration) === 0;
  if (kind !== b.kind) {
    const unknown = (kind === Kind.opaque && b.kind <= Kind.string) || (b.kind === Kind.opaque && kind <= Kind.string);
    return unknown ? undefined : false;
  }
  if (kind < Kind.string) {
    const order = compareValues(a, b);
    return order === undefined ? undefined : order === 0;
  }
  if (sameTerm(a, b)) return true;
  if (kind === Kind.triple) return equalTriples(a, b);
  return kind === Kind.opaque ? undefined : false;
}

function equalTriples(a: Value, b: Value): boolean | undefined {
  const [left, right] = [tripleParts(a.term), tripleParts(b.term)];
  if (left[0] !== right[0] || left[1] !== right[1]) return false;
  const [x, y] = [toValue(left[2]), toValue(right[2])];
  // Inside a triple term the test is sameValue, for which NaN is NaN.
  return (isNotANumber(x) && isNotANumber(y)) || equalValues(x, y);
}

export function isNotANumber(value: Value): boolean {
  return value.kind <= Kind.double && Number.isNaN(value.number);
}
