import type { Task } from '../../engine/task.js';
import type { Spark } from '../../spark/client.js';
import { type Files, type Sql, statement } from '../../spark/sql.js';
import { parquet } from '../tables.js';

/** A load's folder, where each step leaves its result for the next. */
export class Staging {
  constructor(
    readonly folder: string,
    private readonly spark: Spark,
    readonly task: Task,
  ) {}

  keep(name: string, schema: string, query: (sql: Sql) => string): Promise<Files> {
    return this.write(parquet(this.folder, name, schema), query);
  }

  write(to: Files, query: (sql: Sql) => string, partitionBy?: string[]): Promise<Files> {
    return this.spark.write(statement(query), to, this.task, partitionBy);
  }

  rows<Row extends unknown[]>(query: (sql: Sql) => string): Promise<Row[]> {
    return this.spark.rows<Row>(statement(query), this.task);
  }

  batches<Row extends unknown[]>(query: (sql: Sql) => string): AsyncGenerator<Row[]> {
    return this.spark.batches<Row>(statement(query), this.task);
  }
}
