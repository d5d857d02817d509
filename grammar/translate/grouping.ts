// GROUP BY and aggregates, by section 18.2.4.1 of the specification.
import type * as Ast from '@traqula/rules-sparql-1-2';
import type { Aggregate, Pattern, Variable } from '../../src/algebra/algebra.js';
import { termExpression } from '../../src/algebra/substitute.js';
import type { Context } from './context.js';
import { type Grouped, translateExpression } from './expressions.js';
import { assign, type Scope } from './patterns.js';

export function holdsAggregate(expressions: Ast.Expression[]): boolean {
  const pending = [...expressions];
  for (const node of pending) {
    if (node.subType === 'aggregate') return true;
    if (node.subType === 'operation' || node.subType === 'functionCall') for (const it of node.args) pending.push(it);
  }
  return false;
}

/** The group node of one query level. It gains its aggregates as the clauses above it are translated. */
export class Grouping {
  readonly pattern: Pattern;
  /** What is in scope above the group: the keys, and then what SELECT assigns. */
  readonly scope: Scope = new Set();
  private readonly aggregates: Aggregate[] = [];
  private readonly shared = new Map<string, Variable>();

  constructor(
    private readonly context: Context,
    where: Pattern,
    whereScope: Scope,
    conditions: Ast.SolutionModifierGroup['groupings'],
  ) {
    let input = where;
    for (const condition of conditions) {
      const named = 'variable' in condition;
      const expression = translateExpression(context, named ? condition.value : condition);
      if (expression.type === 'variable' && (!named || context.term(condition.variable) === expression.variable)) {
        this.scope.add(expression.variable);
        continue;
      }
      const variable = named ? assign(context, condition.variable, whereScope) : context.hiddenVariable();
      input = { type: 'extend', input, variable, expression };
      this.scope.add(variable);
    }
    this.pattern = { type: 'group', input, keys: [...this.scope], aggregates: this.aggregates };
  }

  /** SELECT may use only what is in scope. */
  readonly strict: Grouped = {
    aggregate: (node) => this.aggregate(node),
    variable: (node) => {
      const variable = this.context.term(node);
      if (this.scope.has(variable)) return variable;
      throw this.context.error(node, `${variable} must be in GROUP BY or within an aggregate`);
    },
  };

  /** In HAVING and ORDER BY any other variable means a sample of its values. */
  readonly sampling: Grouped = {
    aggregate: (node) => this.aggregate(node),
    variable: (node) => {
      const variable = this.context.term(node);
      if (this.scope.has(variable)) return variable;
      return this.add({ name: 'sample', distinct: false, operand: termExpression(variable) });
    },
  };

  private aggregate(node: Ast.ExpressionAggregate): Variable {
    const [operand] = node.expression;
    return this.add({
      name: node.aggregation as Aggregate['name'],
      distinct: node.distinct,
      ...(operand.type !== 'wildcard' && { operand: translateExpression(this.context, operand) }),
      ...('separator' in node && { separator: node.separator }),
    });
  }

  /** Equal aggregates of a plain variable are computed once. Other operands may hold RAND and the like. */
  private add(aggregate: Omit<Aggregate, 'variable'>): Variable {
    const key = (aggregate.operand?.type ?? 'variable') === 'variable' ? JSON.stringify(aggregate) : undefined;
    const known = key && this.shared.get(key);
    if (known) return known;
    const variable = this.context.hiddenVariable();
    this.aggregates.push({ variable, ...aggregate });
    if (key) this.shared.set(key, variable);
    return variable;
  }
}
