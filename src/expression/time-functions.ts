import { isPointInTime, shortDecimalValue } from './arithmetic.js';
import { decimal, nearestDouble } from './decimal.js';
import { withFraction } from './duration.js';
import { isMomentKind, Kind } from './kind.js';
import { type CalendarDate, calendarDate, formatZone, MAX_ZONE, narrowMoment, secondOfDay } from './moment.js';
import { binary, type Signature, unary } from './signature.js';
import { durationValue, integerValue, momentValue, stringValue, type Value } from './value.js';

function dateField(field: keyof CalendarDate, ...partialKinds: Kind[]): Signature {
  const kinds = [Kind.dateTime, Kind.date, ...partialKinds];
  return unary((a) => (kinds.includes(a.kind) ? integerValue(calendarDate(a.moment)[field]) : undefined));
}

function timeField(read: (second: number, value: Value) => Value): Signature {
  return unary((a) => (a.kind === Kind.dateTime || a.kind === Kind.time ? read(secondOfDay(a.moment), a) : undefined));
}

function timezone({ kind, moment }: Value): Value | undefined {
  if (!isMomentKind(kind) || moment.zone === undefined) return undefined;
  return durationValue(Kind.dayTimeDuration, { months: 0, seconds: decimal(moment.zone * 60) });
}

/** The same instant in another zone; a value without a zone keeps its clock. The empty string removes the zone. */
function adjust(value: Value, offset: Value): Value | undefined {
  if (!isPointInTime(value)) return undefined;
  const { kind, moment } = value;
  if (offset.kind === Kind.string && offset.text === '') return momentValue(kind, { ...moment, zone: undefined });
  if (offset.kind !== Kind.dayTimeDuration && offset.kind !== Kind.duration) return undefined;
  const zone = nearestDouble(offset.duration.seconds) / 60;
  if (offset.duration.months !== 0 || !Number.isInteger(zone) || Math.abs(zone) > MAX_ZONE) return undefined;
  const clock = moment.clock + (zone - (moment.zone ?? zone)) * 60;
  return momentValue(kind, narrowMoment(kind, { clock, fraction: moment.fraction, zone }));
}

export const TIME_FUNCTIONS: Record<string, Signature> = {
  year: dateField('year', Kind.gYearMonth, Kind.gYear),
  month: dateField('month', Kind.gYearMonth, Kind.gMonthDay, Kind.gMonth),
  day: dateField('day', Kind.gMonthDay, Kind.gDay),
  hours: timeField((second) => integerValue(Math.floor(second / 3600))),
  minutes: timeField((second) => integerValue(Math.floor(second / 60) % 60)),
  seconds: timeField((second, value) => shortDecimalValue(withFraction(second % 60, value.moment))),
  timezone: unary(timezone),
  tz: unary((a) => (isMomentKind(a.kind) ? stringValue(formatZone(a.moment.zone)) : undefined)),
  adjust: binary(adjust),
};
