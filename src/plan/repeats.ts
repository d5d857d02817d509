// Finds the matches that need not list their rows. Under DISTINCT or EXISTS it is enough to know that a variable
// which nothing reads has some value, and under COUNT how many it has. So counting a join costs its keys and
// not its rows, and counting a table costs nothing.
import { type Aggregate, isVariable, type Variable } from '../algebra/algebra.js';
import { expressionVariables } from '../algebra/variables.js';
import { graphVariable } from './join-block.js';
import { isVolatile } from './normalise.js';
import type { Formula, Step, StepOf } from './plan.js';

/** What the later steps need of the rows at some point of a pipeline. */
interface Need {
  variables: Set<Variable>;
  /** Of rows that agree on those: every one, any one, or their number, in weights that are listed here. */
  repeats: 'all' | 'any' | Variable[];
}

/** Sets `unread` and `weight` on the matches, and `weights` on the groups, of steps that no one has seen yet. */
export function trimRepeats(steps: Step[], fresh: () => Variable): void {
  const read = (variables: Iterable<string>, need: Need): void => {
    for (const variable of variables) if (isVariable(variable)) need.variables.add(variable);
  };
  const readFormula = ({ expression, exists }: Formula, need: Need): void => {
    read(expressionVariables(expression), need);
    if (isVolatile(expression)) need.repeats = 'all';
    for (const existence of exists.values()) {
      read(existence.inputs, need);
      visit(existence.steps, { variables: new Set(), repeats: 'any' });
    }
  };
  const visitBranches = (branches: Step[][], need: Need): void => {
    const inner = branches.map((branch) => visit(branch, { ...need, variables: new Set(need.variables) }));
    for (const { variables } of inner) read(variables, need);
    if (inner.some(({ repeats }) => repeats === 'all')) need.repeats = 'all';
  };

  /** Goes backwards, and returns what the pipeline needs of the rows that enter it. */
  function visit(pipeline: Step[], after: Need): Need {
    let need = after;
    for (const step of pipeline.toReversed()) {
      switch (step.type) {
        case 'match':
          if (need.repeats !== 'all') {
            const places = [step.subject, step.object, ...graphVariable(step.graph)];
            step.unread = places.filter((place) => isVariable(place) && !need.variables.has(place));
          }
          if (step.unread?.length && Array.isArray(need.repeats)) {
            step.weight = fresh();
            need.repeats.push(step.weight);
          }
          read([step.subject, step.predicate, step.object, ...graphVariable(step.graph)], need);
          break;
        case 'path':
          read([step.subject, step.object, ...graphVariable(step.graph)], need);
          break;
        case 'graphs':
          read([step.name], need);
          break;
        case 'values':
          read(step.variables, need);
          break;
        case 'join':
        case 'minus':
          visit(step.subplan.steps, { variables: new Set(), repeats: 'all' });
          read([...step.shared, ...step.subplan.seeds], need);
          break;
        case 'optional':
          visitBranches([step.steps], need);
          break;
        case 'union':
          visitBranches(step.branches, need);
          break;
        case 'filter':
          readFormula(step.condition, need);
          break;
        case 'bind':
          read([step.variable], need);
          readFormula(step.formula, need);
          break;
        case 'group':
          need = { variables: new Set(step.keys), repeats: repeatsOf(step) };
          if (step.aggregates.some(({ operand, distinct }) => distinct && !operand)) read(step.inScope, need);
          for (const { formula } of step.aggregates) if (formula) readFormula(formula, need);
          break;
        case 'distinct':
          need = { variables: new Set(step.variables), repeats: 'any' };
          break;
        default:
          need.repeats = 'all';
      }
    }
    return need;
  }
  visit(steps, { variables: new Set(), repeats: 'all' });
}

function repeatsOf({ aggregates, weights }: StepOf<'group'>): Need['repeats'] {
  const ignoresRepeats = ({ name, distinct }: Aggregate): boolean =>
    distinct || ['min', 'max', 'sample'].includes(name);
  if (aggregates.every(ignoresRepeats)) return 'any';
  return aggregates.every((aggregate) => ignoresRepeats(aggregate) || aggregate.name === 'count') ? weights : 'all';
}
