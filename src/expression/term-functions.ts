import { isLanguageTag } from '../input/term-rules.js';
import { isValidIri, resolveReference } from '../rdf/iri.js';
import { datatypeOf, iri, isValidTriple, literal, tripleParts, tripleTerm } from '../rdf/term.js';
import { RDF_DIR_LANG_STRING, RDF_LANG_STRING } from '../rdf/vocabulary.js';
import { sameTerm } from './compare.js';
import { Kind } from './kind.js';
import { binary, type Signature, takes, unary } from './signature.js';
import { booleanValue, stringValue, toValue, type Value } from './value.js';

function isLiteralValue(value: Value): boolean {
  return value.kind <= Kind.opaque;
}

function language({ tag }: Value): string {
  const end = tag.indexOf('--');
  return end < 0 ? tag : tag.slice(0, end);
}

function direction({ tag }: Value): string {
  return tag.includes('--') ? tag.slice(-3) : '';
}

function makeIri(reference: Value, base?: Value): Value | undefined {
  if (reference.kind === Kind.iri) return reference;
  if (reference.kind !== Kind.string) return undefined;
  const resolved = base ? resolveReference(reference.text, base.text) : reference.text;
  return isValidIri(resolved) ? toValue(iri(resolved)) : undefined;
}

function makeTyped(lexical: Value, datatype: Value): Value | undefined {
  if (lexical.kind !== Kind.string || datatype.kind !== Kind.iri) return undefined;
  if (datatype.text === RDF_LANG_STRING || datatype.text === RDF_DIR_LANG_STRING) return undefined;
  return toValue(literal(lexical.text, datatype.text));
}

function makeTagged(lexical: Value, tag: Value, base?: Value): Value | undefined {
  if (lexical.kind !== Kind.string || tag.kind !== Kind.string || !isLanguageTag(tag.text)) return undefined;
  if (!base) return stringValue(lexical.text, tag.text);
  if (base.kind !== Kind.string || (base.text !== 'ltr' && base.text !== 'rtl')) return undefined;
  return stringValue(lexical.text, `${tag.text}--${base.text}`);
}

function makeTriple(subject: Value, predicate: Value, object: Value): Value | undefined {
  if (!isValidTriple(subject.term, predicate.term)) return undefined;
  return toValue(tripleTerm(subject.term, predicate.term, object.term));
}

function triplePart(place: number): Signature {
  return unary((a) => (a.kind === Kind.triple ? toValue(tripleParts(a.term)[place]) : undefined));
}

export const TERM_FUNCTIONS: Record<string, Signature> = {
  sameterm: binary((a, b) => booleanValue(sameTerm(a, b))),
  isiri: unary((a) => booleanValue(a.kind === Kind.iri)),
  isblank: unary((a) => booleanValue(a.kind === Kind.blank)),
  isliteral: unary((a) => booleanValue(isLiteralValue(a))),
  isnumeric: unary((a) => booleanValue(a.kind <= Kind.double)),
  istriple: unary((a) => booleanValue(a.kind === Kind.triple)),
  haslang: unary((a) => booleanValue(a.kind === Kind.langString)),
  haslangdir: unary((a) => booleanValue(direction(a) !== '')),
  str: unary((a) => (a.kind <= Kind.iri ? stringValue(a.text) : undefined)),
  lang: unary((a) => (isLiteralValue(a) ? stringValue(language(a)) : undefined)),
  langdir: unary((a) => (isLiteralValue(a) ? stringValue(direction(a)) : undefined)),
  datatype: unary((a) => (isLiteralValue(a) ? toValue(iri(datatypeOf(a.term))) : undefined)),
  iri: takes(1, 2, makeIri),
  strdt: binary(makeTyped),
  strlang: binary(makeTagged),
  strlangdir: takes(3, 3, makeTagged),
  triple: takes(3, 3, makeTriple),
  subject: triplePart(0),
  predicate: triplePart(1),
  object: triplePart(2),
};
