// Short messages for text that does not parse.
import { type ErrorCode, SparqlpError } from '../src/errors.js';
import type { Token, TokenType } from './tokens.js';

export function errorAt(text: string, offset: number, reason: string, code: ErrorCode = 'syntax'): SparqlpError {
  const lines = text.slice(0, offset).split(/\r\n?|\n/);
  return new SparqlpError(code, reason, { line: lines.length, column: lines[lines.length - 1].length + 1 });
}

function quoted(text: string): string {
  const shown = text.length > 40 ? `${text.slice(0, 40)}…` : text;
  return `'${JSON.stringify(shown.toWellFormed()).slice(1, -1).replaceAll('\\"', '"')}'`;
}

/** Keywords need no space after them, so the lexer may stop within a word: `address` starts with ADD. */
export function lexicalError(text: string, offset: number): SparqlpError {
  if (text[offset] === '"' || text[offset] === "'") {
    return errorAt(text, offset, 'this string is not closed, or holds a bad escape');
  }
  if (/[\p{Z}\p{Cf}]/u.test(text[offset])) {
    const code = text.charCodeAt(offset).toString(16).toUpperCase().padStart(4, '0');
    return errorAt(text, offset, `unexpected U+${code}, an invisible character; write a plain space`);
  }
  let start = offset;
  if (/\w/.test(text[offset])) while (start > 0 && /\w/.test(text[start - 1])) start--;
  const [word] = /^(?:\w+|.)/su.exec(text.slice(start)) ?? [''];
  return errorAt(text, start, `unexpected ${quoted(word)}`);
}

const TERM = 'an IRI, a literal or a variable';
const EXPECTED_BY_RULE: Record<string, string> = {
  argumentList: 'arguments in parentheses',
  parameterList: 'parameters in parentheses',
  indexName: 'the name of an index',
  var: 'a variable',
  iri: 'an IRI',
  varOrIri: 'a variable or an IRI',
  varOrTerm: TERM,
  graphNode: TERM,
  graphNodePath: TERM,
  objectList: TERM,
  objectListPath: TERM,
  verb: 'a predicate',
  propertyListNotEmpty: 'a predicate',
  propertyListPathNotEmpty: 'a predicate',
  pathEltOrInverse: 'a property path',
  unaryExpression: 'an expression',
  primaryExpression: 'an expression',
  constraint: 'a function call or an expression in parentheses',
  groupClause: 'something to group by',
  orderClause: 'something to order by',
  graphRefAll: 'GRAPH, DEFAULT, NAMED or ALL',
};
const EXPECTED_BY_TOKEN: Record<string, string> = {
  IriRef: 'an IRI in angle brackets',
  PNameNs: "a prefix such as 'ex:'",
  Integer: 'a whole number',
  Nil: "'()'",
};

function unexpected(found: Token, expected?: string): string {
  const what = found.image === '' ? 'the end of the text' : quoted(found.image);
  if (expected) return `expected ${expected} but found ${what}`;
  return found.image === '' ? 'the text ends too early' : `unexpected ${what}`;
}

function describeToken({ name, PATTERN, LABEL }: TokenType): string {
  return EXPECTED_BY_TOKEN[name] ?? (typeof PATTERN === 'string' ? `'${PATTERN}'` : (LABEL ?? name).toUpperCase());
}

function noAlternative({ actual, ruleName }: { actual: Token[]; ruleName: string }): string {
  return unexpected(actual[0], EXPECTED_BY_RULE[ruleName]);
}

/** Chevrotain's own messages list every token that could have come next. */
export const errorMessageProvider = {
  buildMismatchTokenMessage: ({ actual, expected }: { actual: Token; expected: TokenType }): string =>
    unexpected(actual, describeToken(expected)),
  buildNotAllInputParsedMessage: ({ firstRedundant }: { firstRedundant: Token }): string => unexpected(firstRedundant),
  buildNoViableAltMessage: noAlternative,
  buildEarlyExitMessage: noAlternative,
};
