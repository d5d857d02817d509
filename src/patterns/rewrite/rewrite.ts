// Putting the indexes to work for queries that are not a GET statement.
import type { PatternOperation } from '../../../actors/operations.js';
import type { Pattern } from '../../algebra/algebra.js';
import { subpatterns } from '../../algebra/traverse.js';
import type { Task } from '../../engine/task.js';
import { definitionOf } from '../parse-definition.js';
import { keyOf } from '../values/key-value.js';
import { matchQuery, selectionOf } from './match.js';

const NOTHING: Pattern = { type: 'values', variables: [], rows: [] };

export function rewrite(operation: PatternOperation, task: Task): PatternOperation | Promise<PatternOperation> {
  if (subpatterns(operation.pattern).some(({ type }) => type === 'get')) return withGetsInlined(operation, task);
  const { usableIndexes = [] } = operation;
  if (usableIndexes.length === 0) return operation;
  const query = selectionOf(operation.pattern, operation.options.dataset);
  for (const index of usableIndexes) {
    const match = matchQuery(definitionOf(index), query);
    if (!match) continue;
    const { columns, offset, limit } = match;
    const isWhole =
      columns.length === index.variables.length && columns.every((column, position) => column === position);
    const stored = {
      index,
      key: keyOf(match.arguments),
      variables: query.variables,
      offset,
      limit,
      columns: isWhole ? undefined : columns,
    };
    return { ...operation, pattern: NOTHING, stored, hits: [[index.name, 1]] };
  }
  return operation;
}

async function withGetsInlined(operation: PatternOperation, task: Task): Promise<PatternOperation> {
  const { GetInliner } = await import('./inline-gets.js');
  const inliner = new GetInliner(operation.pattern, operation.options, task);
  return { ...operation, pattern: await inliner.run(), isTransient: true, hits: inliner.hits };
}
