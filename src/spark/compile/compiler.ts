// From the algebra to Spark SQL. A pattern compiles only if the SQL gives exactly its solutions, each as often.
import type { Aggregate, Expression, Path, Pattern, PatternOf, Triple, Variable } from '../../algebra/algebra.js';
import { isHidden, isVariable } from '../../algebra/algebra.js';
import { subpatterns } from '../../algebra/traverse.js';
import { conjuncts } from '../../plan/normalise.js';
import type { PlanOptions } from '../../plan/planner.js';
import { Sql } from '../sql.js';
import { Conditions } from './conditions.js';
import { joinAll, Pair, union } from './joins.js';
import {
  type Cell,
  type Cells,
  derive,
  equal,
  keeping,
  nested,
  type Relation,
  select,
  sqlTypeOf,
  UNBOUND,
  Untranslatable,
} from './relation.js';
import { type ActiveGraph, type Scan, Scans } from './scans.js';
import type { Source } from './source.js';

/** The scans of one basic graph pattern. */
export interface Block {
  scans: Scan[];
  graph: ActiveGraph;
}

/** Spark's optimiser takes longer than any query on deeper nesting. */
const MAX_OPERATORS = 200;
const UNIT = select(new Map(), '', 1);
/** EXISTS over these is a semi-join: they hold no expression that could see an outer variable. */
const PLAIN = new Set<Pattern['type']>(['bgp', 'path', 'join', 'union', 'graph']);

/** For one statement. */
export class Compiler {
  readonly sql = new Sql();
  readonly blocks: Block[] = [];
  readonly conditions: Conditions;
  readonly scans: Scans;
  private hidden = 0;
  private operators = 0;

  /** @param inputsOf what to join for a block: by default its scans */
  constructor(
    private readonly source: Source,
    private readonly options: PlanOptions,
    private readonly inputsOf = ({ scans }: Block, _: Sql): Relation[] => scans.map(({ relation }) => relation),
  ) {
    this.conditions = new Conditions(this.sql, source);
    this.scans = new Scans(this.sql, source, this.conditions);
  }

  compile(pattern: Pattern): Relation | undefined {
    const { dataset, defaultGraph } = this.options;
    const graphs = dataset
      ? [...new Set(dataset.defaultGraphs)]
      : defaultGraph === 'all'
        ? 'all'
        : defaultGraph && [defaultGraph];
    try {
      return this.relation(pattern, graphs ? { type: 'merged', graphs } : { type: 'default' });
    } catch (error) {
      if (error instanceof Untranslatable) return undefined;
      throw error;
    }
  }

  /** A row for each named graph of the dataset that is among these. One that FROM NAMED lists is there, stored or not. */
  namedGraphs(variable: Variable | undefined, among = this.options.dataset?.namedGraphs ?? ('all' as const)): Relation {
    if (this.options.dataset && among !== 'all') {
      const rows = [...new Set(among)].map((name) => (variable ? [name] : []));
      return this.values({ type: 'values', variables: variable ? [variable] : [], rows });
    }
    const cells: Cells = new Map(variable ? [[variable, { sql: 'graph', kind: 'code', isCertain: true }]] : []);
    const rest = `FROM ${this.sql.files('graphs', this.source.graphs)} WHERE ${this.scans.graphIn(among)}`;
    return select(cells, rest, variable ? this.source.summary.graphs : 1);
  }

  private relation(pattern: Pattern, graph: ActiveGraph): Relation {
    this.operators += pattern.type === 'bgp' ? pattern.triples.length : 1;
    if (this.operators > MAX_OPERATORS) throw new Untranslatable();
    const relation = this.operator(pattern, graph);
    if (graph.type !== 'each' || relation.columns.has(graph.variable)) return relation;
    return new Pair(relation, this.namedGraphs(graph.variable, graph.graphs)).join();
  }

  private operator(pattern: Pattern, graph: ActiveGraph): Relation {
    const of = (input: Pattern): Relation => this.relation(input, graph);
    const graphVariable = graph.type === 'each' ? graph.variable : undefined;
    switch (pattern.type) {
      case 'bgp': {
        if (pattern.triples.length === 0) return UNIT;
        const block = { scans: this.scans.of(pattern.triples, graph), graph };
        this.blocks.push(block);
        return joinAll(this.inputsOf(block, this.sql));
      }
      case 'path': {
        const before = this.hidden;
        const relation = of(this.unfolded(pattern.subject, pattern.path, pattern.object));
        const steps = new Set(Array.from({ length: this.hidden - before }, (_, at) => hiddenName(before + at)));
        return derive(
          relation,
          keeping(relation.columns, (variable) => !steps.has(variable)),
        );
      }
      case 'join': {
        const triples = pattern.inputs.flatMap((input) => (input.type === 'bgp' ? input.triples : []));
        const others = pattern.inputs.filter(({ type }) => type !== 'bgp');
        const block: Pattern[] = triples.length > 0 || others.length === 0 ? [{ type: 'bgp', triples }] : [];
        return joinAll([...block, ...others].map(of));
      }
      case 'union':
        if (pattern.inputs.length === 0) throw new Untranslatable();
        return union(pattern.inputs.map(of));
      case 'leftJoin': {
        const { condition } = pattern;
        const pair = new Pair(of(pattern.left), of(pattern.right));
        return pair.leftJoin(condition && ((cells) => this.conditions.test(condition, cells)));
      }
      case 'minus':
        return new Pair(of(pattern.left), of(pattern.right)).minus(graphVariable);
      case 'filter':
        return conjuncts(pattern.condition).reduce((rows, it) => this.filter(rows, it, graph), of(pattern.input));
      case 'extend': {
        const input = of(pattern.input);
        const cell = this.conditions.cell(pattern.expression, input.columns);
        return derive(input, new Map([...input.columns, [pattern.variable, cell]]));
      }
      case 'values':
        return this.values(pattern);
      case 'graph':
        return this.graph(pattern);
      case 'project': {
        const input = of(pattern.input);
        return derive(
          input,
          keeping(input.columns, (it) => it === graphVariable || pattern.variables.includes(it)),
        );
      }
      case 'distinct': {
        const input = of(pattern.input);
        return derive(input, input.columns, undefined, 'DISTINCT ');
      }
      case 'group':
        // A graph without solutions would have no row for its one empty group.
        if (graphVariable && pattern.keys.length === 0) throw new Untranslatable();
        return group(
          of(pattern.input),
          [...pattern.keys, ...(graphVariable ? [graphVariable] : [])],
          pattern.aggregates,
        );
      case 'slice': {
        const { offset, limit = Number.POSITIVE_INFINITY } = pattern;
        if (graphVariable || offset + limit >= 2 ** 31) throw new Untranslatable();
        const input = of(pattern.input);
        return { ...select(input.columns, `FROM ${nested(input)} LIMIT ${limit} OFFSET ${offset}`, limit), limit };
      }
      default:
        throw new Untranslatable();
    }
  }

