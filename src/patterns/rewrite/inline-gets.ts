// `{ GET f(?x) }` within a pattern. Its surroundings are evaluated ahead for the arguments that they can give it,
// and the rows of those keys take its place as a table.
import { isVariable, type Pattern, type PatternOf, type Variable } from '../../algebra/algebra.js';
import { expressionsOf, inputsOf, mapChildren, subexpressions, subpatterns } from '../../algebra/traverse.js';
import { certainVariables, possibleVariables } from '../../algebra/variables.js';
import type { Task } from '../../engine/task.js';
import { SparqlpError } from '../../errors.js';
import { chargeFor, type Table } from '../../federation/endpoint.js';
import { isRepeatable } from '../../federation/relax.js';
import { bindsAny, Surroundings } from '../../federation/surroundings.js';
import type { PlanOptions } from '../../plan/planner.js';
import { type Term, termIdentity } from '../../rdf/term.js';
import { localSolver, termRows } from '../build/evaluate.js';
import { Catalog } from '../catalog.js';
import { valuesOf } from '../look-up.js';
import { keyOf } from '../values/key-value.js';
import { type Row, rowsOf } from '../values/rows.js';

type GetPattern = PatternOf<'get'>;

export class GetInliner {
  /** For each GET, its index and the number of keys that were looked up. */
  readonly hits: [name: string, keys: number][] = [];
  private readonly waiting: Set<GetPattern>;

  constructor(
    private readonly root: Pattern,
    private readonly options: PlanOptions,
    private readonly task: Task,
  ) {
    this.waiting = new Set(getsIn(root));
  }

  /** An equivalent pattern without GET. It holds only for the store as it is now. */
  run(): Promise<Pattern> {
    return this.resolve(this.root, Surroundings.ofQuery());
  }

  private async resolve(pattern: Pattern, around: Surroundings): Promise<Pattern> {
    if (getsIn(pattern).length === 0) return this.pinned(pattern, around);
    switch (pattern.type) {
      case 'get':
        return this.lookUp(pattern, around);
      case 'service':
        throw new SparqlpError('bad-request', 'a GET cannot stand inside SERVICE');
      case 'join':
        return this.join(pattern.inputs, around);
      case 'union': {
        const inputs: Pattern[] = [];
        for (const input of pattern.inputs) inputs.push(await this.resolve(input, around));
        return { type: 'union', inputs };
      }
      case 'leftJoin':
      case 'minus': {
        const left = await this.resolve(pattern.left, around);
        const right = await this.resolve(pattern.right, around.after(left));
        const outside = around.sharingOnly(certainVariables(left));
        return this.withTests({ ...pattern, left, right }, { type: 'join', inputs: [left, right] }, outside);
      }
      case 'slice':
        return this.pinned({ ...pattern, input: await this.resolve(pattern.input, around.inside(pattern)) }, around);
      default: {
        const inside = around.inside(pattern);
        const input = await this.resolve(inputsOf(pattern)[0], inside);
        return this.withTests({ ...pattern, input } as Pattern, input, inside);
      }
    }
  }

  /** Inputs without a GET come first, and then each that has its arguments, which may supply those of the next. */
  private async join(written: Pattern[], around: Surroundings): Promise<Pattern> {
    const inputs = [...written];
    const open = new Set(inputs.keys());
    const beside = (position: number): Surroundings => around.joining(inputs.toSpliced(position, 1));
    const isReady = (position: number): boolean =>
      getsIn(inputs[position]).every((get) => variablesOf(get).every((variable) => beside(position).binds(variable)));
    while (open.size > 0) {
      const choices = [...open];
      const position = choices.find((it) => getsIn(inputs[it]).length === 0) ?? choices.find(isReady) ?? choices[0];
      inputs[position] = await this.resolve(inputs[position], beside(position));
      open.delete(position);
    }
    return { type: 'join', inputs };
  }

