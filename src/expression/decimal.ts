/**
 * An exact number, `units / 10^scale`, with `scale >= 0`. `units` is a JS number whenever it is a safe integer, so
 * ordinary data never meets BigInt.
 */
export interface Decimal {
  readonly units: number | bigint;
  readonly scale: number;
}

export type Rounding = 'floor' | 'ceil' | 'round' | 'trunc';

/** A quotient that does not end keeps this many places, and at least this many significant digits. */
const DIVISION_DIGITS = 24;
const MAX_SAFE = BigInt(Number.MAX_SAFE_INTEGER);
/** The powers of ten that a double holds exactly. */
export const POWERS = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));

export function decimal(units: number | bigint, scale = 0): Decimal {
  // Adding zero turns -0, which no decimal is, into 0.
  if (typeof units === 'number') return { units: units + 0, scale };
  return { units: units <= MAX_SAFE && units >= -MAX_SAFE ? Number(units) : units, scale };
}

/** `text` must be a numeral, with or without a point and an exponent. */
export function parseDecimal(text: string): Decimal {
  const exponentAt = text.search(/e/i);
  const mantissa = exponentAt < 0 ? text : text.slice(0, exponentAt);
  const point = mantissa.indexOf('.');
  const digits = point < 0 ? mantissa : mantissa.slice(0, point) + mantissa.slice(point + 1);
  const scale = (point < 0 ? 0 : digits.length - point) - (exponentAt < 0 ? 0 : Number(text.slice(exponentAt + 1)));
  if (scale < 0) return decimal(BigInt(digits) * bigPower(-scale));
  return decimal(digits.length <= 15 ? Number(digits) : BigInt(digits), scale);
}

/** The shortest numeral: no trailing zeros, and no point in a whole number. */
export function formatDecimal({ units, scale }: Decimal): string {
  if (scale === 0) return String(units);
  const digits = String(units < 0 ? -units : units).padStart(scale + 1, '0');
  const fraction = withoutTrailingZeros(digits.slice(-scale));
  return `${units < 0 ? '-' : ''}${digits.slice(0, -scale)}${fraction && `.${fraction}`}`;
}

export function withoutTrailingZeros(digits: string): string {
  let end = digits.length;
  while (digits[end - 1] === '0') end--;
  return digits.slice(0, end);
}

/** Correctly rounded, and so monotonic: decimals whose doubles differ compare as their doubles do. */
export function nearestDouble({ units, scale }: Decimal): number {
  return typeof units === 'number' && scale < POWERS.length ? units / POWERS[scale] : Number(`${units}e-${scale}`);
}

/**
 * The float nearest to an exact number, given its nearest double. Rounding twice errs only when the double lies
 * midway between two floats, and only then is `numeral` called.
 */
export function nearestFloat(double: number, numeral: () => string): number {
  const float = Math.fround(double);
  const other = 2 * double - float;
  if (float === double || !Number.isFinite(float) || Math.fround(other) !== other) return float;
  const midpoint = decimal(BigInt(double * 2 ** 150) * 5n ** 150n, 150);
  const side = compareDecimals(parseDecimal(numeral()), midpoint);
  if (side === 0) return float;
  return side > 0 ? Math.max(float, other) : Math.min(float, other);
}

function bigPower(exponent: number): bigint {
  return 10n ** BigInt(exponent);
}

function bigUnits(value: Decimal, scale: number): bigint {
  return scale === value.scale ? BigInt(value.units) : BigInt(value.units) * bigPower(scale - value.scale);
}

/** The units at a finer scale, or NaN when they are not a safe integer. */
function smallUnits(value: Decimal, scale: number): number {
  if (typeof value.units !== 'number' || scale - value.scale >= POWERS.length) return Number.NaN;
  const units = value.units * POWERS[scale - value.scale];
  return Number.isSafeInteger(units) ? units : Number.NaN;
}

export function addDecimals(a: Decimal, b: Decimal): Decimal {
  const scale = Math.max(a.scale, b.scale);
  const sum = smallUnits(a, scale) + smallUnits(b, scale);
  return decimal(Number.isSafeInteger(sum) ? sum : bigUnits(a, scale) + bigUnits(b, scale), scale);
}

export function negateDecimal({ units, scale }: Decimal): Decimal {
  return decimal(-units, scale);
}

export function subtractDecimals(a: Decimal, b: Decimal): Decimal {
  return addDecimals(a, negateDecimal(b));
}

export function compareDecimals(a: Decimal, b: Decimal): number {
  return Math.sign(Number(subtractDecimals(a, b).units));
}

export function multiplyDecimals(a: Decimal, b: Decimal): Decimal {
  const product = Number(a.units) * Number(b.units);
  return decimal(Number.isSafeInteger(product) ? product : BigInt(a.units) * BigInt(b.units), a.scale + b.scale);
}

export function divideDecimals(a: Decimal, b: Decimal): Decimal | undefined {
  if (b.units === 0) return undefined;
  const common = Math.max(a.scale, b.scale);
  const divisor = smallUnits(b, common);
  let dividend = smallUnits(a, common);
  for (let scale = 0; scale <= 6 && Number.isSafeInteger(dividend); scale++, dividend *= 10) {
    if (dividend % divisor === 0) return decimal(dividend / divisor, scale);
  }
  const top = magnitude(bigUnits(a, common));
  const bottom = magnitude(bigUnits(b, common));
  const scale = DIVISION_DIGITS + Math.max(0, String(bottom).length - String(top).length - 1);
  const quotient = (2n * top * bigPower(scale) + bottom) / (2n * bottom);
  return decimal(a.units < 0 === b.units < 0 ? quotient : -quotient, scale);
}

function magnitude(units: bigint): bigint {
  return units < 0n ? -units : units;
}

/** The whole number, at scale 0. `round` takes halves towards positive infinity. */
export function roundDecimal(value: Decimal, rounding: Rounding): Decimal {
  const { units, scale } = value;
  if (scale === 0) return value;
  // With so few digits, no fraction is near enough to a half or a whole for the double to land on it.
  if (typeof units === 'number' && Math.abs(units) < 1e14 && scale < POWERS.length) {
    return decimal(Math[rounding](units / POWERS[scale]));
  }
  const one = bigPower(scale);
  const whole = BigInt(units) / one;
  const rest = BigInt(units) % one;
  const up = rounding === 'ceil' ? rest > 0n : rounding === 'round' && 2n * rest >= one;
  const down = rounding === 'floor' ? rest < 0n : rounding === 'round' && 2n * rest < -one;
  return decimal(whole + (up ? 1n : 0n) - (down ? 1n : 0n));
}
