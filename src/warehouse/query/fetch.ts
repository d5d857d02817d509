// Running a compiled pattern, and reading its rows as terms.
import type { PatternOf } from '../../algebra/algebra.js';
import type { Task } from '../../engine/task.js';
import { chargeFor, type Row } from '../../federation/endpoint.js';
import { literal } from '../../rdf/term.js';
import { XSD } from '../../rdf/vocabulary.js';
import type { Compiler } from '../../spark/compile/compiler.js';
import { nested, type Relation } from '../../spark/compile/relation.js';
import type { Sql } from '../../spark/sql.js';
import type { Codes } from '../codes.js';
import { Warehouse } from '../warehouse.js';
import { requestOf } from './request.js';

const CODE = /^\d/;
/** Decoding takes memory that no budget counts, so it takes this many distinct codes at a time. */
const CODES_AT_ONCE = 100_000;
/** No row costs a budget less than this for itself, and again for each cell. */
const LEAST_CHARGE = 48;
/** The low bits of Spark's `monotonically_increasing_id` count the rows of one task. */
const ROW_IN_TASK = `(monotonically_increasing_id() & ${2 ** 33 - 1})`;

/** All of them or an error, before any answer starts. They count against the task's memory as they come. */
export async function fetchRows(relation: Relation, compiler: Compiler, task: Task): Promise<PatternOf<'values'>> {
  const { spark, codes } = await Warehouse.of(task);
  const started = performance.now();
  const variables = [...relation.columns.keys()];
  const isCount = [...relation.columns.values()].map(({ kind }) => kind === 'count');
  const usage = { rowsRead: 0 };
  const rows: Row[] = [];
  const guarded = compiler.sql.statement(withinMemory(relation, compiler.sql, task));
  for await (const batch of spark.batches<(bigint | string | null)[]>(guarded, task, usage)) {
    const texts = batch.map((cells) =>
      isCount.map((counts, at) => {
        if (cells[at] === null) return null;
        return counts ? literal(String(cells[at]), `${XSD}integer`) : String(cells[at]);
      }),
    );
    chargeFor(texts, task.budget);
    for (const row of texts) rows.push(row);
  }
  await decode(rows, codes, task);

  const statement = compiler.sql.statement(relation.sql);
  requestOf(task).statements.push({
    sql: statement.sql,
    parameters: statement.parameters,
    variables,
    scans: compiler.blocks.flatMap(({ scans }) =>
      scans.map(({ triple, partitions }) => ({ pattern: Object.values(triple).join(' '), partitions })),
    ),
    rows: rows.length,
    rowsRead: usage.rowsRead,
    milliseconds: Math.round(performance.now() - started),
  });
  return { type: 'values', variables, rows };
}

/**
 * A Spark task sends nothing until it has all its rows, and a careless cross product would exhaust its executor before
 * our budget heard of any. So a task fails once it has more rows than could fit here.
 */
function withinMemory(relation: Relation, sql: Sql, { settings }: Task): string {
  const most = Math.floor(settings.queryMemoryBytes / (LEAST_CHARGE * (relation.columns.size + 1)));
  if (relation.limit !== undefined && relation.limit <= most) return relation.sql;
  const reason = `Spark finds more than ${most} rows for the request, too many for the memory that --query-memory sets`;
  return `SELECT * FROM ${nested(relation)} WHERE IF(${ROW_IN_TASK} < ${most}L, TRUE, ${sql.failure('limit', reason)})`;
}

/** Puts terms in the place of codes. */
async function decode(rows: Row[], codes: Codes, task: Task): Promise<void> {
  for (let from = 0, to = 0; from < rows.length; from = to) {
    const found = new Set<string>();
    for (; to < rows.length && found.size < CODES_AT_ONCE; to++) {
      for (const text of rows[to]) if (text !== null && CODE.test(text)) found.add(text);
    }
    const terms = await codes.termsOf(found, task);
    chargeFor([[...terms.values()]], task.budget);
    task.budget.check();
    for (let at = from; at < to; at++) {
      const row = rows[at];
      for (const [column, text] of row.entries()) row[column] = text && (terms.get(text) ?? text);
    }
  }
}
