// SPARQL 1.1, SPARQL 1.2 and SPARQLP text to our algebra.
import type { Expression, Pattern } from '../src/algebra/algebra.js';
import type { Request } from '../src/algebra/request.js';
import { expressionsOf, inputsOf } from '../src/algebra/traverse.js';
import { SparqlpError } from '../src/errors.js';
import { parseSyntax } from './parser.js';
import { Context, type ParseOptions } from './translate/context.js';
import { distinctVariables, translateGet } from './translate/patterns.js';
import { translateQuery, translateSelect } from './translate/queries.js';
import { translateUpdate } from './translate/updates.js';

export type { ParseOptions };

/** Later stages recurse over the algebra, which a run of OPTIONAL, BIND or `+` deepens without any brackets. */
export const MAX_OPERATOR_DEPTH = 1000;

/** Throws a `SparqlpError`: `syntax` with a line and column, or `limit` for a request that nests too deeply. */
export function parseRequest(text: string, options: ParseOptions = {}): Request {
  try {
    const request = translate(new Context(parseSyntax(text), options));
    checkDepth(patternsOf(request));
    return request;
  } catch (error) {
    // The end of the stack, by its own message or by that of Chevrotain's failed unwinding.
    throw error instanceof RangeError ? new SparqlpError('limit', 'the request nests too deeply to be parsed') : error;
  }
}

function translate(context: Context): Request {
  const { prologue, statement } = context.syntax.tree;
  for (const declaration of prologue) context.declare(declaration);
  switch (statement.type) {
    case 'query':
      return translateQuery(context, statement);
    case 'update':
      return translateUpdate(context, statement.steps);
    case 'get':
      return translateGet(context, statement);
    case 'define': {
      const name = context.indexName(statement.name);
      const parameters = distinctVariables(context, statement.parameters);
      const select = translateSelect(context, statement.query, parameters);
      return { type: 'define', name, replace: statement.replace, parameters, ...select };
    }
    default:
      return { ...statement, name: context.indexName(statement.name) };
  }
}

function patternsOf(request: Request): Pattern[] {
  if (request.type === 'update') return request.operations.flatMap((it) => (it.type === 'modify' ? it.pattern : []));
  if (request.type === 'define') return [request.query.pattern];
  return 'pattern' in request ? [request.pattern] : [];
}

function childrenOf(node: Pattern | Expression): (Pattern | Expression)[] {
  if (node.type === 'term' || node.type === 'variable') return [];
  if (node.type === 'call') return node.operands;
  return node.type === 'exists' ? [node.pattern] : [...inputsOf(node), ...expressionsOf(node)];
}

function checkDepth(roots: Pattern[]): void {
  let level: (Pattern | Expression)[] = roots;
  for (let depth = 1; level.length > 0; depth++) {
    if (depth > MAX_OPERATOR_DEPTH) {
      throw new SparqlpError('limit', `the request nests too deeply: the limit is ${MAX_OPERATOR_DEPTH} operators`);
    }
    level = level.flatMap(childrenOf);
  }
}
