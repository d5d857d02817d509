// A SERVICE within EXISTS whose body reads the outer solution, as `FILTER(?price > ?limit)` does. A join with its
// whole table would not do, so the outer values have to be sent.
import { parseRequest } from '../../grammar/parse.js';
import type { Pattern, PatternOf, Variable } from '../algebra/algebra.js';
import { subpatterns } from '../algebra/traverse.js';
import { mentionedVariables } from '../algebra/variables.js';
import { SparqlpError } from '../errors.js';
import { sensitiveVariables } from '../plan/scoping.js';
import { startingWith, type Table, valuesText } from './endpoint.js';
import { isWritable } from './keys.js';

/** Whether putting a value for the variable into the body differs from joining with that value afterwards. */
export function readsFromOutside(body: Pattern, variable: Variable): boolean {
  return subpatterns(body).some((part) =>
    part.type === 'slice' || (part.type === 'group' && !part.keys.includes(variable))
      ? mentionedVariables(part).has(variable)
      : sensitiveVariables(part).includes(variable),
  );
}

/** Throws unless VALUES at the start of the body reach every place that reads these variables. */
export function checkOpenToValues(service: PatternOf<'service'>, read: Variable[]): void {
  const body = bodyOf(startingWith(valuesText(read, []), service));
  const unreached = read.find((variable) => !body || readsFromOutside(body, variable));
  if (!unreached) return;
  throw new SparqlpError(
    'bad-request',
    `a SERVICE that reads ${unreached} from outside its EXISTS must do so in its outermost group, ` +
      'or else be the only thing in that EXISTS',
  );
}

export function checkWritable({ variables, rows }: Table): void {
  for (const row of rows) {
    const column = row.findIndex((term) => !isWritable(term));
    if (column < 0) continue;
    throw new SparqlpError(
      'bad-request',
      `a SERVICE in EXISTS reads ${variables[column]}, which cannot be sent to it where it is ${row[column] ?? 'unbound'}`,
    );
  }
}

/** Undefined where VALUES cannot stand: before a bare subquery, or before a BIND of the same variable. */
function bodyOf(group: string): Pattern | undefined {
  try {
    const request = parseRequest(`ASK ${group}`);
    return request.type === 'ask' ? request.pattern : undefined;
  } catch (error) {
    if (error instanceof SparqlpError) return undefined;
    throw error;
  }
}
