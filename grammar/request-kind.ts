// Tells requests apart by their first keyword, without loading the parser.
import type { Query } from '../src/algebra/request.js';

export type RequestKind = 'query' | 'get' | 'update' | 'define' | 'refresh' | 'undefine';

/**
 * One piece of a prologue. The pieces are not checked for order: a text that is out of order does not parse,
 * whichever kind it is taken for.
 */
const PROLOGUE_PIECE = /[ \t\r\n]+|#[^\r\n]*|base|version|<[^<>]*>|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|(prefix)/iy;
const GAP_PIECE = /[ \t\r\n]+|#[^\r\n]*/y;
const PREFIX_LABEL = /[^ \t\r\n#<:]*:/y;
const KEYWORD =
  /select|construct|describe|ask|(?:get|define|refresh|undefine)\b|insert|delete|with|load|clear|drop|create|add|move|copy|$/iy;

function endOf(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}

/** In lower case; empty when nothing follows the prologue. */
function firstKeyword(text: string): string | undefined {
  let at = 0;
  for (;;) {
    PROLOGUE_PIECE.lastIndex = at;
    const piece = PROLOGUE_PIECE.exec(text);
    if (!piece) break;
    at = PROLOGUE_PIECE.lastIndex;
    if (!piece[1]) continue;
    while (endOf(GAP_PIECE, text, at) > at) at = GAP_PIECE.lastIndex;
    at = endOf(PREFIX_LABEL, text, at);
  }
  KEYWORD.lastIndex = at;
  return KEYWORD.exec(text)?.[0].toLowerCase();
}

function isQueryForm(keyword: string | undefined): keyword is Query['type'] {
  return keyword === 'select' || keyword === 'construct' || keyword === 'describe' || keyword === 'ask';
}

/** Exact for every text that parses. An empty request is an update, and unknown text counts as a query. */
export function requestKind(text: string): RequestKind {
  const keyword = firstKeyword(text);
  if (keyword === undefined || isQueryForm(keyword)) return 'query';
  return keyword === 'get' || keyword === 'define' || keyword === 'refresh' || keyword === 'undefine'
    ? keyword
    : 'update';
}

/** `undefined` for a text that starts with no query form. */
export function queryForm(text: string): Query['type'] | undefined {
  const keyword = firstKeyword(text);
  return isQueryForm(keyword) ? keyword : undefined;
}