  private filter(input: Relation, condition: Expression, graph: ActiveGraph): Relation {
    const tested = condition.type === 'call' && condition.name === '!' ? condition.operands[0] : condition;
    if (tested.type !== 'exists') return derive(input, input.columns, this.conditions.test(condition, input.columns));
    if (!subpatterns(tested.pattern).every(({ type }) => PLAIN.has(type))) throw new Untranslatable();
    return new Pair(input, this.relation(tested.pattern, graph)).exists(tested === condition);
  }

  private values({ variables, rows }: PatternOf<'values'>): Relation {
    const values = rows.map((row) => row.map((term) => (term === null ? null : this.conditions.valueOf(term))));
    const cells = variables.map((variable, at): [Variable, Cell] => {
      const kind = values.some((row) => row[at]?.kind === 'term') ? 'term' : 'code';
      return [variable, { sql: `v${at}`, kind, isCertain: values.every((row) => row[at]) }];
    });
    const table = this.sql.rows(
      Object.fromEntries(cells.map(([, { sql, kind }]) => [sql, sqlTypeOf(kind)])),
      values.map((row) => row.map((cell) => cell?.value ?? null)),
    );
    return { ...select(new Map(cells), `FROM ${table}`, rows.length), isSmall: true };
  }

  private graph({ name, input }: PatternOf<'graph'>): Relation {
    const named = this.options.dataset?.namedGraphs ?? 'all';
    const needsQuads = input.type === 'bgp' && input.triples.length > 0;
    if (!isVariable(name)) {
      const graphs = named === 'all' || named.includes(name) ? [name] : [];
      const relation = this.relation(input, { type: 'merged', graphs });
      return needsQuads ? relation : new Pair(relation, this.namedGraphs(undefined, graphs)).join();
    }
    const variable = hiddenName(this.hidden++);
    const relation = this.relation(input, { type: 'each', variable, graphs: named });
    const [active, inner] = [relation.columns.get(variable) as Cell, relation.columns.get(name)];
    const cells = new Map([...keeping(relation.columns, (it) => it !== variable), [name, active]]);
    const agrees = inner && `${inner.sql} IS NULL OR ${equal(inner, active)}`;
    return derive(relation, cells, agrees);
  }

  private unfolded(subject: Triple['subject'], path: Path, object: Triple['object']): Pattern {
    switch (path.type) {
      case 'link':
        return { type: 'bgp', triples: [{ subject, predicate: path.predicate, object }] };
      case 'inverse':
        return this.unfolded(object, path.path, subject);
      case 'alternative':
        return { type: 'union', inputs: path.paths.map((it) => this.unfolded(subject, it, object)) };
      case 'sequence': {
        const nodes = [subject, ...path.paths.slice(1).map(() => hiddenName(this.hidden++)), object];
        return { type: 'join', inputs: path.paths.map((it, at) => this.unfolded(nodes[at], it, nodes[at + 1])) };
      }
      default:
        throw new Untranslatable();
    }
  }
}

function hiddenName(number: number): Variable {
  return `?.spark${number}`;
}

function group(input: Relation, keys: Variable[], aggregates: Aggregate[]): Relation {
  const cells = new Map(keeping(input.columns, (variable) => keys.includes(variable)));
  const by = [...cells.values()].map(({ sql }) => `t.${sql}`);
  for (const { variable, name, distinct, operand } of aggregates) {
    if ((name !== 'count' && name !== 'sample') || (operand && operand.type !== 'variable')) throw new Untranslatable();
    const cell = operand && (input.columns.get(operand.variable) ?? UNBOUND);
    if (cell && name === 'sample') {
      cells.set(variable, { sql: `min(${cell.sql})`, kind: cell.kind, isCertain: false });
      continue;
    }
    const visible = [...keeping(input.columns, (it) => !isHidden(it)).values()].map(({ sql }) => sql);
    const counted = cell?.sql ?? (distinct ? `struct(${[1, ...visible].join(', ')})` : '*');
    cells.set(variable, { sql: `count(${distinct ? 'DISTINCT ' : ''}${counted})`, kind: 'count', isCertain: true });
  }
  // Keys that are never bound make one group of any rows, and none of no rows.
  if (cells.size === 0 || (keys.length > 0 && by.length === 0)) throw new Untranslatable();
  const rest = `FROM ${nested(input)} t${by.length > 0 ? ` GROUP BY ${by.join(', ')}` : ''}`;
  return { ...select(cells, rest, by.length > 0 ? input.estimate : 1), isSmall: input.isSmall };
}
