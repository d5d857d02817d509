import type { Localized } from '@traqula/core';
import { lex } from '@traqula/rules-sparql-1-1';
import { lex as lex12, sparql12CodepointEscape } from '@traqula/rules-sparql-1-2';
import { iri } from '../../src/rdf/term.js';
import { offsetOf } from '../syntax-tree.js';
import { get, isToken, type Token } from '../tokens.js';
import type { Context } from './context.js';

function indexOfTokenAt(tokens: Token[], offset: number): number {
  let [low, high] = [0, tokens.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (tokens[middle].startOffset < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

function standalone(context: Context, token: Token, service: Localized): string {
  const { image } = token;
  if (isToken(token, get)) throw context.error(service, 'SERVICE cannot hold GET: other endpoints do not know it');
  if (isToken(token, lex12.iriRef)) return iri(context.resolve(sparql12CodepointEscape(image.slice(1, -1)), service));
  if (!isToken(token, lex.terminals.pNameLn) && !isToken(token, lex.terminals.pNameNs)) return image;
  const colon = image.indexOf(':');
  return iri(context.expand(image.slice(0, colon), image.slice(colon + 1), service));
}

/** The braced body of a SERVICE as it was written, but with every IRI in full and without comments. */
export function serviceText(context: Context, service: Localized): string {
  const { tokens } = context.syntax;
  let index = indexOfTokenAt(tokens, offsetOf(service));
  while (tokens[index].image !== '{') index++;
  let text = '{';
  for (let depth = 1; depth > 0; index++) {
    const [previous, token] = [tokens[index], tokens[index + 1]];
    // `?a<ex:b` must not become `?a<<…>`.
    const apart = token.startOffset > previous.startOffset + previous.image.length || previous.image === '<';
    text += (apart ? ' ' : '') + standalone(context, token, service);
    if (token.image === '{') depth++;
    if (token.image === '}') depth--;
  }
  return text;
}
