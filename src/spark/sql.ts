// SQL with its parameters and its files. Text gets into a statement only as a parameter, and files only as views.
import { createHash } from 'node:crypto';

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

  /** A table of the given rows. A column is a name and a type, as in `code BIGINT`. */
  rows(columns: string[], rows: (string | number | bigint | null)[][]): string {
    const json = JSON.stringify(rows.map((row) => row.map((cell) => (cell === null ? null : String(cell)))));
    const cells = columns.map((column, at) => `CAST(cells[${at}] AS ${column.replace(/(\w+) (\w+)/, '$2) AS $1')}`);
    const source = `SELECT explode(from_json(${this.text(json)}, 'array<array<string>>')) AS cells`;
    return `(SELECT ${cells.join(', ') || '1 AS unit'} FROM (${source}))`;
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

export function statement(write: (sql: Sql) => string): Statement {
  const sql = new Sql();
  return sql.statement(write(sql));
}
