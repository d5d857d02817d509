// The four query forms, as ids.
import { isVariable, type Pattern, type Variable } from '../algebra/algebra.js';
import type { Query } from '../algebra/request.js';
import { ColumnBuilder, gather } from '../columns/columns.js';
import { Execution, type IdRows } from '../execute/execution.js';
import { RowMap } from '../execute/row-map.js';
import { Template } from '../execute/template.js';
import { Sigil, type TermTable } from '../execute/term-table.js';
import { type PlanOptions, planPattern } from '../plan/planner.js';
import { QuadBuilder } from '../store/quad-columns.js';

export type TermSource = Pick<TermTable, 'write'>;

/** Rows are worked out as they are read. Those of a graph are subject, predicate, object and perhaps graph. */
export type Answer =
  | { kind: 'solutions'; variables: Variable[]; rows: Iterable<IdRows>; terms: TermTable }
  | { kind: 'graph' | 'dataset'; rows: Iterable<IdRows>; terms: TermSource }
  | { kind: 'boolean'; value: boolean };

const TRIPLE_VARIABLES = ['?s', '?p', '?o'];
const ANY_TRIPLE: Pattern = { type: 'bgp', triples: [{ subject: '?s', predicate: '?p', object: '?o' }] };

/** @param execution of the plan for `query.pattern`, made with `options` */
export function answerOf(query: Query, execution: Execution, options: PlanOptions): Answer {
  const { terms } = execution;
  switch (query.type) {
    case 'select':
      return { kind: 'solutions', variables: query.variables, rows: execution.rows(query.variables), terms };
    case 'ask': {
      const [first] = execution.rows([]);
      return { kind: 'boolean', value: first !== undefined };
    }
    case 'construct':
      return { kind: 'graph', rows: constructed(new Template(query.template, execution.context), execution), terms };
    case 'describe':
      return { kind: 'graph', rows: described(query.resources, execution, options), terms };
  }
}

function* constructed(template: Template, execution: Execution): Generator<IdRows> {
  const seen = new RowMap(3, execution.context.reserve());
  for (const solutions of execution.rows(template.variables)) {
    const triples = new QuadBuilder();
    template.fill(solutions, triples);
    const columns = [triples.subjects, triples.predicates, triples.objects].map((column) => column.build());
    const fresh = seen.addNew(columns, triples.length);
    if (fresh.length > 0) yield { length: fresh.length, columns: columns.map((column) => gather(column, fresh)) };
  }
}

/** The triples of each resource in the default graph, and in turn those of the blank nodes that they lead to. */
function* described(resources: string[], execution: Execution, options: PlanOptions): Generator<IdRows> {
  const { context, terms } = execution;
  const seen = new RowMap(1, context.reserve());
  let waiting = new ColumnBuilder();
  const enqueue = (ids: Int32Array): void => {
    for (const row of seen.addNew([ids], ids.length)) if (ids[row] > 0) waiting.push(ids[row]);
  };
  enqueue(
    Int32Array.from(
      resources.filter((resource) => !isVariable(resource)),
      (resource) => terms.idOf(resource),
    ),
  );
  const variables = resources.filter(isVariable);
  if (variables.length > 0) for (const { columns } of execution.rows(variables)) columns.forEach(enqueue);

  const plan = planPattern(ANY_TRIPLE, context.store, { ...options, input: { variables: ['?s'], rows: 1 } });
  const lookUp = new Execution(plan, context.store, context.budget);
  while (waiting.length > 0) {
    const subjects = waiting.build();
    waiting = new ColumnBuilder();
    for (const triples of lookUp.rows(TRIPLE_VARIABLES, {
      variables: ['?s'],
      length: subjects.length,
      columns: [subjects],
    })) {
      enqueue(triples.columns[2].filter((id) => terms.sigilOf(id) === Sigil.blank));
      yield triples;
    }
  }
}
