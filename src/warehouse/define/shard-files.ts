// A shard on disk: the solutions of some keys, sorted by key, as lines of terms with tabs between them.
import { createReadStream } from 'node:fs';
import { mkdir, readdir, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Variable } from '../../algebra/algebra.js';
import type { Task } from '../../engine/task.js';
import { SparqlpError } from '../../errors.js';
import { chargeFor, type Row } from '../../federation/endpoint.js';
import { Allowance } from '../../patterns/upkeep/allowance.js';
import { keyOf } from '../../patterns/values/key-value.js';
import { as, nested, type Relation } from '../../spark/compile/relation.js';
import type { Files, Sql } from '../../spark/sql.js';
import { decodingSql } from '../code-sql.js';

export interface ShardLayout {
  /** Shards are numbered from 0, and no key is in two. */
  count: number;
  variables: Variable[];
  /** Those of `variables` that hold the key. */
  keys: Variable[];
  /** Each shard's files in their order, with their sizes. */
  files: [name: string, bytes: number][][];
}

/** Of text. A batch ends with the key that fills it. */
const BATCH_BYTES = 16 << 20;

/** Gives `value`, a line, and `shard`. */
export function shardSql(
  relation: Relation,
  variables: Variable[],
  keys: Variable[],
  count: number,
  parts: Files,
  sql: Sql,
): string {
  const joins: string[] = [];
  const texts = variables.map((variable) => {
    const cell = relation.columns.get(variable);
    if (!cell || cell.kind === 'count') return cell ? `coalesce(${as('term', cell)}, '')` : "''";
    const decoding = decodingSql(
      cell.kind === 'code' ? cell.sql : `try_cast(${cell.sql} AS BIGINT)`,
      cell.sql,
      parts,
      sql,
    );
    joins.push(decoding.joins);
    return `coalesce(${decoding.term}, ${cell.kind === 'term' ? `${cell.sql}, ` : ''}'')`;
  });
  const line = (columns: Variable[]): string =>
    `concat_ws('\\t'${columns.map((it) => `, t${variables.indexOf(it)}`).join('')})`;
  const decoded = `SELECT ${texts.map((text, at) => `${text} AS t${at}`).join(', ') || '1'} FROM ${nested(relation)} ${joins.join(' ')}`;
  return `SELECT value, shard FROM (
    SELECT ${line(variables)} AS value, ${line(keys)} AS key, pmod(hash(${line(keys)}), ${count}) AS shard FROM (${decoded})
    DISTRIBUTE BY shard SORT BY shard, key)`;
}

/** Rows keep their order within a key. */
export async function writeOneShard(rows: Row[], keyColumns: number[], rowsFolder: string): Promise<void> {
  const lines = new Map<string, string[]>();
  for (const row of rows) {
    const key = keyOf(keyColumns.map((column) => row[column] ?? ''));
    const own = lines.get(key) ?? [];
    own.push(`${row.join('\t')}\n`);
    lines.set(key, own);
  }
  await mkdir(shardFolder(rowsFolder, 0), { recursive: true });
  await writeFile(
    join(shardFolder(rowsFolder, 0), 'part-00000.txt'),
    [...lines.keys()].sort().map((key) => (lines.get(key) ?? []).join('')),
  );
}

/** Spark makes no folder for a shard without rows. */
export async function filesOf(rowsFolder: string, shard: number): Promise<ShardLayout['files'][number]> {
  const folder = shardFolder(rowsFolder, shard);
  const names = await readdir(folder).catch((error) => (error.code === 'ENOENT' ? [] : Promise.reject(error)));
  const parts = names.filter((name) => name.startsWith('part-')).sort();
  return Promise.all(parts.map(async (name) => [name, (await stat(join(folder, name))).size]));
}

/** At least one, since an index without parameters may have a value that comes from no solutions. */
export async function* batchesOf(
  rowsFolder: string,
  layout: ShardLayout,
  shard: number,
  task: Task,
): AsyncGenerator<Row[]> {
  const { count, variables, keys, files } = layout;
  const keyColumns = keys.map((key) => variables.indexOf(key));
  const spelled = (row: Row): Buffer => Buffer.from(keyColumns.map((column) => row[column]).join('\t'));
  const batchBytes = Math.min(BATCH_BYTES, task.settings.queryMemoryBytes / 32);
  let [rows, bytes, latest, budget] = [[] as Row[], 0, '', new Allowance(task)];
  for (const [name, size] of files[shard]) {
    const file = join(shardFolder(rowsFolder, shard), name);
    if ((await stat(file).catch(() => undefined))?.size !== size) {
      throw new SparqlpError('store', 'this part of an index is missing or cut short', { file });
    }
    for await (const lines of linesIn(file)) {
      for (const line of lines) {
        const row = variables.length === 0 ? [] : line.split('\t').map((term) => term || null);
        const key = keyOf(keyColumns.map((column) => row[column] ?? ''));
        // A key that came back later would replace its own earlier rows.
        if (count > 1 && key !== latest && spelled(row).compare(spelled(rows.at(-1) ?? row)) < 0) {
          throw new SparqlpError('store', 'Spark did not write these rows in the order of their keys', { file });
        }
        if (key !== latest && bytes >= batchBytes) {
          yield rows;
          [rows, bytes, budget] = [[], 0, new Allowance(task)];
        }
        chargeFor([row], budget);
        rows.push(row);
        bytes += line.length + 1;
        latest = key;
      }
    }
  }
  yield rows;
}

/** Not by `readline`, which in later versions of Node also ends a line at U+2028, and a term may hold that. */
async function* linesIn(file: string): AsyncGenerator<string[]> {
  let open = '';
  for await (const text of createReadStream(file, 'utf8')) {
    const lines: string[] = text.split('\n');
    lines[0] = open + lines[0];
    open = lines.pop() as string;
    yield lines;
  }
}

function shardFolder(rowsFolder: string, shard: number): string {
  return join(rowsFolder, `shard=${shard}`);
}
