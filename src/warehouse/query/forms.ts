// The query forms that would otherwise read the store themselves, or fetch more than they need.
import { isVariable, type Pattern, type Triple } from '../../algebra/algebra.js';
import type { Query } from '../../algebra/request.js';
import type { Task } from '../../engine/task.js';
import type { Row } from '../../federation/endpoint.js';
import { busSolver, termRows } from '../../patterns/build/evaluate.js';
import type { PlanOptions } from '../../plan/planner.js';
import { isBlank, isIri, type Term } from '../../rdf/term.js';

const TRIPLE: Triple = { subject: '?s', predicate: '?p', object: '?o' };
const VARIABLES = ['?s', '?p', '?o'];

/** A query with the same answer. That of a DESCRIBE is fetched here, and only written out by what is returned. */
export async function forWarehouse(query: Query, options: PlanOptions, task: Task): Promise<Query> {
  if (query.type === 'ask') return { ...query, pattern: { type: 'slice', input: query.pattern, offset: 0, limit: 1 } };
  if (query.type !== 'describe') return query;
  const solve = busSolver(task, options);
  const rowsOf = async (pattern: Pattern, variables: string[]): Promise<Row[]> =>
    termRows(await solve(pattern, variables));
  const variables = query.resources.filter(isVariable);
  const bound = variables.length > 0 ? (await rowsOf(query.pattern, variables)).flat() : [];
  const seen = new Set<Term>();
  const unseen = (terms: (Term | null)[]): Term[] =>
    terms.filter(
      (term): term is Term => term !== null && (isIri(term) || isBlank(term)) && seen.size < seen.add(term).size,
    );
  const rounds: Row[][] = [];
  for (let subjects = unseen([...query.resources, ...bound]); subjects.length > 0; ) {
    const values: Pattern = { type: 'values', variables: ['?s'], rows: subjects.map((subject) => [subject]) };
    const triples = await rowsOf({ type: 'join', inputs: [values, { type: 'bgp', triples: [TRIPLE] }] }, VARIABLES);
    rounds.push(triples);
    subjects = unseen(triples.map(([, , object]) => object).filter((object) => isBlank(object ?? '')));
  }
  return {
    type: 'construct',
    template: [TRIPLE],
    pattern: { type: 'values', variables: VARIABLES, rows: rounds.flat() },
  };
}
