import { isVariable, type Pattern, type PatternTerm, type Triple } from '../../algebra/algebra.js';
import { mapChildren } from '../../algebra/traverse.js';
import type { Task } from '../../engine/task.js';
import { Execution } from '../../execute/execution.js';
import { planPattern } from '../../plan/planner.js';
import { Statistics } from '../../plan/statistics.js';
import type { Definition } from '../definition.js';
import type { Stages } from './stages.js';

/**
 * The first stage: the exact number of matches of each triple pattern. Most are counts that the tables keep, which
 * the planner reads too. The others take a scan, whose blocks then wait in the cache for the joins.
 */
export function countPatterns(definition: Definition, { store, budget, settings }: Task, stages: Stages): void {
  const options = definition.planOptions(settings.unionDefaultGraph);
  const statistics = new Statistics(store);
  const count = (triple: Triple, graph: string | undefined): number => {
    const isPlainGraph = graph === undefined && !options.dataset && !options.defaultGraph;
    if (isPlainGraph && isCounted(triple)) return statistics.ofTriple(triple, { type: 'default' }).rows;
    const input: Pattern = { type: 'bgp', triples: [triple] };
    const plan = planPattern(graph === undefined ? input : { type: 'graph', name: graph, input }, store, options);
    let rows = 0;
    for (const { length } of new Execution(plan, store, budget).rows([])) rows += length;
    return rows;
  };
  let total = 0;
  const visit = (pattern: Pattern, graph?: string): Pattern => {
    if (pattern.type === 'service') return pattern;
    for (const triple of pattern.type === 'bgp' ? pattern.triples : []) {
      const rows = count(triple, graph);
      total += rows;
      stages.note('selectivity', `${textOf(triple)}: ${rows}`);
      stages.enter('selectivity', total);
    }
    return mapChildren(pattern, (input) => visit(input, pattern.type === 'graph' ? pattern.name : graph));
  };
  stages.enter('selectivity');
  visit(definition.statement.query.pattern);
}

function isCounted({ subject, predicate, object }: Triple): boolean {
  if (typeof subject !== 'string' || typeof object !== 'string' || isVariable(predicate)) return false;
  return subject !== object && (isVariable(subject) || isVariable(object));
}

function textOf({ subject, predicate, object }: Triple): string {
  const part = (term: PatternTerm): string => (typeof term === 'string' ? term : `<<( ${textOf(term)} )>>`);
  return `${part(subject)} ${predicate} ${part(object)}`;
}
