// An index in two steps that different processes may take, any number of times: computing its shards, and loading
// each. A shard holds the solutions of some keys, sorted by key, as lines of terms with tabs between them. Whatever
// of the query SQL could not say is evaluated while a shard is loaded, for some keys at a time.
import { createReadStream } from 'node:fs';
import { mkdir, readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import type { Pattern, Variable } from '../../algebra/algebra.js';
import { expressionsOf, inputsOf, mapChildren } from '../../algebra/traverse.js';
import { possibleVariables } from '../../algebra/variables.js';
import type { Task } from '../../engine/task.js';
import { SparqlpError } from '../../errors.js';
import { chargeFor, type Row } from '../../federation/endpoint.js';
import { publishFolder } from '../../maintenance/publish-folder.js';
import {
  absentValue,
  busSolver,
  directSolver,
  evaluateValues,
  type Solver,
  termRows,
} from '../../patterns/build/evaluate.js';
import type { Stages } from '../../patterns/build/stages.js';
import type { Description } from '../../patterns/catalog.js';
import type { Definition } from '../../patterns/definition.js';
import { Allowance } from '../../patterns/upkeep/allowance.js';
import { maintenanceOf } from '../../patterns/upkeep/maintenance.js';
import { type IndexSize, type KeyValueStore, keyOf } from '../../patterns/values/key-value.js';
import { hasExists } from '../../plan/normalise.js';
import { Compiler } from '../../spark/compile/compiler.js';
import { as, nested, type Relation } from '../../spark/compile/relation.js';
import { digest, type Files, type Sql } from '../../spark/sql.js';
import { fingerprintOf } from '../freshness.js';
import { endRequest } from '../query/request.js';
import { decodingSql } from '../tables.js';
import { Warehouse, warehouseSettings } from '../warehouse.js';
import { runJoins } from './stages.js';

/** Plain data, and small: it can go in a message. */
export interface Shards extends Required<Pick<Description, 'absent' | 'warehouse'>> {
  /** Their folder within the warehouse's `shards`. */
  name: string;
  /** They are numbered from 0, and no key is in two. */
  count: number;
  /** How far below the top of `Definition.keyed` the pattern lies whose solutions they hold. */
  depth: number;
  variables: Variable[];
  /** Those of `variables` that hold the key. */
  keys: Variable[];
  /** Each shard's files in their order, with their sizes. */
  files: [name: string, bytes: number][][];
}

/** Any key-value store is one. */
export interface ShardTarget {
  put(...args: Parameters<KeyValueStore['put']>): unknown;
}

const DESCRIPTION = 'shards.json';
const QUADS_PER_SHARD = 5_000_000;
const [MIN_SHARDS, MAX_SHARDS] = [4, 256];
/** Of text. A batch ends with the key that fills it. */
const BATCH_BYTES = 16 << 20;

/**
 * Inside a read of `task.store`. Shards appear whole or not at all, and a second call finds those of the first.
 * @param token tells this build from all others
 */
export async function computeShards(
  definition: Definition,
  token: string,
  task: Task,
  stages: Stages,
): Promise<Shards> {
  const name = digest(token);
  const folder = shardsFolder(name, task);
  const published = (): Promise<Shards | undefined> =>
    readFile(join(folder, DESCRIPTION), 'utf8').then(JSON.parse, () => undefined);
  try {
    return (
      (await published()) ??
      (await publishFolder(folder, async (partial) => {
        const shards = { name, ...(await writeShards(definition, partial, task, stages)) };
        await writeFile(join(partial, DESCRIPTION), JSON.stringify(shards));
        return shards;
      }))
    );
  } catch (error) {
    const others = await published();
    if (others) return others;
    throw error;
  } finally {
    endRequest(task);
  }
}

/**
 * Inside a read of `task.store`, whose content does not matter; it needs no Spark. Loading a shard again puts the same
 * keys again. Returns the size of what the shard holds.
 */
export async function loadShard(
  definition: Definition,
  shards: Shards,
  shard: number,
  target: ShardTarget,
  version: number,
  task: Task,
): Promise<IndexSize> {
  const { variables, depth } = shards;
  const held = JSON.stringify(chainOf(definition)[depth]);
  const size: IndexSize = { keys: 0, rows: 0, bytes: 0 };
  for await (const rows of batchesOf(shards, shard, task)) {
    const withRows = (pattern: Pattern): Pattern =>
      JSON.stringify(pattern) === held ? { type: 'values', variables, rows } : mapChildren(pattern, withRows);
    const solve: Solver = (pattern, wanted) =>
      directSolver(task.store, new Allowance(task), {})(withRows(pattern), wanted);
    const options = { folder: tmpdir(), memoryBytes: task.settings.queryMemoryBytes / 2 };
    for await (const chunks of evaluateValues(definition, solve, options)) {
      for (const { key, first, rows: count, start, end } of chunks) {
        size.keys += Number(first === 0);
        size.rows += count;
        size.bytes += end - start + (first === 0 ? key.length : 0);
      }
      await target.put(version, chunks, 0);
    }
  }
  return size;
}

export function removeShards({ name }: Pick<Shards, 'name'>, task: Task): Promise<void> {
  return rm(shardsFolder(name, task), { recursive: true, force: true });
}

function shardsFolder(name: string, task: Task): string {
  if (!/^\w+$/.test(name)) throw new SparqlpError('bad-request', 'that is no name of shards');
  return join(warehouseSettings(task).folder, 'shards', name);
}

/** From the top of the keyed query down through its modifiers, and on through the filters and binds of its body. */
function chainOf(definition: Definition): Pattern[] {
  const chain = [definition.keyed()];
  const last = (): Pattern => chain[chain.length - 1];
  while (last() !== definition.statement.body) chain.push(inputsOf(last())[0]);
  while (last().type === 'filter' || last().type === 'extend') chain.push(inputsOf(last())[0]);
  return chain;
}

async function writeShards(
  definition: Definition,
  folder: string,
  task: Task,
  stages: Stages,
): Promise<Omit<Shards, 'name'>> {
  stages.enter('selectivity');
  const warehouse = await Warehouse.of(task);
  const options = definition.planOptions(task.settings.unionDefaultGraph);
  const chain = chainOf(definition);
  const source = await warehouse.sourceFor(chain[0], options, task);
  const keysAt = (depth: number): Variable[] =>
    definition.keyVariables.every((key) => possibleVariables(chain[depth]).has(key))
      ? definition.keyVariables
      : definition.parameters;
  const bodyDepth = chain.indexOf(definition.statement.body);
  // Loading reads no quads, so no EXISTS may lie above the shards. And only the body tells which keys are present.
  const tested = chain.findIndex((node) => expressionsOf(node).some(hasExists));
  const depths = [...chain.keys()].filter(
    (depth) =>
      (tested < 0 || depth <= tested) &&
      (depth >= bodyDepth || !definition.storesEmptyValues) &&
      keysAt(depth).every((key) => possibleVariables(chain[depth]).has(key)),
  );
  if (depths.length === 0) {
    const cause = 'on a warehouse, HAVING without GROUP BY cannot go with an EXISTS outside the WHERE clause';
    throw new SparqlpError('bad-request', `cannot define ${definition.statement.name}: ${cause}`);
  }
  const compiled = depths.find((it) => new Compiler(source, options).compile(chain[it]));
  const depth = compiled ?? depths[0];
  const keys = keysAt(depth);
  const rowsFolder = join(folder, 'rows');
  const solve = busSolver(task, options);

  let variables = [...possibleVariables(chain[depth])];
  let count = 1;
  if (compiled === undefined) {
    stages.enter('joining');
    stages.note('joining', 'the WHERE clause does not compile to SQL, so it is evaluated as a query is');
    const rows = termRows(await solve(chain[depth], variables), (batch) => chargeFor(batch, task.budget));
    stages.enter('sharding', rows.length);
    await writeOneShard(
      rows,
      keys.map((key) => variables.indexOf(key)),
      rowsFolder,
    );
  } else {
    const { relation, sql } = await runJoins(chain[depth], source, options, task, stages);
    stages.enter('sharding');
    variables = [...new Set([...relation.columns.keys(), ...keys])];
    if (keys.length > 0)
      count = Math.min(MAX_SHARDS, Math.max(MIN_SHARDS, Math.ceil(warehouse.summary.quads / QUADS_PER_SHARD)));
    const query = shardSql(relation, variables, keys, count, warehouse.tables.parts, sql);
    await warehouse.spark.write(
      sql.statement(query),
      { format: 'text', path: rowsFolder, schema: 'value STRING' },
      task,
      ['shard'],
    );
  }
  const files = await Promise.all(
    Array.from({ length: count }, (_, shard) => filesIn(join(rowsFolder, `shard=${shard}`))),
  );
  const basis = fingerprintOf(warehouse, maintenanceOf(definition));
  const absent = await absentValue(definition, solve);
  return { count, depth, variables, keys, files, absent, warehouse: { version: warehouse.version.id, basis } };
}

function shardSql(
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
async function writeOneShard(rows: Row[], keyColumns: number[], folder: string): Promise<void> {
  const lines = new Map<string, string[]>();
  for (const row of rows) {
    const key = keyOf(keyColumns.map((column) => row[column] ?? ''));
    const own = lines.get(key) ?? [];
    own.push(`${row.join('\t')}\n`);
    lines.set(key, own);
  }
  await mkdir(join(folder, 'shard=0'), { recursive: true });
  await writeFile(
    join(folder, 'shard=0', 'part-00000.txt'),
    [...lines.keys()].sort().map((key) => (lines.get(key) ?? []).join('')),
  );
}

/** Spark makes no folder for a shard without rows. */
async function filesIn(folder: string): Promise<Shards['files'][number]> {
  const names = await readdir(folder).catch((error) => (error.code === 'ENOENT' ? [] : Promise.reject(error)));
  const parts = names.filter((name) => name.startsWith('part-')).sort();
  return Promise.all(parts.map(async (name) => [name, (await stat(join(folder, name))).size]));
}

/** At least one, since an index without parameters may have a value that comes from no solutions. */
async function* batchesOf(shards: Shards, shard: number, task: Task): AsyncGenerator<Row[]> {
  const keyColumns = shards.keys.map((key) => shards.variables.indexOf(key));
  const spelled = (row: Row): Buffer => Buffer.from(keyColumns.map((column) => row[column]).join('\t'));
  let [rows, bytes, latest, budget] = [[] as Row[], 0, '', new Allowance(task)];
  for (const [name, size] of shards.files[shard]) {
    const file = join(shardsFolder(shards.name, task), 'rows', `shard=${shard}`, name);
    if ((await stat(file).catch(() => undefined))?.size !== size) {
      throw new SparqlpError('store', 'this part of an index is missing or cut short', { file });
    }
    const input = createReadStream(file);
    try {
      for await (const line of createInterface({ input })) {
        const row = shards.variables.length === 0 ? [] : line.split('\t').map((term) => term || null);
        const key = keyOf(keyColumns.map((column) => row[column] ?? ''));
        // A key that came back later would replace its own earlier rows.
        if (shards.count > 1 && key !== latest && spelled(row).compare(spelled(rows.at(-1) ?? row)) < 0) {
          throw new SparqlpError('store', 'Spark did not write these rows in the order of their keys', { file });
        }
        if (key !== latest && bytes >= Math.min(BATCH_BYTES, task.settings.queryMemoryBytes / 32)) {
          yield rows;
          [rows, bytes, budget] = [[], 0, new Allowance(task)];
        }
        chargeFor([row], budget);
        rows.push(row);
        bytes += line.length + 1;
        latest = key;
      }
    } finally {
      input.destroy();
    }
  }
  yield rows;
}
