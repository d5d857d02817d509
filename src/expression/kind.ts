/**
 * What a value is. The numeric kinds come first, in the order of type promotion, and related kinds are adjacent so
 * that a range test finds them.
 */
export const Kind = {
  integer: 0,
  decimal: 1,
  float: 2,
  double: 3,
  boolean: 4,
  dateTime: 5,
  date: 6,
  time: 7,
  gYearMonth: 8,
  gYear: 9,
  gMonthDay: 10,
  gMonth: 11,
  gDay: 12,
  duration: 13,
  yearMonthDuration: 14,
  dayTimeDuration: 15,
  string: 16,
  langString: 17,
  /** A literal with an unknown datatype, or with a lexical form that its datatype does not allow. */
  opaque: 18,
  iri: 19,
  blank: 20,
  triple: 21,
} as const;

export type Kind = (typeof Kind)[keyof typeof Kind];

/** Up to `string`, a kind's name is its datatype's local name in the XSD namespace. */
export const KIND_NAMES = Object.keys(Kind);

export function isMomentKind(kind: Kind): boolean {
  return kind >= Kind.dateTime && kind <= Kind.gDay;
}

export function isDurationKind(kind: Kind): boolean {
  return kind >= Kind.duration && kind <= Kind.dayTimeDuration;
}

const UNBOUNDED = Number.POSITIVE_INFINITY;

/** The inclusive bounds of the types derived from xsd:integer. */
export const INTEGER_RANGES = new Map<string, [min: number | bigint, max: number | bigint]>([
  ['long', [-(2n ** 63n), 2n ** 63n - 1n]],
  ['int', [-(2 ** 31), 2 ** 31 - 1]],
  ['short', [-32768, 32767]],
  ['byte', [-128, 127]],
  ['unsignedLong', [0, 2n ** 64n - 1n]],
  ['unsignedInt', [0, 2 ** 32 - 1]],
  ['unsignedShort', [0, 65535]],
  ['unsignedByte', [0, 255]],
  ['nonNegativeInteger', [0, UNBOUNDED]],
  ['positiveInteger', [1, UNBOUNDED]],
  ['nonPositiveInteger', [-UNBOUNDED, 0]],
  ['negativeInteger', [-UNBOUNDED, -1]],
]);

/** The XSD datatypes whose values are understood, by local name. */
export const XSD_KINDS = new Map<string, Kind>([
  ...Object.entries(Kind).filter(([, kind]) => kind <= Kind.string),
  ...[...INTEGER_RANGES.keys()].map((name): [string, Kind] => [name, Kind.integer]),
  ['dateTimeStamp', Kind.dateTime],
]);
