// What one request has done in Spark, and what it must give back when it ends.
import type { Variable } from '../../algebra/algebra.js';
import type { Task } from '../../engine/task.js';

export interface ExplainedStatement {
  sql: string;
  parameters: Record<string, string>;
  /** Those of the columns v0, v1 and so on. */
  variables: Variable[];
  /** Each triple pattern, with the partitions that it reads. */
  scans: { pattern: string; partitions: number[] }[];
  rows: number;
  /** Rows that Spark took from files. */
  rowsRead: number;
  milliseconds: number;
}

interface Request {
  statements: ExplainedStatement[];
  cleanUps: (() => void)[];
}

const requests = new WeakMap<Task, Request>();

export function requestOf(task: Task): Request {
  const request = requests.get(task) ?? { statements: [], cleanUps: [] };
  requests.set(task, request);
  return request;
}

export function endRequest(task: Task): void {
  for (const cleanUp of requestOf(task).cleanUps) cleanUp();
  requests.delete(task);
}

export function statementsText(statements: ExplainedStatement[]): string {
  const lines = statements.flatMap(({ sql, parameters, variables, scans, rows, rowsRead, milliseconds }) => [
    `spark ${variables.join(' ')}  [${rows} rows, ${rowsRead} read, ${milliseconds} ms]`,
    ...scans.map(({ pattern, partitions }) => `  ${pattern} from partitions {${partitions.join(', ')}}`),
    ...sql.split('\n').map((line) => `  | ${line}`),
    ...Object.entries(parameters).map(([name, value]) => `  :${name} = ${value}`),
  ]);
  return lines.map((line) => `${line}\n`).join('');
}
