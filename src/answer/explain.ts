// A plan as a tree for people, with what each step did.
import type { Expression, Path } from '../algebra/algebra.js';
import type { StepProfile } from '../execute/context.js';
import type { ActiveGraph, Formula, Step } from '../plan/plan.js';

export interface ExplainedStep {
  operator: string;
  detail: string;
  estimatedRows: number;
  rows: number;
  /** The partitions that source selection left a match to read; absent when it did not narrow it. */
  partitions?: number[];
  /** Rows taken from stored tables. */
  rowsRead: number;
  /** With the pipelines below it, and without the steps before it. */
  milliseconds: number;
  /** The pipelines that it runs: branches, subqueries, OPTIONAL and EXISTS patterns. */
  pipelines: ExplainedStep[][];
}

export function explainSteps(steps: Step[], profile: Map<Step, StepProfile>): ExplainedStep[] {
  return steps.map((step) => {
    const { rows = 0, rowsRead = 0, milliseconds = 0 } = profile.get(step) ?? {};
    return {
      operator: step.type,
      detail: detailOf(step),
      estimatedRows: Math.ceil(step.estimate),
      rows,
      partitions: step.type === 'match' ? step.sources?.partitions : undefined,
      rowsRead,
      milliseconds: Math.max(0, Math.round(milliseconds * 1000) / 1000),
      pipelines: pipelinesOf(step).map((pipeline) => explainSteps(pipeline, profile)),
    };
  });
}

export function explanationText(steps: ExplainedStep[], indent = ''): string {
  const lines = steps.map(
    ({ operator, detail, estimatedRows, rows, rowsRead, partitions, milliseconds, pipelines }) => {
      const figures = `${rows} rows, ${estimatedRows} estimated, ${rowsRead ? `${rowsRead} read, ` : ''}${milliseconds} ms`;
      const sources = partitions ? ` from partitions {${partitions.join(', ')}}` : '';
      const below = pipelines.map((pipeline) => explanationText(pipeline, `${indent}  | `)).join(`${indent}  +\n`);
      return `${indent}${operator}${detail && ` ${detail}`}${sources}  [${figures}]\n${below}`;
    },
  );
  return lines.join('');
}

function pipelinesOf(step: Step): Step[][] {
  const ofFormula = ({ exists }: Formula): Step[][] => [...exists.values()].map(({ steps }) => steps);
  if ('branches' in step) return step.branches;
  if ('subplan' in step) return [step.subplan.steps];
  if ('condition' in step) return ofFormula(step.condition);
  if ('formula' in step) return ofFormula(step.formula);
  return 'steps' in step ? [step.steps] : [];
}

function detailOf(step: Step): string {
  switch (step.type) {
    case 'match':
      return `${step.subject} ${step.predicate} ${step.object}${graphText(step.graph)}${step.weight ? ' (counted)' : ''}`;
    case 'path':
      return `${step.subject} ${pathText(step.path)} ${step.object}${graphText(step.graph)}`;
    case 'graphs':
      return step.name;
    case 'values':
    case 'distinct':
      return step.variables.join(' ');
    case 'join':
    case 'minus':
      return step.shared.length > 0 ? `on ${step.shared.join(' ')}` : '';
    case 'filter':
      return expressionText(step.condition.expression);
    case 'bind':
      return `${expressionText(step.formula.expression)} as ${step.variable}`;
    case 'group': {
      const aggregates = step.aggregates.map(
        ({ name, distinct, operand }) =>
          `${name}(${distinct ? 'distinct ' : ''}${operand ? expressionText(operand) : '*'})`,
      );
      return [...aggregates, ...(step.keys.length > 0 ? ['by', ...step.keys] : [])].join(' ');
    }
    case 'order': {
      const keys = step.keys.map(({ variable, descending }) => (descending ? `desc(${variable})` : variable));
      return keys.join(' ') + (step.top === undefined ? '' : ` top ${step.top}`);
    }
    case 'slice':
      return `offset ${step.offset}${step.limit === undefined ? '' : ` limit ${step.limit}`}`;
    default:
      return '';
  }
}

function graphText(graph: ActiveGraph): string {
  if (graph.type === 'default') return '';
  if (graph.type === 'named') return ` in ${graph.name}`;
  return graph.graphs === 'all' ? ' in all graphs' : ` in ${graph.graphs.join(' ') || 'no graph'}`;
}

function pathText(path: Path): string {
  if (path.type === 'link') return path.predicate;
  if (path.type === 'negated') return `!(${path.predicates.join('|')})`;
  if ('paths' in path) return `(${path.paths.map(pathText).join(path.type === 'sequence' ? '/' : '|')})`;
  if (path.type === 'inverse') return `^${pathText(path.path)}`;
  return pathText(path.path) + { zeroOrMore: '*', oneOrMore: '+', zeroOrOne: '?' }[path.type];
}

function expressionText(expression: Expression): string {
  if (expression.type === 'exists') return 'exists';
  if (expression.type !== 'call') return expression.type === 'term' ? expression.term : expression.variable;
  const operands = expression.operands.map(expressionText);
  const isInfix = operands.length > 1 && /^[^a-z]+$/.test(expression.name);
  return isInfix ? `(${operands.join(` ${expression.name} `)})` : `${expression.name}(${operands.join(', ')})`;
}
