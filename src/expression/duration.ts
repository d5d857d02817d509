import {
  addDecimals,
  compareDecimals,
  type Decimal,
  decimal,
  formatDecimal,
  negateDecimal,
  parseDecimal,
  roundDecimal,
  subtractDecimals,
} from './decimal.js';
import { Kind } from './kind.js';
import {
  calendarDate,
  DAY,
  daysFromEpoch,
  daysInMonth,
  instantOf,
  MAX_CLOCK,
  type Moment,
  secondOfDay,
} from './moment.js';

/** The two parts never have opposite signs. */
export interface Duration {
  readonly months: number;
  readonly seconds: Decimal;
}

export const NO_SECONDS = decimal(0);
const SYNTAX = /^(-)?P(?!$)(?:(\d+)Y)?(?:(\d+)M)?(?:(\d+)D)?(?:T(?!$)(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?)?$/;
/** XSD orders two durations only if they agree when added to each of these months. */
const REFERENCE_MONTHS = [
  [1696, 9],
  [1697, 2],
  [1903, 3],
  [1903, 7],
];

export function parseDuration(kind: Kind, text: string): Duration | undefined {
  const match = SYNTAX.exec(text);
  if (!match) return undefined;
  if (kind === Kind.yearMonthDuration && /[DT]/.test(text)) return undefined;
  if (kind === Kind.dayTimeDuration && (match[2] || match[3])) return undefined;
  const [years, months, days, hours, minutes] = match.slice(2, 7).map((digits) => BigInt(digits ?? 0));
  const duration = {
    months: Number(years * 12n + months),
    seconds: addDecimals(decimal(((days * 24n + hours) * 60n + minutes) * 60n), parseDecimal(match[7] ?? '0')),
  };
  if (!Number.isSafeInteger(duration.months)) return undefined;
  return match[1] ? negateDuration(duration) : duration;
}

export function negateDuration({ months, seconds }: Duration): Duration {
  return { months: 0 - months, seconds: negateDecimal(seconds) };
}

function part(amount: number | bigint | string, unit: string): string {
  return String(amount) === '0' ? '' : `${amount}${unit}`;
}

export function formatDuration(kind: Kind, duration: Duration): string {
  const { months, seconds } = duration;
  if (months < 0 || seconds.units < 0) return `-${formatDuration(kind, negateDuration(duration))}`;
  const minutes = BigInt(roundDecimal(seconds, 'floor').units) / 60n;
  const rest = formatDecimal(subtractDecimals(seconds, decimal(minutes * 60n)));
  const date = part(Math.floor(months / 12), 'Y') + part(months % 12, 'M') + part(minutes / 1440n, 'D');
  const time = part((minutes / 60n) % 24n, 'H') + part(minutes % 60n, 'M') + part(rest, 'S');
  if (date === '' && time === '') return kind === Kind.yearMonthDuration ? 'P0M' : 'PT0S';
  return `P${date}${time && `T${time}`}`;
}

/** NaN when the order depends on the length of a month. */
export function compareDurations(a: Duration, b: Duration): number {
  const bySeconds = compareDecimals(a.seconds, b.seconds);
  const byMonths = Math.sign(a.months - b.months);
  if (byMonths * bySeconds >= 0) return byMonths || bySeconds;
  const orders = REFERENCE_MONTHS.map(([year, month]) => {
    const end = ({ months, seconds }: Duration): Decimal => {
      const days = daysFromEpoch(year + Math.trunc(months / 12), month + (months % 12), 1);
      return addDecimals(decimal(BigInt(days) * BigInt(DAY)), seconds);
    };
    return compareDecimals(end(a), end(b));
  });
  return orders.every((order) => order !== 0 && order === orders[0]) ? orders[0] : Number.NaN;
}

export function withFraction(seconds: number, { fraction }: Moment): Decimal {
  return fraction === '' ? decimal(seconds) : addDecimals(decimal(seconds), parseDecimal(`0.${fraction}`));
}

export function secondsBetween(start: Moment, end: Moment): Decimal {
  return subtractDecimals(withFraction(instantOf(end), end), withFraction(instantOf(start), start));
}

/** Months are added first, and a day past the end of the new month becomes its last. */
export function addDuration(moment: Moment, { months, seconds }: Duration): Moment | undefined {
  const date = calendarDate(moment);
  const monthCount = date.year * 12 + date.month - 1 + months;
  const year = Math.floor(monthCount / 12);
  const month = monthCount - year * 12 + 1;
  const start = daysFromEpoch(year, month, Math.min(date.day, daysInMonth(year, month))) * DAY + secondOfDay(moment);
  if (!Number.isSafeInteger(start)) return undefined;
  const end = addDecimals(withFraction(start, moment), seconds);
  const whole = roundDecimal(end, 'floor');
  const clock = Number(whole.units);
  if (Math.abs(clock) > MAX_CLOCK) return undefined;
  return { clock, fraction: formatDecimal(subtractDecimals(end, whole)).slice(2), zone: moment.zone };
}
