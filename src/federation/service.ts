// One SERVICE: which endpoints to ask, which bindings to send them, and what a failure means.
import { isVariable, type Pattern, type PatternOf, type Variable } from '../algebra/algebra.js';
import { certainVariables, mentionedVariables, possibleVariables } from '../algebra/variables.js';
import { SparqlpError } from '../errors.js';
import type { Budget } from '../execute/budget.js';
import { visibleVariables } from '../plan/scoping.js';
import type { Term } from '../rdf/term.js';
import { isSilenced } from '../remote/silence.js';
import type { Fetch } from '../remote/sparql-client.js';
import { checkOpenToValues, checkWritable, readsFromOutside } from './correlation.js';
import { Endpoint, type Row, type Table } from './endpoint.js';
import { keysWith, sendableKeys } from './keys.js';
import type { Surroundings } from './surroundings.js';

type Service = PatternOf<'service'>;

export interface Resources {
  /** The solutions of a local pattern. */
  evaluate(pattern: Pattern): Table;
  fetch: Fetch;
  budget: Budget;
}

export interface Wish {
  /** A number of solutions after which the rest are of no use. */
  enough?: number;
  /** Whether the service is all that an EXISTS holds. */
  isTest?: boolean;
}

/** With more bindings than this, the whole remote table is likely to be the smaller transfer. */
const MAX_KEYS = 200_000;
const NO_KEYS: Table = { type: 'values', variables: [], rows: [[]] };

export async function solveService(
  resources: Resources,
  service: Service,
  around: Surroundings,
  wish: Wish,
): Promise<Table> {
  const correlated = [...mentionedVariables(service)].filter((variable) => around.correlated.has(variable));
  const read = correlated.filter((variable) => readsFromOutside(service.input, variable));
  if (read.length > 0 && !wish.isTest) checkOpenToValues(service, read);
  const own = visibleVariables(service.input);
  const certain = own.filter((variable) => certainVariables(service.input).has(variable));
  const variables = read.length === 0 ? own : wish.isTest ? correlated : [...new Set([...own, ...read])];

  /** Undefined when nothing need be asked. */
  const questionFor = (endpoints: Pattern[]): ((endpoint: Endpoint) => Promise<Row[]>) | undefined => {
    if (read.length === 0) {
      const keys = fewestKeys(around.joining(endpoints).suppliersOf(certain), certain, resources);
      return keys && ((endpoint) => endpoint.solutions(variables, keys, wish.enough));
    }
    const outer = around.outer.joining(around.correlated.has(service.endpoint) ? endpoints : []);
    const found = resources.evaluate(distinct({ type: 'join', inputs: outer.suppliersOf(correlated) }, correlated));
    if (found.rows.length === 0) return undefined;
    const keys = wish.isTest ? found : keysWith(found, read, certain);
    checkWritable(keys);
    return (endpoint) => (wish.isTest ? endpoint.passing(keys) : endpoint.solutionsGiven(variables, keys));
  };

  const solveAt = async (name: Term, endpoints: Pattern[] = []): Promise<Row[]> => {
    const ask = questionFor(endpoints);
    try {
      return ask ? await ask(new Endpoint(name, service, resources.fetch, resources.budget)) : [];
    } catch (error) {
      resources.budget.check();
      if (service.silent && isSilenced(error)) return [variables.map(() => null)];
      throw error;
    }
  };

  const { endpoint } = service;
  if (!isVariable(endpoint)) return { type: 'values', variables, rows: await solveAt(endpoint) };
  const names = endpointsOf(service, around, resources);
  if (!names) return NO_KEYS;
  const column = variables.includes(endpoint) ? variables.indexOf(endpoint) : variables.length;
  const rows: Row[] = [];
  for (const name of names) {
    for (const row of await solveAt(name, [{ type: 'values', variables: [endpoint], rows: [[name]] }])) {
      if ((row[column] ?? name) === name) rows.push(row.toSpliced(column, 1, name));
    }
  }
  return { type: 'values', variables: variables.toSpliced(column, 1, endpoint), rows };
}

function distinct(input: Pattern, variables: Variable[]): Pattern {
  return { type: 'distinct', input: { type: 'project', input, variables } };
}

/** Undefined when the surroundings have no solution, so that nothing need be asked. */
function fewestKeys(suppliers: Pattern[], wanted: Variable[], { evaluate }: Resources): Table | undefined {
  let best = NO_KEYS;
  for (const supplier of suppliers) {
    const variables = wanted.filter((variable) => possibleVariables(supplier).has(variable));
    const found = evaluate({ type: 'slice', input: distinct(supplier, variables), offset: 0, limit: MAX_KEYS + 1 });
    if (found.rows.length === 0) return undefined;
    if (found.rows.length > MAX_KEYS) continue;
    const keys = sendableKeys(found);
    if (keys.variables.length > 0 && (best === NO_KEYS || keys.rows.length < best.rows.length)) best = keys;
  }
  return best;
}

/** Undefined for a SILENT service whose variable nothing binds. */
function endpointsOf({ endpoint, silent }: Service, around: Surroundings, { evaluate }: Resources): Term[] | undefined {
  const [supplier] = around.suppliersOf([endpoint]);
  const names = supplier ? evaluate(distinct(supplier, [endpoint])).rows.map(([name]) => name) : [null];
  if (names.every((name) => name !== null)) return names;
  if (silent && names.length === 1) return undefined;
  throw new SparqlpError(
    'bad-request',
    `SERVICE ${endpoint} needs a pattern beside it that binds ${endpoint} in every solution`,
  );
}
