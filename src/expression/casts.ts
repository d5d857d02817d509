import { literal } from '../rdf/term.js';
import { XSD } from '../rdf/vocabulary.js';
import { finiteDecimal } from './arithmetic.js';
import { promote } from './compare.js';
import { decimal, formatDecimal, roundDecimal } from './decimal.js';
import { NO_SECONDS } from './duration.js';
import { isDurationKind, isMomentKind, KIND_NAMES, Kind, XSD_KINDS } from './kind.js';
import { narrowMoment } from './moment.js';
import {
  booleanValue,
  canonicalText,
  durationValue,
  effectiveBoolean,
  exactValue,
  floatingValue,
  momentValue,
  parseTyped,
  stringValue,
  toValue,
  type Value,
} from './value.js';

type Cast = (value: Value) => Value | undefined;

/** The XSD constructor functions, by local name. */
export const CASTS = new Map<string, Cast>([
  ...[...XSD_KINDS].map(([type, kind]): [string, Cast] => [
    type,
    type === KIND_NAMES[kind] ? (value) => cast(value, kind) : (value) => restrict(cast(value, kind), type),
  ]),
  ['anyURI', castToAnyUri],
]);

function restrict(value: Value | undefined, type: string): Value | undefined {
  return value && parseTyped(type, value.text, literal(value.text, XSD + type));
}

function collapseSpace(text: string): string {
  return text.replace(/[ \t\n\r]+/g, ' ').replace(/^ | $/g, '');
}

function castToAnyUri(value: Value): Value | undefined {
  if (value.kind === Kind.opaque) return value.term.endsWith(`^^<${XSD}anyURI>`) ? value : undefined;
  if (value.kind !== Kind.string && value.kind !== Kind.iri) return undefined;
  return toValue(literal(collapseSpace(value.text), `${XSD}anyURI`));
}

function cast(value: Value, kind: Kind): Value | undefined {
  if (kind === Kind.string) return value.kind <= Kind.iri ? stringValue(castText(value)) : undefined;
  if (value.kind === Kind.string) return parseTyped(KIND_NAMES[kind], collapseSpace(value.text));
  if (kind <= Kind.boolean) return value.kind <= Kind.boolean ? castNumber(value, kind) : undefined;
  if (isMomentKind(kind)) {
    const possible =
      value.kind === kind || value.kind === Kind.dateTime || (value.kind === Kind.date && kind !== Kind.time);
    return possible ? momentValue(kind, narrowMoment(kind, value.moment)) : undefined;
  }
  if (!isDurationKind(value.kind)) return undefined;
  return durationValue(kind, {
    months: kind === Kind.dayTimeDuration ? 0 : value.duration.months,
    seconds: kind === Kind.yearMonthDuration ? NO_SECONDS : value.duration.seconds,
  });
}

/** Between numbers and booleans. */
function castNumber(value: Value, kind: Kind): Value | undefined {
  if (kind === Kind.boolean) return booleanValue(effectiveBoolean(value) === true);
  if (kind >= Kind.float) return floatingValue(kind, promote(value, kind));
  if (value.kind === Kind.boolean) return exactValue(kind, decimal(value.number));
  if (kind === Kind.integer && value.kind >= Kind.float) {
    return Number.isFinite(value.number) ? exactValue(kind, decimal(BigInt(Math.trunc(value.number)))) : undefined;
  }
  const exact = finiteDecimal(value);
  return exact && exactValue(kind, kind === Kind.integer ? roundDecimal(exact, 'trunc') : exact);
}

/** XPath spells numbers of ordinary size without an exponent, and whole ones without a point. */
function castText(value: Value): string {
  if (value.kind >= Kind.string) return value.text;
  if (value.kind <= Kind.decimal) return formatDecimal(value.exact);
  if (value.kind > Kind.double) return canonicalText(value);
  if (value.number === 0) return Object.is(value.number, -0) ? '-0' : '0';
  const size = Math.abs(value.number);
  const exact = size >= 1e-6 && size < 1e6 ? finiteDecimal(value) : undefined;
  return exact ? formatDecimal(exact) : canonicalText(value);
}
