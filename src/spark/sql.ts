// SQL with its parameters and its files. Text gets into a statement only as a parameter, and files only as views.
import { createHash } from 'node:crypto';
import { type ErrorCode, SparqlpError } from '../errors.js';

export type SqlType = 'BIGINT' | 'INT' | 'STRING';

/** Files that Spark reads as one table. It lists them once, so other files at the same path need another `stamp`. */
export interface Files {
  format: 'parquet' | 'text';
  path: string;
  /** As in `id BIGINT, text STRING`. */
  schema: string;
  stamp?: string;
}

export interface Statement {
  sql: string;
  parameters: Record<string, string>;
  views: Record<string, Files>;
}

export function digest(value: unknown): string {
  return createHash('sha256').update(JSON.stringify(value)).digest('hex').slice(0, 16);
}

/** Collects what the pieces of a statement refer to. Each method returns a piece of SQL. */
export class Sql {
  private readonly parameters = new Map<string, string>();
  private readonly views = new Map<string, Files>();

  text(value: string): string {
    const name = this.parameters.get(value) ?? `p${this.parameters.size}`;
    this.parameters.set(value, name);
    return `:${name}`;
  }

  /** @param label a word for those who read the SQL */
  files(label: string, files: Files): string {
    const name = `${label}_${digest(files)}`;
    this.views.set(name, files);
    return name;
  }

  /** A table of the given rows. */
  rows(types: Record<string, SqlType>, rows: (string | number | bigint | null)[][]): string {
    const json = JSON.stringify(rows.map((row) => row.map((cell) => (cell === null ? null : String(cell)))));
    const cells = Object.entries(types).map(([name, type], at) => `CAST(cells[${at}] AS ${type}) AS ${name}`);
    // By default, JSON that Spark will not read is NULL, which would be no rows.
    const parsed = `from_json(${this.text(json)}, 'array<array<string>>', map('mode', 'FAILFAST'))`;
    return `(SELECT ${cells.join(', ') || '1 AS unit'} FROM (SELECT explode(${parsed}) AS cells))`;
  }

  /** An expression that ends the statement with this error, if it is ever evaluated. */
  failure(code: ErrorCode, reason: string): string {
    return `raise_error(${this.text(`${code}: ${reason}`)})`;
  }

  statement(sql: string): Statement {
    const words = new Set(sql.match(/\w+/g));
    return {
      sql,
      parameters: Object.fromEntries(
        [...this.parameters].filter(([, name]) => words.has(name)).map(([value, name]) => [name, value]),
      ),
      views: Object.fromEntries([...this.views].filter(([name]) => words.has(name))),
    };
  }
}

/** The error of `Sql.failure` that one of Spark's messages tells of. */
export function raisedIn(message: string): SparqlpError | undefined {
  const raised = /\[USER_RAISED_EXCEPTION\] ([a-z-]+): (.*) SQLSTATE/.exec(message);
  return raised ? new SparqlpError(raised[1] as ErrorCode, raised[2]) : undefined;
}

export function statement(write: (sql: Sql) => string): Statement {
  const sql = new Sql();
  return sql.statement(write(sql));
}
