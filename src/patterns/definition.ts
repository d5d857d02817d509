// What a DEFINE means, as patterns that the executor can run.
import type { Expression, Pattern, Variable } from '../algebra/algebra.js';
import type { Define, Get } from '../algebra/request.js';
import { termExpression } from '../algebra/substitute.js';
import { expressionsOf, inputsOf, mapChildren, subexpressions, subpatterns } from '../algebra/traverse.js';
import { certainVariables, possibleVariables } from '../algebra/variables.js';
import { SparqlpError } from '../errors.js';
import { conjuncts } from '../plan/normalise.js';
import type { PlanOptions } from '../plan/planner.js';
import type { Term } from '../rdf/term.js';
import type { Window } from './values/key-value.js';

const UNSTABLE_FUNCTIONS = new Set(['now', 'rand', 'uuid', 'struuid', 'bnode']);

export class Definition {
  readonly parameters: Variable[];
  readonly variables: Variable[];
  /** Copies of the parameters that no grouping or projection hides, and no expression can see. */
  readonly keyVariables: Variable[];
  /** The definition's LIMIT and OFFSET, which `keyed` leaves to its caller to apply to each key. */
  readonly window: Window = { offset: 0 };
  readonly isSnapshot: boolean;
  /** The nodes from the top of the query down to its WHERE clause, each the first input of the one before. */
  private readonly modifiers: Pattern[] = [];

  /** Throws when the statement cannot be an index. */
  constructor(readonly statement: Define) {
    const { parameters, query, body } = statement;
    checkDefinition(statement);
    this.parameters = parameters;
    this.variables = query.variables;
    this.keyVariables = parameters.map((_, position) => `?.key${position}`);
    this.isSnapshot = subpatterns(query.pattern).some(({ type }) => type === 'service');
    for (let node = query.pattern; node !== body; node = inputsOf(node)[0]) this.modifiers.push(node);
    if (query.pattern.type === 'slice' && parameters.length > 0) {
      this.window = { offset: query.pattern.offset, limit: query.pattern.limit };
    }
  }

  planOptions(unionDefaultGraph: boolean | undefined): PlanOptions {
    return { dataset: this.statement.query.dataset, defaultGraph: unionDefaultGraph ? 'all' : undefined };
  }

  /** The answer to a GET, as the language defines it. */
  forGet({ arguments: key, offset, limit }: Get): Pattern {
    return { type: 'slice', input: this.around(this.bodyFor([key]), (node) => node), offset, limit };
  }

  /** The answers for these distinct keys, or for all, each row with its key in `keyVariables`. */
  keyed(keys?: Term[][]): Pattern {
    const { keyVariables } = this;
    if (keyVariables.length === 0) return this.statement.query.pattern;
    return this.around(this.bodyWithKeys(keys), (node) => {
      if (node.type === 'group') return { ...node, keys: [...keyVariables, ...node.keys] };
      if (node.type === 'project') return { ...node, variables: [...keyVariables, ...node.variables] };
      return node.type === 'slice' ? node.input : node;
    });
  }

  /** Those of the keys, or of all, for which the WHERE clause has a solution. */
  presentKeys(keys?: Term[][]): Pattern {
    const input: Pattern = { type: 'project', input: this.bodyWithKeys(keys), variables: this.keyVariables };
    return { type: 'distinct', input };
  }

  /** The answer for a key without solutions; undefined when that is plainly no rows. */
  forAbsentKey(): Pattern | undefined {
    if (this.parameters.length === 0 || this.wholeGroupPosition < 0) return undefined;
    const variables = [...possibleVariables(this.statement.body)];
    return this.around({ type: 'values', variables, rows: [] }, (node) => node);
  }

  /** Whether a key with solutions can have no rows while one without has some, as with `HAVING (COUNT(*) < 2)`. */
  get storesEmptyValues(): boolean {
    const above = this.modifiers.slice(0, Math.max(0, this.wholeGroupPosition));
    return this.parameters.length > 0 && above.some(({ type }) => type === 'filter' || type === 'join');
  }

  /** Whether both always give the same answers, judged by their algebra. */
  equals({ statement: other }: Definition): boolean {
    const { parameters, query } = this.statement;
    return JSON.stringify([parameters, query]) === JSON.stringify([other.parameters, other.query]);
  }

  /** Where among the modifiers aggregates without GROUP BY are computed, or -1. */
  private get wholeGroupPosition(): number {
    return this.modifiers.findIndex((node) => node.type === 'group' && node.keys.length === 0);
  }

  private bodyFor(keys: Term[][] | undefined): Pattern {
    const { body, parameters } = this.statement;
    if (!keys || parameters.length === 0) return body;
    return { type: 'join', inputs: [{ type: 'values', variables: parameters, rows: keys }, body] };
  }

  private bodyWithKeys(keys: Term[][] | undefined): Pattern {
    return this.keyVariables.reduce(
      (input: Pattern, variable, position) => ({
        type: 'extend',
        input,
        variable,
        expression: termExpression(this.parameters[position]),
      }),
      this.bodyFor(keys),
    );
  }

  /** The query with another WHERE clause, and each modifier changed. */
  private around(body: Pattern, change: (modifier: Pattern) => Pattern): Pattern {
    return this.modifiers.reduceRight((inner, modifier) => {
      const [old] = inputsOf(modifier);
      return change(mapChildren(modifier, (input) => (input === old ? inner : input)));
    }, body);
  }
}

function checkDefinition({ name, parameters, query, body }: Define): void {
  const refuse = (cause: string): never => {
    throw new SparqlpError('bad-request', `cannot define ${name}: ${cause}`);
  };
  const patterns = subpatterns(query.pattern);
  if (patterns.some(({ type }) => type === 'get')) refuse('a definition cannot hold a GET; write out its pattern');
  for (const part of patterns.flatMap(expressionsOf).flatMap((expression) => subexpressions(expression))) {
    if (part.type === 'call' && UNSTABLE_FUNCTIONS.has(part.name)) {
      refuse(`${part.name.toUpperCase()} gives another value each time, so its result cannot be stored`);
    }
  }
  const required = body.type === 'filter' ? conjuncts(body.condition).flatMap(variableTestedForBinding) : [];
  for (const parameter of parameters) {
    if (!possibleVariables(body).has(parameter)) refuse(`the WHERE clause does not bind the parameter ${parameter}`);
    if (certainVariables(body).has(parameter) || required.includes(parameter)) continue;
    refuse(
      `the WHERE clause does not always bind the parameter ${parameter}; ` +
        `FILTER(BOUND(${parameter})) would leave out the solutions without it`,
    );
  }
}

function variableTestedForBinding(condition: Expression): Variable[] {
  if (condition.type !== 'call' || condition.name !== 'bound') return [];
  return condition.operands.flatMap((operand) => (operand.type === 'variable' ? operand.variable : []));
}
