// Which plans may run in the thread that serves GET. The executor looks at its budget between batches, so a plan
// qualifies when it is cheap and no single row of it can take long.
import { subexpressions } from '../algebra/traverse.js';
import { type Formula, type Plan, type Step, WITHIN_TOP } from './plan.js';

const MAX_COST = 4000;
/** None builds a much longer string or number than it is given, or searches with a regular expression. */
const LIGHT_FUNCTIONS = new Set([
  ...['||', '&&', '!', '=', '!=', '<', '>', '<=', '>=', 'in', 'notin', 'sameterm', 'if', 'coalesce', 'bound'],
  ...['isiri', 'isblank', 'isliteral', 'isnumeric', 'str', 'lang', 'langmatches', 'datatype', 'strstarts', 'strends'],
  ...['+', '-', 'uminus', 'abs', 'strlen', 'lcase', 'ucase', 'year', 'month', 'day', 'now', WITHIN_TOP],
]);

export function isLight(plan: Plan): boolean {
  return plan.cost <= MAX_COST && areLight(plan.steps);
}

function areLight(steps: Step[]): boolean {
  return steps.every((step) => {
    switch (step.type) {
      case 'path':
      case 'graphs':
        return false;
      case 'optional':
        return areLight(step.steps);
      case 'union':
        return step.branches.every(areLight);
      case 'join':
      case 'minus':
        return areLight(step.subplan.steps);
      case 'filter':
        return isLightFormula(step.condition);
      case 'bind':
        return isLightFormula(step.formula);
      case 'group':
        return step.aggregates.every(
          ({ name, formula }) => name !== 'group_concat' && (!formula || isLightFormula(formula)),
        );
      default:
        return true;
    }
  });
}

function isLightFormula({ expression, exists }: Formula): boolean {
  return (
    subexpressions(expression).every((part) => part.type !== 'call' || LIGHT_FUNCTIONS.has(part.name)) &&
    [...exists.values()].every(({ steps }) => areLight(steps))
  );
}