  /** @param tested the pattern for whose solutions the expressions of `pattern` are evaluated */
  private async withTests(pattern: Pattern, tested: Pattern, around: Surroundings): Promise<Pattern> {
    const resolved = new Map<Pattern, Pattern>();
    for (const part of expressionsOf(pattern).flatMap((expression) => subexpressions(expression))) {
      if (part.type !== 'exists' || getsIn(part.pattern).length === 0) continue;
      resolved.set(part.pattern, await this.resolve(part.pattern, around.testing(tested)));
    }
    return mapChildren(pattern, (child) => resolved.get(child) ?? child);
  }

  /** What may come out otherwise a second time, as under a LIMIT, is evaluated once, if a GET takes arguments from it. */
  private async pinned(pattern: Pattern, around: Surroundings): Promise<Pattern> {
    const isWanted = [...this.waiting].some((get) => bindsAny(pattern, variablesOf(get)));
    const isLocal = subpatterns(pattern).every(({ type }) => type !== 'service');
    if (!isWanted || !around.isEvaluatedOnce || !isLocal || isRepeatable(pattern)) return pattern;
    return this.evaluate(around.placed(pattern), [...possibleVariables(pattern)]);
  }

  private async lookUp(get: GetPattern, around: Surroundings): Promise<Table> {
    const index = Catalog.of(this.task.store.database).require(get.name, get.arguments.length);
    const given = variablesOf(get);
    const bindings = await this.bindingsFor(get, around);
    const keys = bindings.map((row) =>
      keyOf(get.arguments.map((it) => (isVariable(it) ? row[given.indexOf(it)] : it))),
    );
    const chunksOf = await valuesOf(index, keys, this.task);
    this.waiting.delete(get);
    this.hits.push([get.name, keys.length]);

    // A column that has the name of an argument joins with it.
    const shared = index.variables.map((variable) => given.indexOf(variable));
    const rows: Row[] = [];
    for (const [number, binding] of bindings.entries()) {
      const agrees = (term: Term | null, column: number): boolean =>
        shared[column] < 0 || term === null || termIdentity(term) === termIdentity(binding[shared[column]]);
      for (const chunk of chunksOf(keys[number], get)) {
        const found = rowsOf(chunk, index.variables.length, get);
        chargeFor(found, this.task.budget);
        for (const row of found)
          if (row.every(agrees)) rows.push([...binding, ...row.filter((_, column) => shared[column] < 0)]);
      }
      this.task.budget.check();
    }
    return { type: 'values', variables: [...new Set([...given, ...index.variables])], rows };
  }

  /** The distinct values that the surroundings give the variables among the arguments. */
  private async bindingsFor(get: GetPattern, around: Surroundings): Promise<Term[][]> {
    const variables = variablesOf(get);
    if (variables.length === 0) return [[]];
    const input: Pattern = { type: 'join', inputs: [{ type: 'bgp', triples: [] }, ...around.suppliersOf(variables)] };
    const { rows } = await this.evaluate({ type: 'distinct', input: { type: 'project', input, variables } }, variables);
    const unbound = variables.find(
      (variable, column) => !around.binds(variable) || rows.some((row) => row[column] === null),
    );
    if (!unbound) return rows as Term[][];
    throw new SparqlpError(
      'bad-request',
      `GET ${get.name} needs a local pattern beside it that binds ${unbound} in every solution`,
    );
  }

  private async evaluate(pattern: Pattern, variables: Variable[]): Promise<Table> {
    const { budget } = this.task;
    const { dataset, defaultGraph } = this.options;
    const rows = termRows(await localSolver(this.task, { dataset, defaultGraph })(pattern, variables), (batch) =>
      chargeFor(batch, budget),
    );
    return { type: 'values', variables, rows };
  }
}

function getsIn(pattern: Pattern): GetPattern[] {
  return subpatterns(pattern).filter((part) => part.type === 'get');
}

function variablesOf(get: GetPattern): Variable[] {
  return [...new Set(get.arguments.filter(isVariable))];
}
