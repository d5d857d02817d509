import { iriValue, isTripleTerm, lexicalForm, literal, type Term } from '../rdf/term.js';
import { XSD } from '../rdf/vocabulary.js';
import { type Decimal, decimal, formatDecimal, nearestDouble, nearestFloat, parseDecimal } from './decimal.js';
import { type Duration, formatDuration, parseDuration } from './duration.js';
import { INTEGER_RANGES, isDurationKind, isMomentKind, KIND_NAMES, Kind, XSD_KINDS } from './kind.js';
import { formatMoment, instantOf, type Moment, parseMoment } from './moment.js';
import { checkLength } from './text-limit.js';

type Detail = Decimal | Moment | Duration | string | undefined;

/** An RDF term with its meaning parsed. Every kind shares this one shape, so that property reads stay monomorphic. */
export class Value {
  // `declare` keeps the compiler from first defining each field as undefined, which slows construction.
  declare readonly kind: Kind;
  /** The nearest double of a number, 0 or 1 for a boolean, the seconds since the epoch of a moment, else NaN. */
  declare readonly number: number;
  /** What `number` cannot hold. An integer has none exactly when it is safe. */
  declare readonly detail: Detail;
  declare private knownText: string | undefined;
  declare private knownTerm: Term | undefined;

  constructor(kind: Kind, number: number, detail?: Detail, text?: string, term?: Term) {
    this.kind = kind;
    this.number = number;
    this.detail = detail;
    this.knownText = text;
    this.knownTerm = term;
  }

  /** A literal's lexical form, or an IRI. */
  get text(): string {
    if (this.knownText === undefined) {
      const term = this.knownTerm;
      if (term === undefined) this.knownText = canonicalText(this);
      else this.knownText = this.kind === Kind.iri ? iriValue(term) : lexicalForm(term);
    }
    return this.knownText;
  }

  get term(): Term {
    this.knownTerm ??= literal(this.text) + (this.kind === Kind.langString ? `@${this.tag}` : SUFFIXES[this.kind]);
    return this.knownTerm;
  }

  /** Whether it is a safe integer with no spelling of its own, and so has the canonical one. */
  get isUnspelledInteger(): boolean {
    const { kind, detail, knownText, knownTerm } = this;
    return kind === Kind.integer && detail === undefined && knownText === undefined && knownTerm === undefined;
  }

  /** Of an integer or a decimal. */
  get exact(): Decimal {
    return (this.detail as Decimal | undefined) ?? decimal(this.number);
  }

  get moment(): Moment {
    return this.detail as Moment;
  }

  get duration(): Duration {
    return this.detail as Duration;
  }

  /** The language tag as spelled, with its direction (`en-GB--ltr`), or the empty string. */
  get tag(): string {
    return this.kind === Kind.langString ? (this.detail as string) : '';
  }
}

const SUFFIXES = KIND_NAMES.map((name) => (name === 'string' ? '' : `^^<${XSD}${name}>`));
const XSD_SUFFIX_START = `^^<${XSD}`;
const INTEGER_SYNTAX = /^[+-]?\d+$/;
const DECIMAL_SYNTAX = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/;
const FLOATING_SYNTAX = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const SPECIAL_FLOATS = new Map([
  ['INF', Number.POSITIVE_INFINITY],
  ['+INF', Number.POSITIVE_INFINITY],
  ['-INF', Number.NEGATIVE_INFINITY],
  ['NaN', Number.NaN],
]);

export const TRUE = new Value(Kind.boolean, 1);
export const FALSE = new Value(Kind.boolean, 0);

export function booleanValue(truth: boolean): Value {
  return truth ? TRUE : FALSE;
}

/** `n` must be a safe integer. */
export function integerValue(n: number): Value {
  return new Value(Kind.integer, n + 0);
}

/** An integer's `exact` must have scale 0. */
export function exactValue(kind: Kind, exact: Decimal, text?: string, term?: Term): Value {
  const safe = kind === Kind.integer && typeof exact.units === 'number';
  return new Value(kind, nearestDouble(exact), safe ? undefined : exact, text, term);
}

export function floatingValue(kind: Kind, n: number): Value {
  return new Value(kind, kind === Kind.float ? Math.fround(n) : n);
}

export function stringValue(text: string, tag = ''): Value {
  checkLength(text.length);
  return new Value(tag === '' ? Kind.string : Kind.langString, Number.NaN, tag, text);
}

export function momentValue(kind: Kind, moment: Moment, term?: Term): Value {
  const seconds = instantOf(moment) + (moment.fraction === '' ? 0 : Number(`0.${moment.fraction}`));
  return new Value(kind, seconds, moment, undefined, term);
}

