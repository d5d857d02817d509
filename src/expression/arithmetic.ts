import { promote, wider } from './compare.js';
import {
  addDecimals,
  type Decimal,
  decimal,
  divideDecimals,
  formatDecimal,
  multiplyDecimals,
  negateDecimal,
  parseDecimal,
  type Rounding,
  roundDecimal,
  subtractDecimals,
} from './decimal.js';
import { addDuration, type Duration, NO_SECONDS, negateDuration, secondsBetween } from './duration.js';
import { isDurationKind, Kind } from './kind.js';
import { narrowMoment } from './moment.js';
import {
  durationValue,
  exactValue,
  floatingValue,
  integerValue,
  momentValue,
  shortestNumeral,
  type Value,
} from './value.js';

function areSafeIntegers(a: Value, b: Value): boolean {
  return a.kind === Kind.integer && b.kind === Kind.integer && a.detail === undefined && b.detail === undefined;
}

export function add(a: Value, b: Value): Value | undefined {
  const sum = a.number + b.number;
  if (areSafeIntegers(a, b) && Number.isSafeInteger(sum)) return integerValue(sum);
  const kind = wider(a, b);
  if (kind <= Kind.decimal) return exactValue(kind, addDecimals(a.exact, b.exact));
  if (kind <= Kind.double) return floatingValue(kind, promote(a, kind) + promote(b, kind));
  if (isDurationKind(b.kind)) return shift(a, b.kind, b.duration);
  return isDurationKind(a.kind) ? shift(b, a.kind, a.duration) : undefined;
}

export function subtract(a: Value, b: Value): Value | undefined {
  const difference = a.number - b.number;
  if (areSafeIntegers(a, b) && Number.isSafeInteger(difference)) return integerValue(difference);
  const kind = wider(a, b);
  if (kind <= Kind.decimal) return exactValue(kind, subtractDecimals(a.exact, b.exact));
  if (kind <= Kind.double) return floatingValue(kind, promote(a, kind) - promote(b, kind));
  if (isDurationKind(b.kind)) return shift(a, b.kind, negateDuration(b.duration));
  if (a.kind !== b.kind || !isPointInTime(a)) return undefined;
  return durationValue(Kind.dayTimeDuration, { months: 0, seconds: secondsBetween(b.moment, a.moment) });
}

export function multiply(a: Value, b: Value): Value | undefined {
  const product = a.number * b.number;
  if (areSafeIntegers(a, b) && Number.isSafeInteger(product)) return integerValue(product);
  const kind = wider(a, b);
  if (kind <= Kind.decimal) return exactValue(kind, multiplyDecimals(a.exact, b.exact));
  if (kind <= Kind.double) return floatingValue(kind, promote(a, kind) * promote(b, kind));
  const [duration, factor] = a.kind === kind ? [a, b] : [b, a];
  const [length, times] = [lengthOf(duration), finiteDecimal(factor)];
  return length && times && durationOfLength(kind, multiplyDecimals(length, times));
}

export function divide(a: Value, b: Value): Value | undefined {
  const kind = wider(a, b);
  if (kind <= Kind.decimal) return ratio(a.exact, b.exact);
  if (kind <= Kind.double) return floatingValue(kind, promote(a, kind) / promote(b, kind));
  const length = lengthOf(a);
  const divisor = a.kind === b.kind ? lengthOf(b) : finiteDecimal(b);
  if (!length || !divisor) return undefined;
  const quotient = ratio(length, divisor);
  return a.kind === b.kind ? quotient : quotient && durationOfLength(a.kind, quotient.exact);
}

function ratio(a: Decimal, b: Decimal): Value | undefined {
  const quotient = divideDecimals(a, b);
  return quotient && exactValue(Kind.decimal, quotient);
}

export function negate(value: Value): Value | undefined {
  const kind = value.kind;
  if (kind <= Kind.decimal) return exactValue(kind, negateDecimal(value.exact));
  if (kind <= Kind.double) return floatingValue(kind, -value.number);
  return isDurationKind(kind) ? durationValue(kind, negateDuration(value.duration)) : undefined;
}

/** The same number or duration, in its base type and canonical form. */
export function unaryPlus(value: Value): Value | undefined {
  const negated = negate(value);
  return negated && negate(negated);
}

export function absolute(value: Value): Value | undefined {
  if (value.kind <= Kind.decimal) return value.exact.units < 0 ? negate(value) : exactValue(value.kind, value.exact);
  return value.kind <= Kind.double ? floatingValue(value.kind, Math.abs(value.number)) : undefined;
}

export function round(value: Value, rounding: Rounding): Value | undefined {
  if (value.kind === Kind.integer) return exactValue(Kind.integer, value.exact);
  if (value.kind === Kind.decimal) return shortDecimalValue(roundDecimal(value.exact, rounding));
  return value.kind <= Kind.double ? floatingValue(value.kind, Math[rounding](value.number)) : undefined;
}

/** A decimal spelled `3`, not `3.0`, as the W3C tests spell the results of ROUND, CEIL, FLOOR and SECONDS. */
export function shortDecimalValue(exact: Decimal): Value {
  return exactValue(Kind.decimal, exact, formatDecimal(exact));
}

export function finiteDecimal(value: Value): Decimal | undefined {
  if (value.kind <= Kind.decimal) return value.exact;
  return value.kind <= Kind.double && Number.isFinite(value.number) ? parseDecimal(shortestNumeral(value)) : undefined;
}

export function isPointInTime({ kind }: Value): boolean {
  return kind >= Kind.dateTime && kind <= Kind.time;
}

/** The months or the seconds of a duration whose type has only the one. */
function lengthOf({ kind, duration }: Value): Decimal | undefined {
  if (kind === Kind.yearMonthDuration) return decimal(duration.months);
  return kind === Kind.dayTimeDuration ? duration.seconds : undefined;
}

function durationOfLength(kind: Kind, length: Decimal): Value | undefined {
  if (kind === Kind.dayTimeDuration) return durationValue(kind, { months: 0, seconds: length });
  const months = roundDecimal(length, 'round').units;
  return typeof months === 'number' ? durationValue(kind, { months, seconds: NO_SECONDS }) : undefined;
}

/** Adds a duration of the given kind to a point in time or to another duration. */
function shift(value: Value, kind: Kind, duration: Duration): Value | undefined {
  if (isPointInTime(value)) {
    if (value.kind === Kind.time && (kind === Kind.yearMonthDuration || duration.months !== 0)) return undefined;
    const moment = addDuration(value.moment, duration);
    return moment && momentValue(value.kind, narrowMoment(value.kind, moment));
  }
  if (!isDurationKind(value.kind)) return undefined;
  const months = value.duration.months + duration.months;
  const seconds = addDecimals(value.duration.seconds, duration.seconds);
  if (!Number.isSafeInteger(months) || months * Number(seconds.units) < 0) return undefined;
  return durationValue(value.kind === kind ? kind : Kind.duration, { months, seconds });
}
