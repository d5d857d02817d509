// Group graph patterns, by section 18.2.2 of the specification.
import type * as Ast from '@traqula/rules-sparql-1-2';
import type { Expression, Pattern, PatternOf, Triple, Variable } from '../../src/algebra/algebra.js';
import { isVariable } from '../../src/algebra/algebra.js';
import { type GetNode, membersOf, type PatternNode, type ValuesNode } from '../syntax-tree.js';
import { rowCount } from '../terminals.js';
import type { Context } from './context.js';
import { chain, translateExpression } from './expressions.js';
import { extended } from './extend.js';
import { translateSelect } from './queries.js';
import { serviceText } from './service-text.js';
import { type Reading, TripleExpander, translateConstant } from './triples.js';

/**
 * The in-scope variables (section 18.2.1) in order of appearance. An entry that is no variable is the name of
 * an index, and stands for the variables that a GET of it returns.
 */
export type Scope = Set<string>;

type Group = { patterns: Ast.Pattern[] };

/** One flat join, with neighbouring basic graph patterns merged and empty ones left out. */
export function joinOf(parts: Pattern[]): Pattern {
  const inputs: Pattern[] = [];
  let run: Triple[] | undefined;
  for (const part of parts.flatMap((it) => (it.type === 'join' ? it.inputs : it))) {
    if (part.type !== 'bgp') {
      inputs.push(part);
      run = undefined;
    } else if (run) {
      for (const triple of part.triples) run.push(triple);
    } else if (part.triples.length > 0) {
      run = part.triples.slice();
      inputs.push({ type: 'bgp', triples: run });
    }
  }
  return inputs.length > 1 ? { type: 'join', inputs } : (inputs[0] ?? { type: 'bgp', triples: [] });
}

export function filtered(input: Pattern, conditions: Expression[]): Pattern {
  return conditions.length > 0 ? { type: 'filter', input, condition: chain('&&', conditions) } : input;
}

/** Brings the variable of `… AS ?variable` into scope, where it must be new. */
export function assign(context: Context, node: Ast.TermVariable, scope: Scope): Variable {
  const variable = context.term(node);
  if (scope.has(variable)) throw context.error(node, `${variable} is already in scope, so AS cannot assign it`);
  scope.add(variable);
  return variable;
}

export function distinctVariables(context: Context, nodes: Ast.TermVariable[]): Variable[] {
  const variables = new Set<Variable>();
  for (const node of nodes) {
    if (variables.has(context.term(node))) throw context.error(node, `?${node.value} is listed twice`);
    variables.add(context.term(node));
  }
  return [...variables];
}

export function sliceOf(node: Ast.SolutionModifierLimitOffset | undefined): { offset: number; limit?: number } {
  const offset = rowCount(node?.offset ?? 0);
  return node?.limit === undefined ? { offset } : { offset, limit: rowCount(node.limit) };
}

export function translateValues(context: Context, node: ValuesNode, scope: Scope): Pattern {
  const variables = distinctVariables(context, node.variables);
  for (const variable of variables) scope.add(variable);
  const rows = node.rows.map((row) => {
    if (row.terms.length !== variables.length) {
      throw context.error(row, `expected ${variables.length} values in this row but found ${row.terms.length}`);
    }
    return row.terms.map((term) => (term ? translateConstant(context, term) : null));
  });
  return { type: 'values', variables, rows };
}

/** Without a scope, as in a GET statement, the arguments must be constants. */
export function translateGet(context: Context, node: GetNode, scope?: Scope): PatternOf<'get'> {
  const name = context.indexName(node.name);
  const terms = node.arguments.map((term) =>
    scope && term.subType === 'variable' ? context.term(term) : translateConstant(context, term),
  );
  for (const term of terms) if (isVariable(term)) scope?.add(term);
  scope?.add(name);
  return { type: 'get', name, arguments: terms, ...sliceOf(node.limitOffset) };
}

/** Adds the group's variables to `scope`. */
export function translateGroup(context: Context, group: Group, scope: Scope): Pattern {
  const { pattern, conditions } = translateMembers(context, group, scope);
  return filtered(pattern, conditions);
}

/** A reading for one basic graph pattern. */
function blockReading(context: Context, scope: Scope): Reading {
  const reading: Reading = {
    variable: (node) => {
      const variable = context.term(node);
      scope.add(variable);
      return variable;
    },
    blank: (node) => context.blankVariable(node, reading),
  };
  return reading;
}

/** A group's own filters come back apart, since under OPTIONAL they, and no deeper ones, are the condition. */
function translateMembers(
  context: Context,
  group: Group,
  outer: Scope,
): { pattern: Pattern; conditions: Expression[] } {
  const scope: Scope = new Set();
  const conditions: Expression[] = [];
  let parts: Pattern[] = [];
  let reading = blockReading(context, scope);
  for (const node of membersOf(group)) {
    if (node.type === 'pattern' && node.subType === 'filter') {
      conditions.push(translateExpression(context, node.expression));
    } else if (node.type === 'pattern' && node.subType === 'bgp') {
      const { triples, paths } = new TripleExpander(context, reading).expand(node.triples);
      parts.push({ type: 'bgp', triples }, { type: 'join', inputs: paths });
    } else {
      parts = withMember(context, parts, node, scope);
      reading = blockReading(context, scope);
    }
  }
  for (const variable of scope) outer.add(variable);
  return { pattern: joinOf(parts), conditions };
}

/** OPTIONAL, MINUS and BIND apply to all that precedes them; anything else is one more part of the join. */
function withMember(context: Context, parts: Pattern[], node: PatternNode, scope: Scope): Pattern[] {
  switch (node.type === 'pattern' && node.subType) {
    case 'optional': {
      const { pattern: right, conditions } = translateMembers(context, node as Group, scope);
      const leftJoin = { type: 'leftJoin', left: joinOf(parts), right } as const;
      return [conditions.length > 0 ? { ...leftJoin, condition: chain('&&', conditions) } : leftJoin];
    }
    case 'minus':
      return [{ type: 'minus', left: joinOf(parts), right: translateGroup(context, node as Group, new Set()) }];
    case 'bind': {
      const bind = node as Ast.PatternBind;
      const expression = translateExpression(context, bind.expression);
      return [extended(context, joinOf(parts), assign(context, bind.variable, scope), expression)];
    }
    default:
      parts.push(translateJoined(context, node, scope));
      return parts;
  }
}

function translateJoined(context: Context, node: PatternNode, scope: Scope): Pattern {
  if (node.type === 'get') return translateGet(context, node, scope);
  switch (node.subType) {
    case 'select': {
      const { pattern, variables } = translateSelect(context, node).query;
      for (const variable of variables) scope.add(variable);
      return pattern;
    }
    case 'values':
      return translateValues(context, node, scope);
    case 'union': {
      const branches = node.patterns.map((branch) => translateGroup(context, branch, scope));
      return {
        type: 'union',
        inputs: branches.flatMap((branch) => (branch.type === 'union' ? branch.inputs : branch)),
      };
    }
    case 'graph': {
      const name = context.term(node.name);
      if (isVariable(name)) scope.add(name);
      return { type: 'graph', name, input: translateGroup(context, node, scope) };
    }
    case 'service': {
      const endpoint = context.term(node.name);
      const input = translateGroup(context, node, scope);
      return { type: 'service', endpoint, silent: node.silent, input, text: serviceText(context, node) };
    }
    default:
      return translateGroup(context, node as Group, scope);
  }
}