export function durationValue(kind: Kind, duration: Duration, term?: Term): Value {
  return new Value(kind, Number.NaN, duration, undefined, term);
}

/** A string, with or without a language tag. */
export function isText({ kind }: Value): boolean {
  return kind === Kind.string || kind === Kind.langString;
}

export function toValue(term: Term): Value {
  if (term[0] === '_') return unparsed(Kind.blank, term);
  if (term[0] === '<') return unparsed(isTripleTerm(term) ? Kind.triple : Kind.iri, term);
  const end = term.lastIndexOf('"') + 1;
  if (end === term.length) return unparsed(Kind.string, term);
  if (term[end] === '@') return new Value(Kind.langString, Number.NaN, term.slice(end + 1), undefined, term);
  if (!term.startsWith(XSD_SUFFIX_START, end)) return unparsed(Kind.opaque, term);
  const type = term.slice(end + XSD_SUFFIX_START.length, -1);
  return parseTyped(type, lexicalForm(term), term) ?? unparsed(Kind.opaque, term);
}

function unparsed(kind: Kind, term: Term): Value {
  return new Value(kind, Number.NaN, undefined, undefined, term);
}

/** The value of `text` in the XSD datatype with the local name `type`. Without `term` it is spelled canonically. */
export function parseTyped(type: string, text: string, term?: Term): Value | undefined {
  const kind = XSD_KINDS.get(type);
  if (kind === undefined) return undefined;
  if (isMomentKind(kind)) {
    const moment = parseMoment(kind, text);
    if (type === 'dateTimeStamp' && moment?.zone === undefined) return undefined;
    return moment && momentValue(kind, moment, term);
  }
  if (isDurationKind(kind)) {
    const duration = parseDuration(kind, text);
    return duration && durationValue(kind, duration, term);
  }
  switch (kind) {
    case Kind.integer: {
      if (!INTEGER_SYNTAX.test(text)) return undefined;
      const exact = parseDecimal(text);
      const range = INTEGER_RANGES.get(type);
      if (range && (exact.units < range[0] || exact.units > range[1])) return undefined;
      return exactValue(kind, exact, undefined, term);
    }
    case Kind.decimal:
      return DECIMAL_SYNTAX.test(text) ? exactValue(kind, parseDecimal(text), undefined, term) : undefined;
    case Kind.float:
    case Kind.double: {
      const n = FLOATING_SYNTAX.test(text) ? Number(text) : SPECIAL_FLOATS.get(text);
      if (n === undefined) return undefined;
      return new Value(kind, kind === Kind.float ? nearestFloat(n, () => text) : n, undefined, undefined, term);
    }
    case Kind.boolean:
      if (text === 'true' || text === '1') return new Value(kind, 1, undefined, undefined, term);
      return text === 'false' || text === '0' ? new Value(kind, 0, undefined, undefined, term) : undefined;
    default:
      return stringValue(text);
  }
}

/** The fewest digits that identify a finite float or double, as `1.5e+3`. */
export function shortestNumeral({ kind, number }: Value): string {
  if (kind !== Kind.float) return number.toExponential();
  let places = 0;
  while (Math.fround(Number(number.toExponential(places))) !== number) places++;
  return number.toExponential(places);
}

/** The canonical lexical form of a number, boolean, moment or duration. */
export function canonicalText(value: Value): string {
  const { kind, number } = value;
  if (kind === Kind.integer) return formatDecimal(value.exact);
  if (kind === Kind.decimal) {
    const text = formatDecimal(value.exact);
    return text.includes('.') ? text : `${text}.0`;
  }
  if (kind === Kind.boolean) return String(number === 1);
  if (isMomentKind(kind)) return formatMoment(kind, value.moment);
  if (isDurationKind(kind)) return formatDuration(kind, value.duration);
  if (!Number.isFinite(number)) return String(number).replace('Infinity', 'INF');
  if (Object.is(number, -0)) return '-0.0E0';
  const [mantissa, exponent] = shortestNumeral(value).split('e');
  return `${mantissa}${mantissa.includes('.') ? '' : '.0'}E${Number(exponent)}`;
}

/** As SPARQL 1.2 has it: a string with a language tag and an ill-typed literal have none. */
export function effectiveBoolean(value: Value | undefined): boolean | undefined {
  if (value === undefined) return undefined;
  const { kind, number } = value;
  if (kind === Kind.decimal) return value.exact.units !== 0;
  if (kind <= Kind.boolean) return number !== 0 && !Number.isNaN(number);
  return kind === Kind.string ? value.text !== '' : undefined;
}
