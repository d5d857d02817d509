import { datatypeOf, tripleParts } from '../rdf/term.js';
import { compareCodePoints, isNotANumber, SURROGATE } from './compare.js';
import { addDecimals, compareDecimals, type Decimal, decimal, parseDecimal } from './decimal.js';
import type { Duration } from './duration.js';
import { isDurationKind, isMomentKind, Kind } from './kind.js';
import { compareMoments } from './moment.js';
import { isText, toValue, type Value } from './value.js';

const MEAN_MONTH_SECONDS = 2629746n;

/** Values sort by class first: unbound, blank nodes, IRIs, each family of literals, triple terms. */
export function sortClass(value: Value | undefined): number {
  if (value === undefined) return 0;
  const kind = value.kind;
  if (kind <= Kind.double) return 3;
  if (kind === Kind.blank) return 1;
  if (kind === Kind.iri) return 2;
  if (kind === Kind.langString) return Kind.string;
  return isDurationKind(kind) ? Kind.duration : kind;
}

/** Within a sort class the smaller key sorts first. Equal keys and NaN decide nothing. */
export function numericSortKey(value: Value | undefined): number {
  return value === undefined ? Number.NaN : value.number;
}

export function sortsByText(value: Value): boolean {
  return value.kind === Kind.iri || isText(value);
}

/** A total order that extends `<`. Equal values such as 1 and 1.0 tie, so that the next ORDER BY key decides. */
export function compareForOrder(a: Value | undefined, b: Value | undefined): number {
  const byClass = sortClass(a) - sortClass(b);
  if (byClass !== 0 || a === undefined || b === undefined || a === b) return byClass;
  if (a.number < b.number) return -1;
  if (a.number > b.number) return 1;
  const kind = a.kind;
  if (kind <= Kind.double) return compareCloseNumbers(a, b);
  if (isMomentKind(kind)) return compareMoments(a.moment, b.moment);
  if (isDurationKind(kind)) {
    return compareDecimals(meanLength(a.duration), meanLength(b.duration)) || a.duration.months - b.duration.months;
  }
  switch (kind) {
    case Kind.boolean:
      return 0;
    case Kind.blank:
      return compareCodePoints(a.term, b.term);
    case Kind.triple:
      return compareTriples(a, b);
    case Kind.opaque:
      return compareCodePoints(a.text, b.text) || compareCodePoints(datatypeOf(a.term), datatypeOf(b.term));
    default:
      return compareCodePoints(a.text, b.text) || compareCodePoints(a.tag.toLowerCase(), b.tag.toLowerCase());
  }
}

/** `compareForOrder` by position, for sorting many values: what it reads first lies in arrays of its own. */
export function comparerOf(values: (Value | undefined)[]): (a: number, b: number) => number {
  const classes = Uint8Array.from(values, sortClass);
  const numbers = Float64Array.from(values, numericSortKey);
  // Without surrogates, the engine's order of code units is that of code points.
  const texts = values.map((value) =>
    value && sortsByText(value) && !SURROGATE.test(value.text) ? value.text : undefined,
  );
  return (a, b) => {
    if (classes[a] !== classes[b]) return classes[a] - classes[b];
    if (numbers[a] < numbers[b]) return -1;
    if (numbers[a] > numbers[b]) return 1;
    const [left, right] = [texts[a], texts[b]];
    if (left === undefined || right === undefined || left === right) return compareForOrder(values[a], values[b]);
    return left < right ? -1 : 1;
  };
}

/** Numbers that their doubles do not separate. Promotion would not be transitive, so they compare as decimals. */
function compareCloseNumbers(a: Value, b: Value): number {
  if (isNotANumber(a) || isNotANumber(b)) return Number(isNotANumber(a)) - Number(isNotANumber(b));
  if (a.detail === b.detail) return 0;
  if (!Number.isFinite(a.number) && (a.kind >= Kind.float || b.kind >= Kind.float)) {
    return a.kind >= Kind.float ? Math.sign(a.number) : -Math.sign(a.number);
  }
  return compareDecimals(asDecimal(a), asDecimal(b));
}

function asDecimal(value: Value): Decimal {
  return value.kind <= Kind.decimal ? value.exact : parseDecimal(value.number.toExponential());
}

function meanLength({ months, seconds }: Duration): Decimal {
  return addDecimals(decimal(BigInt(months) * MEAN_MONTH_SECONDS), seconds);
}

function compareTriples(a: Value, b: Value): number {
  const [left, right] = [tripleParts(a.term), tripleParts(b.term)];
  const byPart = (part: number): number => compareForOrder(toValue(left[part]), toValue(right[part]));
  return byPart(0) || byPart(1) || byPart(2);
}
