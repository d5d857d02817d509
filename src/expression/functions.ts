import { randomUUID } from 'node:crypto';
import { XSD } from '../rdf/vocabulary.js';
import { absolute, add, divide, multiply, negate, round, subtract, unaryPlus } from './arithmetic.js';
import { CASTS } from './casts.js';
import { Kind } from './kind.js';
import { createMatcher, createReplacer } from './regex.js';
import { binary, type Signature, takes, unary } from './signature.js';
import { STRING_FUNCTIONS } from './string-functions.js';
import { TERM_FUNCTIONS } from './term-functions.js';
import { TIME_FUNCTIONS } from './time-functions.js';
import { booleanValue, effectiveBoolean, floatingValue, stringValue, toValue, type Value } from './value.js';

const FN = 'http://www.w3.org/2005/xpath-functions#';
const MATH = 'http://www.w3.org/2005/xpath-functions/math#';

function not(value: Value): Value | undefined {
  const truth = effectiveBoolean(value);
  return truth === undefined ? undefined : booleanValue(!truth);
}

const BUILT_INS: Record<string, Signature> = {
  ...TERM_FUNCTIONS,
  ...STRING_FUNCTIONS,
  ...TIME_FUNCTIONS,
  '!': unary(not),
  '+': binary(add),
  '-': binary(subtract),
  '*': binary(multiply),
  '/': binary(divide),
  uplus: unary(unaryPlus),
  uminus: unary(negate),
  abs: unary(absolute),
  round: unary((a) => round(a, 'round')),
  ceil: unary((a) => round(a, 'ceil')),
  floor: unary((a) => round(a, 'floor')),
  regex: { min: 2, max: 3, create: createMatcher },
  replace: { min: 3, max: 4, create: createReplacer },
  rand: takes(0, 0, () => floatingValue(Kind.double, Math.random())),
  uuid: takes(0, 0, () => toValue(`<urn:uuid:${randomUUID()}>`)),
  struuid: takes(0, 0, () => stringValue(randomUUID())),
};

/** The XPath functions that are built-ins under another name. */
const XPATH_TWINS: Record<string, string[]> = {
  '!': ['not'],
  abs: ['abs'],
  round: ['round'],
  ceil: ['ceiling'],
  floor: ['floor'],
  concat: ['concat'],
  contains: ['contains'],
  strlen: ['string-length'],
  substr: ['substring'],
  ucase: ['upper-case'],
  lcase: ['lower-case'],
  strstarts: ['starts-with'],
  strends: ['ends-with'],
  strbefore: ['substring-before'],
  strafter: ['substring-after'],
  encode_for_uri: ['encode-for-uri'],
  regex: ['matches'],
  replace: ['replace'],
  year: ['year-from-dateTime', 'year-from-date'],
  month: ['month-from-dateTime', 'month-from-date'],
  day: ['day-from-dateTime', 'day-from-date'],
  hours: ['hours-from-dateTime', 'hours-from-time'],
  minutes: ['minutes-from-dateTime', 'minutes-from-time'],
  seconds: ['seconds-from-dateTime', 'seconds-from-time'],
  timezone: ['timezone-from-dateTime', 'timezone-from-date', 'timezone-from-time'],
  adjust: ['adjust-dateTime-to-timezone', 'adjust-date-to-timezone', 'adjust-time-to-timezone'],
};

const MATH_FUNCTIONS: Record<string, (...operands: number[]) => number> = {
  pi: () => Math.PI,
  exp: Math.exp,
  exp10: (x) => 10 ** x,
  log: Math.log,
  log10: Math.log10,
  // IEEE 754 gives 1 in these cases, where JavaScript gives NaN.
  pow: (x, y) => (x === 1 || (x === -1 && Math.abs(y) === Number.POSITIVE_INFINITY) ? 1 : x ** y),
  sqrt: Math.sqrt,
  sin: Math.sin,
  cos: Math.cos,
  tan: Math.tan,
  asin: Math.asin,
  acos: Math.acos,
  atan: Math.atan,
  atan2: Math.atan2,
};

function onDoubles(compute: (...operands: number[]) => number): Signature {
  return takes(compute.length, compute.length, (...operands) =>
    operands.every(({ kind }) => kind <= Kind.double)
      ? floatingValue(Kind.double, compute(...operands.map(({ number }) => number)))
      : undefined,
  );
}

/** The functions that need all their operands and nothing else, by their name in the algebra. */
export const FUNCTIONS = new Map(Object.entries(BUILT_INS));
for (const [type, cast] of CASTS) FUNCTIONS.set(`<${XSD}${type}>`, unary(cast));
for (const [name, compute] of Object.entries(MATH_FUNCTIONS)) FUNCTIONS.set(`<${MATH}${name}>`, onDoubles(compute));
for (const [builtIn, twins] of Object.entries(XPATH_TWINS)) {
  for (const twin of twins) FUNCTIONS.set(`<${FN}${twin}>`, BUILT_INS[builtIn]);
}
