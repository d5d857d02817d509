import type * as Ast from '@traqula/rules-sparql-1-2';
import type { Expression, Variable } from '../../src/algebra/algebra.js';
import { callExpression, termExpression } from '../../src/algebra/substitute.js';
import { iri, tripleTerm } from '../../src/rdf/term.js';
import type { Context } from './context.js';
import { translateGroup } from './patterns.js';

const SYNONYMS: Record<string, string> = { isuri: 'isiri', uri: 'iri' };

/** How the clauses after GROUP BY read aggregates, and the variables outside them. */
export interface Grouped {
  aggregate(node: Ast.ExpressionAggregate): Variable;
  variable(node: Ast.TermVariable): Variable;
}

/** One flat `&&` or `||`, or the only operand. */
export function chain(name: '&&' | '||', operands: Expression[]): Expression {
  if (operands.length === 1) return operands[0];
  return callExpression(
    name,
    operands.flatMap((operand) => (operand.type === 'call' && operand.name === name ? operand.operands : operand)),
  );
}

/** The parser nests a chain to the left, as deep as it is long, so this walk must not recurse. */
function linksOf(node: Ast.ExpressionOperation): Ast.Expression[] {
  const links: Ast.Expression[] = [];
  let rest: Ast.Expression = node;
  for (; rest.subType === 'operation' && rest.operator === node.operator; rest = rest.args[0]) links.push(rest.args[1]);
  links.push(rest);
  return links.reverse();
}

export function translateExpression(context: Context, node: Ast.Expression, grouped?: Grouped): Expression {
  const translateAll = (nodes: Ast.Expression[]): Expression[] =>
    nodes.map((operand) => translateExpression(context, operand, grouped));
  switch (node.subType) {
    case 'variable':
      return termExpression(grouped ? grouped.variable(node) : context.term(node));
    case 'triple': {
      const parts = translateAll([node.subject, node.predicate, node.object] as Ast.Expression[]);
      const terms = parts.flatMap((part) => (part.type === 'term' ? part.term : []));
      return terms.length === 3
        ? termExpression(tripleTerm(terms[0], terms[1], terms[2]))
        : callExpression('triple', parts);
    }
    case 'aggregate':
      if (grouped) return termExpression(grouped.aggregate(node));
      throw context.error(node, 'an aggregate may stand only in SELECT, HAVING or ORDER BY, and not within another');
    case 'functionCall':
      if (node.distinct) throw context.error(node, 'DISTINCT here makes a custom aggregate, and none is known');
      return callExpression(context.term(node.function), translateAll(node.args));
    case 'patternOperation': {
      const exists: Expression = { type: 'exists', pattern: translateGroup(context, node.args, new Set()) };
      return node.operator === 'exists' ? exists : callExpression('!', [exists]);
    }
    case 'operation': {
      const name = SYNONYMS[node.operator] ?? node.operator;
      if (name === '&&' || name === '||') return chain(name, translateAll(linksOf(node)));
      const operands = translateAll(node.args);
      if (name === 'iri' && context.base) operands.push(termExpression(iri(context.base)));
      return callExpression(name, operands);
    }
    default:
      return termExpression(context.term(node));
  }
}
