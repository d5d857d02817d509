import { createHash } from 'node:crypto';
import { SURROGATE } from './compare.js';
import { Kind } from './kind.js';
import { binary, type Signature, takes, unary } from './signature.js';
import { booleanValue, integerValue, isText, stringValue, type Value } from './value.js';

const EMPTY = stringValue('');

function haveSameTag(a: Value, b: Value): boolean {
  return a.tag === b.tag || a.tag.toLowerCase() === b.tag.toLowerCase();
}

function areCompatible(a: Value, b: Value): boolean {
  return isText(a) && (b.kind === Kind.string || (b.kind === Kind.langString && haveSameTag(a, b)));
}

function substring(source: Value, start: Value, length?: Value): Value | undefined {
  if (!isText(source) || start.kind > Kind.double || (length && length.kind > Kind.double)) return undefined;
  const first = Math.round(start.number) - 1;
  const end = length ? first + Math.round(length.number) : Number.POSITIVE_INFINITY;
  const from = Math.max(first, 0);
  if (!(from < end)) return stringValue('', source.tag);
  const text = source.text;
  return stringValue(SURROGATE.test(text) ? [...text].slice(from, end).join('') : text.slice(from, end), source.tag);
}

function concatenate(...parts: Value[]): Value | undefined {
  let text = '';
  let tag = parts[0]?.tag;
  for (const part of parts) {
    if (!isText(part)) return undefined;
    if (!haveSameTag(part, parts[0])) tag = '';
    text += part.text;
  }
  return stringValue(text, tag);
}

function splitAt(keep: (text: string, start: number, end: number) => string): Signature {
  return binary((source, sought) => {
    if (!areCompatible(source, sought)) return undefined;
    const at = source.text.indexOf(sought.text);
    return at < 0 ? EMPTY : stringValue(keep(source.text, at, at + sought.text.length), source.tag);
  });
}

function encodeForUri(text: string): string {
  const percentEncode = (character: string): string => `%${character.charCodeAt(0).toString(16).toUpperCase()}`;
  return encodeURIComponent(text.toWellFormed()).replace(/[!'()*]/g, percentEncode);
}

function languageMatches(tag: Value, range: Value): Value | undefined {
  if (tag.kind !== Kind.string || range.kind !== Kind.string) return undefined;
  if (range.text === '*') return booleanValue(tag.text !== '');
  const [language, prefix] = [tag.text.toLowerCase(), range.text.toLowerCase()];
  return booleanValue(language === prefix || (language[prefix.length] === '-' && language.startsWith(prefix)));
}

function digest(algorithm: string): Signature {
  return unary((a) =>
    a.kind === Kind.string ? stringValue(createHash(algorithm).update(a.text).digest('hex')) : undefined,
  );
}

export const STRING_FUNCTIONS: Record<string, Signature> = {
  strlen: unary((a) => (isText(a) ? integerValue((SURROGATE.test(a.text) ? [...a.text] : a.text).length) : undefined)),
  substr: takes(2, 3, substring),
  ucase: unary((a) => (isText(a) ? stringValue(a.text.toUpperCase(), a.tag) : undefined)),
  lcase: unary((a) => (isText(a) ? stringValue(a.text.toLowerCase(), a.tag) : undefined)),
  strstarts: binary((a, b) => (areCompatible(a, b) ? booleanValue(a.text.startsWith(b.text)) : undefined)),
  strends: binary((a, b) => (areCompatible(a, b) ? booleanValue(a.text.endsWith(b.text)) : undefined)),
  contains: binary((a, b) => (areCompatible(a, b) ? booleanValue(a.text.includes(b.text)) : undefined)),
  strbefore: splitAt((text, start) => text.slice(0, start)),
  strafter: splitAt((text, _, end) => text.slice(end)),
  encode_for_uri: unary((a) => (isText(a) ? stringValue(encodeForUri(a.text)) : undefined)),
  concat: takes(0, Number.POSITIVE_INFINITY, concatenate),
  langmatches: binary(languageMatches),
  md5: digest('md5'),
  sha1: digest('sha1'),
  sha256: digest('sha256'),
  sha384: digest('sha384'),
  sha512: digest('sha512'),
};
