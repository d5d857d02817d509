// Traqula's SPARQL 1.2 tokens, some of them mended, and the tokens that SPARQLP adds.
import type { Lexer, IToken as Token, TokenType } from '@traqula/chevrotain';
import { createToken, LexerBuilder } from '@traqula/core';
import { lex } from '@traqula/rules-sparql-1-1';
import { lex as lex12 } from '@traqula/rules-sparql-1-2';
import { GAP, NAME } from './terminals.js';

export type { Lexer, Token, TokenType };

export const define = createToken({ name: 'Define', pattern: /define\b/i, label: 'DEFINE' });
export const get = createToken({ name: 'Get', pattern: /get\b/i, label: 'GET' });
export const refresh = createToken({ name: 'Refresh', pattern: /refresh\b/i, label: 'REFRESH' });
export const undefine = createToken({ name: 'Undefine', pattern: /undefine\b/i, label: 'UNDEFINE' });
export const orReplace = createToken({
  name: 'OrReplace',
  pattern: new RegExp(`or${GAP}+replace\\b`, 'i'),
  label: 'OR REPLACE',
});

const BEFORE_NAME = new Set<TokenType | undefined>([define, orReplace, get, refresh, undefine]);
const BARE_NAME = new RegExp(NAME, 'y');
const SILENT_AND_MORE = new RegExp(`silent\\b${GAP}*[^ \\t\\r\\n#]`, 'iy');

/** A bare name may spell any keyword, so it is a token only where the grammar wants a name. */
function matchName(text: string, offset: number, tokens: Token[]): RegExpExecArray | null {
  const previous = tokens.at(-1)?.tokenType;
  const afterSilent = previous === lex.silent && tokens.at(-2)?.tokenType === undefine;
  if (!afterSilent && !BEFORE_NAME.has(previous)) return null;
  SILENT_AND_MORE.lastIndex = offset;
  if (previous === undefine && SILENT_AND_MORE.test(text)) return null;
  BARE_NAME.lastIndex = offset;
  return BARE_NAME.exec(text);
}

export const bareName = createToken({
  name: 'BareName',
  pattern: matchName,
  line_breaks: false,
  start_chars_hint: [...'ABCDEFGHIJKLMNOPQRSTUVWXYZ_abcdefghijklmnopqrstuvwxyz'],
  label: 'a name',
});

const CODEPOINT = String.raw`\\u[0-9A-Fa-f]{4}|\\U[0-9A-Fa-f]{8}`;
const ESCAPE = String.raw`\\[tbnrf"'\\]|${CODEPOINT}`;

/** Runs of plain characters between escapes: a loop over single characters overflows on long literals. */
function delimited(open: string, plain: string, special: string, close: string): RegExp {
  return new RegExp(`${open}${plain}*(?:(?:${special})${plain}*)*${close}`);
}

/**
 * Traqula's own patterns miss `.5`, allow no comment within `( )` or NOT IN, run a comment past a carriage
 * return, and take exponential time over the spaces after INSERT or DELETE.
 */
function mendedPatterns(): [TokenType, RegExp][] {
  const { terminals } = lex;
  const keywords = (first: string, second: string): RegExp => new RegExp(`${first}${GAP}+${second}`, 'i');
  return [
    [terminals.ws, /[ \t\r\n]+/],
    [terminals.comment, /#[^\r\n]*/],
    [terminals.nil, new RegExp(`\\(${GAP}*\\)`)],
    [terminals.anon, new RegExp(`\\[${GAP}*\\]`)],
    [terminals.decimal, /\d+\.\d+|\.\d+/],
    [terminals.decimalPositive, /\+\d*\.\d+/],
    [terminals.decimalNegative, /-\d*\.\d+/],
    [lex.insertDataClause, keywords('insert', 'data')],
    [lex.deleteDataClause, keywords('delete', 'data')],
    [lex.deleteWhereClause, keywords('delete', 'where')],
    [lex.notIn, keywords('not', 'in')],
    [lex.builtIn.notexists, keywords('not', 'exists')],
    [lex12.iriRef, delimited('<', '[^\\u0000-\\u0020<>"{}|^`\\\\]', CODEPOINT, '>')],
    [lex12.stringLiteral1, delimited("'", "[^'\\\\\\r\\n]", ESCAPE, "'")],
    [lex12.stringLiteral2, delimited('"', '[^"\\\\\\r\\n]', ESCAPE, '"')],
    [lex12.stringLiteralLong1, delimited("'''", "[^'\\\\]", `${ESCAPE}|'(?!'')`, "'''")],
    [lex12.stringLiteralLong2, delimited('"""', '[^"\\\\]', `${ESCAPE}|"(?!"")`, '"""')],
  ];
}

export function sparqlpTokens(): LexerBuilder {
  // Earlier tokens win: prefixed names (`get:x`), then bare names, then keywords (UNDEFINE before UNDEF).
  const added = [orReplace, bareName, define, get, refresh, undefine] as const;
  const builder: LexerBuilder = LexerBuilder.create(lex12.sparql12LexerBuilder).addBefore(lex.baseDecl, ...added);
  // A copy keeps the number by which Traqula's rules know the token, and leaves Comunica's parser as it is.
  for (const [token, pattern] of mendedPatterns()) builder.replace({ ...token, PATTERN: pattern });
  return builder;
}

export function isToken(token: Token, type: TokenType): boolean {
  return token.tokenTypeIdx === type.tokenTypeIdx;
}
