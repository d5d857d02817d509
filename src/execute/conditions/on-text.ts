// The commonest tests of text, on the dictionary's bytes, which spares making a string of every term.

import type { Expression } from '../../algebra/algebra.js';
import { newColumn } from '../../columns/columns.js';
import { PAGE_MASK } from '../../dictionary/page.js';
import { Kind } from '../../expression/kind.js';
import type { TermBytes } from '../../output/bytes.js';
import { iri, literal, type Term } from '../../rdf/term.js';
import {
  BACKSLASH,
  closingQuote,
  GREATER_THAN,
  HYPHEN,
  hasDirection,
  QUOTE,
  standsAt,
  startsIri,
} from '../../rdf/term-bytes.js';
import type { Context } from '../context.js';
import { type ColumnFunction, constantOf } from '../formula.js';
import { ERROR, FALSE, OPEN, TRUE } from './truth.js';

/** Of `text.bytes[start, end)`. */
type Test = (text: TermBytes, start: number, end: number) => number;

const LOWER_CASE = 0x20;
const EVERY_BYTE = 0x01010101;
/** `\uXXXX`. */
const LONGEST_ESCAPE = 6;
const LONG_TEXT_BYTES = 256;
const MAX_KNOWN_TEXTS = 1 << 14;
const PLAIN_PATTERN = /^(\^?)([^\\.?*+{}()|[\]^$]+)$/;
const PLAIN_TAG = /^[a-z\d]+(-[a-z\d]+)*$/i;

export function onText(expression: Expression, context: Context): ColumnFunction | undefined {
  if (expression.type !== 'call' || expression.operands.length !== 2) return undefined;
  const { name, operands } = expression;
  const isSwapped = (name === '=' || name === '!=') && operands[0].type === 'term';
  const [subject, other] = isSwapped ? operands.toReversed() : operands;
  const constant = constantOf(other, context);
  const [wrapper, variable] = subject.type === 'call' ? [subject.name, subject.operands[0]] : [undefined, subject];
  if (constant?.kind !== Kind.string || variable?.type !== 'variable') return undefined;
  const test = wrapper === 'lang' ? languageTest(name, constant.text) : searchTest(name, constant.text, wrapper);
  if (!test) return undefined;
  const slot = context.slotOf(variable.variable);
  const known = new Map<number, number>();
  return (batch) => testEach(batch.ids(slot), test, known, context);
}

/** @param known by id, the truths of long texts, which a join may bring again and again */
function testEach(ids: Int32Array, test: Test, known: Map<number, number>, { store }: Context): Int32Array {
  const { terms } = store.dictionary;
  const truths = newColumn(ids.length);
  for (let row = 0; row < ids.length; row++) {
    const id = ids[row];
    if (id <= 0) {
      truths[row] = OPEN;
    } else if (row > 0 && id === ids[row - 1]) {
      truths[row] = truths[row - 1];
    } else {
      const list = terms.listWith(id);
      const start = list.offsets[id & PAGE_MASK];
      const end = list.offsets[(id & PAGE_MASK) + 1];
      const isLong = end - start > LONG_TEXT_BYTES;
      truths[row] = (isLong ? known.get(id) : undefined) ?? test(list, start, end);
      if (isLong && known.size < MAX_KNOWN_TEXTS) known.set(id, truths[row]);
    }
  }
  return truths;
}

function languageTest(name: string, wanted: string): Test | undefined {
  const sought = Buffer.from(wanted);
  if (name === 'langmatches') return PLAIN_TAG.test(wanted) ? onLanguage(matchesRange(sought)) : undefined;
  return name === '=' || name === '!=' ? onLanguage(equality(name, sought)) : undefined;
}

function equality(name: string, sought: Buffer): Test {
  const whenSame = name === '=' ? TRUE : FALSE;
  return ({ bytes }, start, end) =>
    end - start === sought.length && standsAt(bytes, start, sought) ? whenSame : TRUE - whenSame;
}

