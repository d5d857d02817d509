import type { Pattern } from '../../algebra/algebra.js';
import type { Dataset } from '../../algebra/request.js';
import type { IndexVersion } from '../catalog.js';
import type { StoredRows } from '../look-up.js';
import { definitionOf } from '../parse-definition.js';
import { keyOf } from '../values/key-value.js';
import { matchQuery, selectionOf } from './match.js';

/** The rows of the first of these indexes that holds the whole answer to a SELECT. */
export function findStored(
  select: Pattern,
  dataset: Dataset | undefined,
  indexes: IndexVersion[],
): StoredRows | undefined {
  if (indexes.length === 0) return undefined;
  const query = selectionOf(select, dataset);
  for (const index of indexes) {
    const match = matchQuery(definitionOf(index), query);
    if (!match) continue;
    const { columns, offset, limit } = match;
    const isWhole =
      columns.length === index.variables.length && columns.every((column, position) => column === position);
    const key = keyOf(match.arguments);
    return { index, key, variables: query.variables, offset, limit, columns: isWhole ? undefined : columns };
  }
  return undefined;
}
