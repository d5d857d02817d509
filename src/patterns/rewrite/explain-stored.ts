import type { ExplainedStep } from '../../answer/explain.js';
import type { Task } from '../../engine/task.js';
import { type StoredRows, storedValues } from '../look-up.js';
import { termsOfKey } from '../values/key-value.js';
import { rowsWithin } from '../values/rows.js';

/** Reads the rows, and gives the one step of a query that an index answers. */
export function explainStored(stored: StoredRows, task: Task): ExplainedStep {
  const { index, key, offset, limit } = stored;
  const started = performance.now();
  let [rows, rowsRead] = [0, 0];
  for (const chunk of storedValues(index, task)(key, stored)) {
    rows += rowsWithin(chunk, stored);
    rowsRead += chunk.rows;
  }
  const window = `${offset > 0 ? ` offset ${offset}` : ''}${limit === undefined ? '' : ` limit ${limit}`}`;
  const detail = `${index.name}(${termsOfKey(key).join(', ')})${window}`;
  const milliseconds = Math.round((performance.now() - started) * 1000) / 1000;
  return { operator: 'index', detail, estimatedRows: rows, rows, rowsRead, milliseconds, pipelines: [] };
}