/** Gives `test` what LANG gives. */
function onLanguage(test: Test): Test {
  return (text, start, end) => {
    const { bytes } = text;
    if (bytes[start] !== QUOTE) return ERROR;
    if (bytes[end - 1] === QUOTE || bytes[end - 1] === GREATER_THAN) return test(text, end, end);
    const closing = closingQuote(bytes, end);
    return test(text, closing + 2, hasDirection(bytes, closing, end) ? end - '--ltr'.length : end);
  };
}

function matchesRange(range: Buffer): Test {
  return ({ bytes }, start, end) => {
    const rangeEnd = start + range.length;
    if (rangeEnd > end || (rangeEnd < end && bytes[rangeEnd] !== HYPHEN)) return FALSE;
    for (let i = 0; i < range.length; i++)
      if ((bytes[start + i] | LOWER_CASE) !== (range[i] | LOWER_CASE)) return FALSE;
    return TRUE;
  };
}

/** @param wrapper the function that the variable stands in, if any */
function searchTest(name: string, text: string, wrapper: string | undefined): Test | undefined {
  if ((wrapper !== undefined && wrapper !== 'str') || hasEscape(literal(text)) || text === '') return undefined;
  // Without STR, `=` tells a string from the same text in a language.
  const test = wrapper === undefined && name.endsWith('=') ? undefined : searchFor(name, text);
  const readsIris = wrapper === 'str' && !hasEscape(iri(text));
  return (
    test &&
    ((term, start, end) => {
      const { bytes } = term;
      if (bytes[start] !== QUOTE) return readsIris && startsIri(bytes, start) ? test(term, start + 1, end - 1) : OPEN;
      const isTyped = bytes[end - 1] === GREATER_THAN;
      return isTyped && wrapper === undefined ? OPEN : test(term, start + 1, closingQuote(bytes, end));
    })
  );
}

function hasEscape(term: Term): boolean {
  return term.includes('\\');
}

/** The text holds nothing that a term escapes, so it can only be found too often: in the tail of an escape. */
function searchFor(name: string, text: string): Test | undefined {
  if (name === 'regex') {
    const [, anchor, plain] = PLAIN_PATTERN.exec(text) ?? [];
    return plain ? searchFor(anchor ? 'strstarts' : 'contains', plain) : undefined;
  }
  const sought = Buffer.from(text);
  const { length } = sought;
  if (name === '=' || name === '!=') return equality(name, sought);
  if (name === 'contains') return (term, start, end) => search(term, start, end, sought);
  if (name === 'strstarts')
    return ({ bytes }, start, end) => Number(end - start >= length && standsAt(bytes, start, sought));
  if (name !== 'strends') return undefined;
  return ({ bytes }, start, end) =>
    end - start >= length && standsAt(bytes, end - length, sought) ? foundAt(bytes, start, end - length) : FALSE;
}

/** Tries four places at a time, by the first, middle and last byte of the text. */
function search({ bytes, view }: TermBytes, start: number, end: number, sought: Buffer): number {
  const last = sought.length - 1;
  const middle = last >> 1;
  const firsts = Math.imul(sought[0], EVERY_BYTE);
  const middles = Math.imul(sought[middle], EVERY_BYTE);
  const lasts = Math.imul(sought[last], EVERY_BYTE);
  for (let at = start; at < end - last; at += 4) {
    const differences =
      (view.getInt32(at, true) ^ firsts) |
      (view.getInt32(at + middle, true) ^ middles) |
      (view.getInt32(at + last, true) ^ lasts);
    const hasZeroByte = ((differences - EVERY_BYTE) & ~differences & (EVERY_BYTE << 7)) !== 0;
    if (!hasZeroByte) continue;
    for (let place = at; place < Math.min(at + 4, end - last); place++) {
      if (standsAt(bytes, place, sought)) return foundAt(bytes, start, place);
    }
  }
  return FALSE;
}

function foundAt(bytes: Buffer, start: number, at: number): number {
  for (let i = Math.max(start, at - LONGEST_ESCAPE + 1); i < at; i++) if (bytes[i] === BACKSLASH) return OPEN;
  return TRUE;
}
