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
  Y: '-?(?:[1-9]\\d{4,}|\\d{4})',
  M: '(?:0[1-9]|1[0-2])',
  D: '(?:0[1-9]|[12]\\d|3[01])',
  t: '(?:[01]\\d|2[0-4]):[0-5]\\d:[0-5]\\d(?:\\.\\d+)?',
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
    new RegExp(`^${layout.replace(FIELD, (field) => FIELD_SYNTAX[field])}(?:Z|[+-]\\d\\d:[0-5]\\d)?$`),
  ]),
);

/** From 0000-03-01, where a cycle of 400 years starts whose leap days each end a year, to 1970-01-01. */
const DAYS_TO_EPOCH = 719468;

/** Days from 1970-01-01. A month beyond 1 to 12 runs into the years around. */
export function daysFromEpoch(year: number, month: number, day: number): number {
  const monthsFromMarch = year * 12 + month - 3;
  const cycles = Math.floor(monthsFromMarch / 4800);
  const months = monthsFromMarch - cycles * 4800;
  const dayOfCycle = daysBeforeYear(Math.floor(months / 12)) + daysBeforeMonth(months % 12) + day - 1;
  return cycles * DAYS_IN_400_YEARS + dayOfCycle - DAYS_TO_EPOCH;
}

/** Within a cycle. */
function daysBeforeYear(year: number): number {
  return year * 365 + Math.floor(year / 4) - Math.floor(year / 100) + Math.floor(year / 400);
}

/** From March, which is 0, the lengths of the months repeat every five, in 153 days. */
function daysBeforeMonth(month: number): number {
  return Math.floor((153 * month + 2) / 5);
}

export function daysInMonth(year: number, month: number): number {
  return daysFromEpoch(year, month + 1, 1) - daysFromEpoch(year, month, 1);
}

export function secondOfDay({ clock }: Moment): number {
  return ((clock % DAY) + DAY) % DAY;
}

export function calendarDate(moment: Moment): CalendarDate {
  const days = (moment.clock - secondOfDay(moment)) / DAY + DAYS_TO_EPOCH;
  const cycles = Math.floor(days / DAYS_IN_400_YEARS);
  const dayOfCycle = days - cycles * DAYS_IN_400_YEARS;
  let year = Math.floor(dayOfCycle / 365);
  while (daysBeforeYear(year) > dayOfCycle) year--;
  const dayOfYear = dayOfCycle - daysBeforeYear(year);
  const month = Math.floor((5 * dayOfYear + 2) / 153);
  return {
    year: cycles * 400 + year + Number(month >= 10),
    month: ((month + 2) % 12) + 1,
    day: dayOfYear - daysBeforeMonth(month) + 1,
  };
}

/** Whole seconds from the epoch. The implicit time zone is UTC, so that no answer depends on the machine. */
export function instantOf({ clock, zone }: Moment): number {
  return clock - (zone ?? 0) * 60;
}

export function parseMoment(kind: Kind, text: string): Moment | undefined {
  if (!SYNTAX[kind].test(text)) return undefined;
  let [year, month, day, time, fraction] = [REFERENCE_YEAR, 1, 1, 0, ''];
  // The text is of the layout, so its fields are found by their places. Named groups took several times as long.
  let at = 0;
  for (const field of LAYOUTS[kind]) {
    let end = at + 1;
    if (field === 'Y') {
      end = endOfDigits(text, at + 1);
      year = Number(text.slice(at, end));
    } else if (field === 'M' || field === 'D') {
      end = at + 2;
      if (field === 'M') month = twoDigits(text, at);
      else day = twoDigits(text, at);
    } else if (field === 't') {
      time = twoDigits(text, at) * 3600 + twoDigits(text, at + 3) * 60 + twoDigits(text, at + 6);
      end = text[at + 8] === '.' ? endOfDigits(text, at + 9) : at + 8;
      if (end > at + 8) fraction = withoutTrailingZeros(text.slice(at + 9, end));
    }
    at = end;
  }
  if (day > 28 && day > daysInMonth(year, month)) return undefined;
  if (time > DAY || (time === DAY && fraction !== '')) return undefined;
  const zone = at === text.length ? undefined : parseZone(text, at);
  const clock = daysFromEpoch(year, month, day) * DAY + (kind === Kind.time ? time % DAY : time);
  return Math.abs(zone ?? 0) <= MAX_ZONE && Math.abs(clock) <= MAX_CLOCK ? { clock, fraction, zone } : undefined;
}

function twoDigits(text: string, at: number): number {
  return (text.charCodeAt(at) & 0xf) * 10 + (text.charCodeAt(at + 1) & 0xf);
}

function endOfDigits(text: string, start: number): number {
  let end = start;
  while (end < text.length && text[end] >= '0' && text[end] <= '9') end++;
  return end;
}

function parseZone(text: string, at: number): number {
  if (text[at] === 'Z') return 0;
  const minutes = twoDigits(text, at + 1) * 60 + twoDigits(text, at + 4);
  return text[at] === '-' ? 0 - minutes : minutes;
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
