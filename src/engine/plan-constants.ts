// The places where a plan holds a constant of its query that it reads only as it runs, and so could hold another.
import type { Expression, Pattern } from '../algebra/algebra.js';
import type { Query } from '../algebra/request.js';
import { mapTripleTerms, type TermChange } from '../algebra/substitute.js';
import { expressionsOf, subexpressions, subpatterns } from '../algebra/traverse.js';
import type { ActiveGraph, Formula, Step, StepOf } from '../plan/plan.js';
import { iri, isLiteral, lexicalForm, type Term } from '../rdf/term.js';
import { RDF } from '../rdf/vocabulary.js';

const TYPE = `<${RDF}type>`;
const EQUATIONS = new Set(['=', 'in', 'sameterm']);

/**
 * `change` sees variables too. It does not see predicates, classes, which decide too much of a plan, or anything
 * within EXISTS or an aggregate. The matches of the copy are added to `matches`, in the same order each time.
 */
export function mapSteps(steps: Step[], change: TermChange, matches: StepOf<'match'>[] = []): Step[] {
  const inner = (pipeline: Step[]): Step[] => mapSteps(pipeline, change, matches);
  return steps.map((step): Step => {
    switch (step.type) {
      case 'match': {
        const match = { ...step, subject: change(step.subject), graph: mapGraph(step.graph, change) };
        if (step.predicate !== TYPE) match.object = change(step.object);
        if (step.bounds) match.bounds = step.bounds.map((it) => ({ ...it, limit: mapExpression(it.limit, change) }));
        matches.push(match);
        return match;
      }
      case 'path':
        return {
          ...step,
          subject: change(step.subject),
          object: change(step.object),
          graph: mapGraph(step.graph, change),
        };
      case 'graphs':
        return { ...step, name: change(step.name) };
      case 'values':
        return { ...step, rows: step.rows.map((row) => row.map((term) => term && change(term))) };
      case 'filter':
        return { ...step, condition: mapFormula(step.condition, change) };
      case 'bind':
        return { ...step, formula: mapFormula(step.formula, change) };
      case 'optional':
        return { ...step, steps: inner(step.steps) };
      case 'union':
        return { ...step, branches: step.branches.map(inner) };
      case 'join':
      case 'minus':
        return { ...step, subplan: { ...step.subplan, steps: inner(step.subplan.steps) } };
      default:
        return step;
    }
  });
}

/** The same for what a query's form makes of the solutions. Its pattern stays as it is. */
export function mapForm(query: Query, change: TermChange): Query {
  if (query.type === 'describe') return { ...query, resources: query.resources.map((term) => change(term)) };
  if (query.type !== 'construct') return query;
  return { ...query, template: query.template.map((triple) => mapTripleTerms(triple, change)) };
}

export interface SensitiveConstants {
  /** The planner turns some equations into bindings, going by these constants' kinds and by which are the same. */
  compared: Set<Term>;
  /** Those that the planner makes others from; and the others, and the base, which a constant may happen to equal. */
  fixed: Set<Term>;
}

/** It must cover all that plan/term-choice.ts reads of a constant. */
export function sensitiveConstants(pattern: Pattern): SensitiveConstants {
  const [compared, fixed] = [new Set<Term>(), new Set<Term>()];
  const expressions = subpatterns(pattern).flatMap(expressionsOf);
  for (const part of expressions.flatMap((expression) => subexpressions(expression))) {
    if (part.type !== 'call' || (part.name !== 'iri' && !EQUATIONS.has(part.name))) continue;
    const isPlain = part.name !== 'iri' && part.operands.every(({ type }) => type !== 'call');
    for (const operand of part.operands) {
      if (operand.type !== 'term') continue;
      (isPlain ? compared : fixed).add(operand.term);
      if (!isPlain && isLiteral(operand.term)) fixed.add(iri(lexicalForm(operand.term)));
    }
  }
  return { compared, fixed };
}

function mapGraph(graph: ActiveGraph, change: TermChange): ActiveGraph {
  return graph.type === 'named' ? { type: 'named', name: change(graph.name) } : graph;
}

function mapFormula({ expression, exists }: Formula, change: TermChange): Formula {
  return { expression: mapExpression(expression, change), exists };
}

function mapExpression(expression: Expression, change: TermChange): Expression {
  if (expression.type === 'term') return { type: 'term', term: change(expression.term) };
  if (expression.type !== 'call') return expression;
  return { type: 'call', name: expression.name, operands: expression.operands.map((it) => mapExpression(it, change)) };
}
