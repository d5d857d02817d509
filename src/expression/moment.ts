import { withoutTrailingZeros } from './decimal.js';
import { Kind } from './kind.js';

/**
 * The start of a dateTime, date, time or g* value, in the proleptic Gregorian calendar with a year 0 (XSD 1.1). The
 * fields that a type lacks are those of 1972-01-01T00:00:00, a leap year.
 */
export interface Moment {
  /** Whole seconds from 1970-01-01T00:00:00 on the value's own clock. */
  readonly clock: number;
  /** The digits after the seconds' point, without trailing zeros, so that they compare as text. */
  readonly fraction: string;
  /** Minutes east of UTC. */
  readonly zone: number | undefined;
}

export interface CalendarDate {
  year: number;
  month: number;
  day: number;
}

export const DAY = 86400;
export const MAX_ZONE = 14 * 60;
/** Some 250 million years either way; it keeps every count of seconds a safe integer. */
export const MAX_CLOCK = 8e15;
const REFERENCE_YEAR = 1972;
const DAYS_IN_400_YEARS = 146097;

const FIELD_SYNTAX: Record<string, string> = {
  Y: '(?<year>-?(?:[1-9]\\d{4,}|\\d{4}))',
  M: '(?<month>0[1-9]|1[0-2])',
  D: '(?<day>0[1-9]|[12]\\d|3[01])',
  t: '(?<hour>[01]\\d|2[0-4]):(?<minute>[0-5]\\d):(?<second>[0-5]\\d)(?:\\.(?<fraction>\\d+))?',
};
const LAYOUTS: Record<number, string> = {
  [Kind.dateTime]: 'Y-M-DTt',
  [Kind.date]: 'Y-M-D',
  [Kind.time]: 't',
  [Kind.gYearMonth]: 'Y-M',
  [Kind.gYear]: 'Y',
  [Kind.gMonthDay]: '--M-D',
  [Kind.gMonth]: '--M',
  [Kind.gDay]: '---D',
};
const FIELD = /[YMDt]/g;
const SYNTAX: Record<number, RegExp> = Object.fromEntries(
  Object.entries(LAYOUTS).map(([kind, layout]) => [
    kind,
    new RegExp(`^${layout.replace(FIELD, (field) => FIELD_SYNTAX[field])}(?<zone>Z|[+-]\\d\\d:[0-5]\\d)?$`),
  ]),
);

/** Days from 1970-01-01. The calendar repeats every 400 years, which brings any year within the range of Date. */
export function daysFromEpoch(year: number, month: number, day: number): number {
  const cycles = Math.floor((year - 2000) / 400);
  return Date.UTC(year - cycles * 400, month - 1, day) / (DAY * 1000) + cycles * DAYS_IN_400_YEARS;
}

export function daysInMonth(year: number, month: number): number {
  return daysFromEpoch(year, month + 1, 1) - daysFromEpoch(year, month, 1);
}

export function secondOfDay({ clock }: Moment): number {
  return ((clock % DAY) + DAY) % DAY;
}

export function calendarDate(moment: Moment): CalendarDate {
  const days = (moment.clock - secondOfDay(moment)) / DAY;
  const cycles = Math.floor(days / DAYS_IN_400_YEARS);
  const date = new Date((days - cycles * DAYS_IN_400_YEARS) * DAY * 1000);
  return { year: date.getUTCFullYear() + cycles * 400, month: date.getUTCMonth() + 1, day: date.getUTCDate() };
}

/** Whole seconds from the epoch. The implicit time zone is UTC, so that no answer depends on the machine. */
export function instantOf({ clock, zone }: Moment): number {
  return clock - (zone ?? 0) * 60;
}

export function parseMoment(kind: Kind, text: string): Moment | undefined {
  const fields = SYNTAX[kind].exec(text)?.groups;
  if (!fields) return undefined;
  const year = Number(fields.year ?? REFERENCE_YEAR);
  const month = Number(fields.month ?? 1);
  const day = Number(fields.day ?? 1);
  if (day > 28 && day > daysInMonth(year, month)) return undefined;
  const fraction = withoutTrailingZeros(fields.fraction ?? '');
  const time = fields.hour ? Number(fields.hour) * 3600 + Number(fields.minute) * 60 + Number(fields.second) : 0;
  if (time > DAY || (time === DAY && fraction !== '')) return undefined;
  const zone = fields.zone === undefined ? undefined : parseZone(fields.zone);
  const clock = daysFromEpoch(year, month, day) * DAY + (kind === Kind.time ? time % DAY : time);
  return Math.abs(zone ?? 0) <= MAX_ZONE && Math.abs(clock) <= MAX_CLOCK ? { clock, fraction, zone } : undefined;
}

function parseZone(text: string): number {
  if (text === 'Z') return 0;
  const minutes = Number(text.slice(1, 3)) * 60 + Number(text.slice(4));
  return text[0] === '-' ? 0 - minutes : minutes;
}

function pad(field: number, width = 2): string {
  return String(Math.floor(field)).padStart(width, '0');
}

export function formatZone(zone: number | undefined): string {
  if (zone === undefined) return '';
  return zone === 0 ? 'Z' : `${zone < 0 ? '-' : '+'}${pad(Math.abs(zone) / 60)}:${pad(Math.abs(zone) % 60)}`;
}

export function formatMoment(kind: Kind, moment: Moment): string {
  const { year, month, day } = calendarDate(moment);
  const time = secondOfDay(moment);
  const fields: Record<string, string> = {
    Y: (year < 0 ? '-' : '') + pad(Math.abs(year), 4),
    M: pad(month),
    D: pad(day),
    t: `${pad(time / 3600)}:${pad((time / 60) % 60)}:${pad(time % 60)}${moment.fraction && `.${moment.fraction}`}`,
  };
  return LAYOUTS[kind].replace(FIELD, (field) => fields[field]) + formatZone(moment.zone);
}

/** The moment with only the fields that `kind` has. */
export function narrowMoment(kind: Kind, moment: Moment): Moment {
  if (kind === Kind.dateTime) return moment;
  const layout = LAYOUTS[kind];
  const { year, month, day } = calendarDate(moment);
  const days = daysFromEpoch(
    layout.includes('Y') ? year : REFERENCE_YEAR,
    layout.includes('M') ? month : 1,
    layout.includes('D') ? day : 1,
  );
  const timed = kind === Kind.time;
  const clock = days * DAY + (timed ? secondOfDay(moment) : 0);
  return { clock, fraction: timed ? moment.fraction : '', zone: moment.zone };
}

export function compareMoments(a: Moment, b: Moment): number {
  return instantOf(a) - instantOf(b) || (a.fraction < b.fraction ? -1 : Number(a.fraction > b.fraction));
}
