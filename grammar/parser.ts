// Text to syntax tree.
import { ParserBuilder } from '@traqula/core';
import { sparql12ParserBuilder } from '@traqula/parser-sparql-1-2';
import { completeParseContext, type SparqlContext } from '@traqula/rules-sparql-1-2';
import { messageOf } from '../src/errors.js';
import { LazyLookahead } from './lazy-lookahead.js';
import { sparqlRules } from './sparql-rules.js';
import { sparqlpRules } from './sparqlp-rules.js';
import { errorAt, errorMessageProvider, lexicalError } from './syntax-errors.js';
import { NodeFactory, type RequestNode } from './syntax-tree.js';
import { type Lexer, sparqlpTokens, type Token } from './tokens.js';

/** In an expression each level takes dozens of stack frames, so the stack may end sooner. Both are `limit` errors. */
export const MAX_BRACKET_DEPTH = 200;

export interface Syntax {
  text: string;
  tokens: Token[];
  tree: RequestNode;
  writtenLabels: ReadonlySet<string>;
}

/** What we use of the Chevrotain parser that Traqula assembles. */
interface Parser {
  input: Token[];
  errors: { message: string; token: Token }[];
  LA(distance: number): Token;
  setContext(context: SparqlContext): void;
  request(context: SparqlContext): RequestNode;
}

/** The part of Traqula's builder that needs no type for each of its two hundred rules. */
interface Builder {
  addMany(...rules: { name: string }[]): Builder;
  deleteMany(...names: string[]): Builder;
  consume(options: object): Parser;
}

const UNUSED_RULES = [
  'queryOrUpdate',
  'queryUnit',
  'query',
  'updateUnit',
  'update',
  'inlineDataOneVar',
  'inlineDataFull',
];

let built: { lexer: Lexer; parser: Parser } | undefined;

function build(): { lexer: Lexer; parser: Parser } {
  const tokens = sparqlpTokens();
  const config = { errorMessageProvider, lookaheadStrategy: new LazyLookahead({ maxLookahead: 1 }) };
  const parser = (ParserBuilder.create(sparql12ParserBuilder) as unknown as Builder)
    .addMany(...sparqlRules, ...sparqlpRules)
    .deleteMany(...UNUSED_RULES)
    .consume({ tokenVocabulary: tokens.tokenVocabulary, config });
  return { parser, lexer: tokens.build({ positionTracking: 'onlyOffset', skipValidations: true }) };
}

/** Lets variables, blank nodes and aggregates parse anywhere: the translation refuses them with a place. */
class AnyMode extends Set<string> {
  override has(mode: string): boolean {
    return mode !== 'inAggregate';
  }
}

const OPENING = new Set(['{', '(', '[', '<<', '<<(', '{|']);
const CLOSING = new Set(['}', ')', ']', '>>', ')>>', '|}']);

function checkBrackets(text: string, tokens: Token[]): void {
  let depth = 0;
  for (const { image, startOffset } of tokens) {
    if (image.length > 3) continue;
    if (CLOSING.has(image)) depth--;
    else if (OPENING.has(image) && ++depth > MAX_BRACKET_DEPTH) {
      throw errorAt(text, startOffset, `brackets nest more than ${MAX_BRACKET_DEPTH} deep`, 'limit');
    }
  }
}

/** The two checks that Traqula's rules make as they go throw plain errors. */
function reasonOf(error: unknown): string | undefined {
  const message = messageOf(error);
  if (message.includes('Note 17')) return 'a property path cannot have a reifier or an annotation';
  return /code ?point/i.test(message) ? 'an escape here names no Unicode character' : undefined;
}

export function parseSyntax(text: string): Syntax {
  if (!text.isWellFormed()) throw errorAt(text, text.search(/\p{Surrogate}/u), 'a lone surrogate is no character');
  built ??= build();
  const { lexer, parser } = built;
  const { tokens, errors } = lexer.tokenize(text);
  if (errors.length > 0) throw lexicalError(text, errors[0].offset);
  checkBrackets(text, tokens);

  const astFactory = new NodeFactory();
  const context = { ...completeParseContext({ astFactory, skipValidation: true }), parseMode: new AnyMode() };
  parser.input = tokens;
  parser.setContext(context);
  let tree: RequestNode;
  let failure: Parser['errors'][number] | undefined;
  try {
    tree = parser.request(context);
    failure = parser.errors[0];
  } catch (error) {
    const reason = reasonOf(error);
    throw reason ? errorAt(text, parser.LA(0).startOffset, reason) : error;
  } finally {
    parser.input = [];
  }
  if (failure) throw errorAt(text, failure.token.image ? failure.token.startOffset : text.length, failure.message);
  return { text, tokens, tree, writtenLabels: astFactory.writtenLabels };
}
