// Query forms and solution modifiers, by sections 18.2.4 and 18.2.5 of the specification.
import type { Localized } from '@traqula/core';
import type * as Ast from '@traqula/rules-sparql-1-2';
import { isHidden, isVariable, type Pattern, type Variable } from '../../src/algebra/algebra.js';
import type { Dataset, Query, SelectQuery } from '../../src/algebra/request.js';
import type { Term } from '../../src/rdf/term.js';
import type { ValuesNode } from '../syntax-tree.js';
import type { Context } from './context.js';
import { translateExpression } from './expressions.js';
import { extended } from './extend.js';
import { Grouping, holdsAggregate } from './grouping.js';
import { assign, filtered, joinOf, type Scope, sliceOf, translateGroup, translateValues } from './patterns.js';
import { templateReading, translateTemplate } from './triples.js';

type Selected = Ast.TermVariable | Ast.PatternBind;

/** A query level up to and including ORDER BY. */
interface Solutions {
  pattern: Pattern;
  body: Pattern;
  scope: Scope;
  grouped: boolean;
  selected: Variable[];
}

export function translateDataset(context: Context, { clauses }: Ast.DatasetClauses): Dataset | undefined {
  const graphs = (type: string): Term[] =>
    clauses.filter((clause) => clause.clauseType === type).map((clause) => context.term(clause.value));
  return clauses.length > 0 ? { defaultGraphs: graphs('default'), namedGraphs: graphs('named') } : undefined;
}

function datasetOf(context: Context, node: Ast.Query): { dataset?: Dataset } {
  const dataset = translateDataset(context, node.datasets);
  return dataset ? { dataset } : {};
}

function translateSolutions(context: Context, node: Ast.Query, items: Selected[] = [], keepBody = false): Solutions {
  const { group, having, order } = node.solutionModifiers;
  const conditions = having?.having ?? [];
  const orderings = (order?.orderDefs ?? []) as { expression: Ast.Expression; descending: boolean }[];
  const assignments = items.filter((item) => item.type === 'pattern');
  const whereScope: Scope = new Set();
  const body = translateGroup(context, node.where ?? { patterns: [] }, whereScope);

  const expressions = [...assignments, ...orderings].map((it) => it.expression).concat(conditions);
  const grouping =
    group || holdsAggregate(expressions) ? new Grouping(context, body, whereScope, group?.groupings ?? []) : undefined;
  const scope = grouping?.scope ?? whereScope;
  let pattern = filtered(
    grouping?.pattern ?? body,
    conditions.map((condition) => translateExpression(context, condition, grouping?.sampling)),
  );

  if (node.values) {
    const inputs = [pattern, translateValues(context, node.values as unknown as ValuesNode, scope)];
    pattern = keepBody ? { type: 'join', inputs } : joinOf(inputs);
  }

  const selected = new Set<Variable>();
  for (const item of items) {
    if (item.type === 'term') {
      selected.add(grouping ? grouping.strict.variable(item) : context.term(item));
      continue;
    }
    const expression = translateExpression(context, item.expression, grouping?.strict);
    const variable = assign(context, item.variable, scope);
    if (selected.has(variable)) throw context.error(item, `${variable} is already selected, so AS cannot assign it`);
    selected.add(variable);
    pattern = extended(context, pattern, variable, expression);
  }

  const keys = orderings.map(({ expression, descending }) => ({
    expression: translateExpression(context, expression, grouping?.sampling),
    descending,
  }));
  if (keys.length > 0) pattern = { type: 'order', input: pattern, keys };
  return { pattern, body, scope, grouped: grouping !== undefined, selected: [...selected] };
}

function sliced(input: Pattern, node: Ast.Query): Pattern {
  const slice = sliceOf(node.solutionModifiers.limitOffset);
  return slice.offset > 0 || slice.limit !== undefined ? { type: 'slice', input, ...slice } : input;
}

function everyVariable(context: Context, scope: Scope, star: Localized): Variable[] {
  const variables = [...scope].flatMap((entry) => {
    if (isVariable(entry)) return isHidden(entry) ? [] : entry;
    const columns = context.options.columnsOf?.(entry);
    if (columns) return columns;
    throw context.error(star, `the variables of GET ${entry} are not known here; list those you want`, 'bad-request');
  });
  return [...new Set(variables)];
}

/** `parameters` are those of the definition whose SELECT this is. `body` is its WHERE clause, within `query`. */
export function translateSelect(
  context: Context,
  node: Ast.QuerySelect,
  parameters?: Variable[],
): { query: SelectQuery; body: Pattern } {
  const written: (Selected | Ast.Wildcard)[] = node.variables;
  if (written.length === 0 && !parameters) throw context.error(node, 'SELECT needs variables or *');
  const items = written.filter((item) => item.type !== 'wildcard');
  const solutions = translateSolutions(context, node, items, parameters !== undefined);

  let variables = solutions.selected;
  if (items.length === 0) {
    if (solutions.grouped) throw context.error(node, 'with GROUP BY or aggregates, SELECT must list its variables');
    variables = everyVariable(context, solutions.scope, node);
    if (written.length === 0) variables = variables.filter((variable) => !parameters?.includes(variable));
  }
  const projected: Pattern = { type: 'project', input: solutions.pattern, variables };
  const pattern = sliced(node.distinct ? { type: 'distinct', input: projected } : projected, node);
  return { query: { type: 'select', variables, pattern, ...datasetOf(context, node) }, body: solutions.body };
}

export function translateQuery(context: Context, node: Ast.Query): Query {
  if (node.subType === 'select') return translateSelect(context, node).query;
  const solutions = translateSolutions(context, node);
  const common = { pattern: sliced(solutions.pattern, node), ...datasetOf(context, node) };
  if (node.subType === 'ask') return { type: 'ask', ...common };
  if (node.subType === 'construct') {
    const template = translateTemplate(context, node.template, templateReading(context));
    return { type: 'construct', template, ...common };
  }
  const resources = node.variables.flatMap((item) =>
    item.type === 'wildcard' ? everyVariable(context, solutions.scope, item) : context.term(item),
  );
  return { type: 'describe', resources, ...common };
}
