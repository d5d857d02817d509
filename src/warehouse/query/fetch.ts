// Running a compiled pattern, and reading its rows as terms.
import type { PatternOf } from '../../algebra/algebra.js';
import type { Task } from '../../engine/task.js';
import { chargeFor, type Row } from '../../federation/endpoint.js';
import { literal } from '../../rdf/term.js';
import { XSD } from '../../rdf/vocabulary.js';
import type { Compiler } from '../../spark/compile/compiler.js';
import type { Relation } from '../../spark/compile/relation.js';
import { Warehouse } from '../warehouse.js';
import { requestOf } from './request.js';

const CODE = /^\d/;

export async function fetchRows(relation: Relation, compiler: Compiler, task: Task): Promise<PatternOf<'values'>> {
  const { spark, codes } = await Warehouse.of(task);
  const started = performance.now();
  const statement = compiler.sql.statement(relation.sql);
  const variables = [...relation.columns.keys()];
  const isCount = [...relation.columns.values()].map(({ kind }) => kind === 'count');
  const usage = { rowsRead: 0 };
  const rows: Row[] = [];
  const found = new Set<string>();
  for await (const batch of spark.batches<(bigint | string | null)[]>(statement, task, usage)) {
    const texts = batch.map((cells) =>
      isCount.map((counts, at) => {
        if (cells[at] === null) return null;
        const text = String(cells[at]);
        if (counts) return literal(text, `${XSD}integer`);
        if (CODE.test(text)) found.add(text);
        return text;
      }),
    );
    chargeFor(texts, task.budget);
    for (const row of texts) rows.push(row);
  }
  const terms = await codes.termsOf(found, task);
  chargeFor([[...terms.values()]], task.budget);
  for (const row of rows) for (const [at, text] of row.entries()) row[at] = text && (terms.get(text) ?? text);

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
