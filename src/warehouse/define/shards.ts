// An index in two steps that different processes may take, any number of times: computing its shards, and loading
// each. Whatever of the query SQL could not say is evaluated while a shard is loaded, for some keys at a time.
import { readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Pattern, Variable } from '../../algebra/algebra.js';
import { expressionsOf, inputsOf, mapChildren } from '../../algebra/traverse.js';
import { possibleVariables } from '../../algebra/variables.js';
import type { Task } from '../../engine/task.js';
import { SparqlpError } from '../../errors.js';
import { chargeFor } from '../../federation/endpoint.js';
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
import type { IndexSize, KeyValueStore } from '../../patterns/values/key-value.js';
import { hasExists } from '../../plan/normalise.js';
import { Compiler } from '../../spark/compile/compiler.js';
import { digest } from '../../spark/sql.js';
import { fingerprintOf } from '../freshness.js';
import { endRequest } from '../query/request.js';
import { Warehouse, warehouseSettings } from '../warehouse.js';
import { runJoins } from './joins.js';
import { batchesOf, filesOf, type ShardLayout, shardSql, writeOneShard } from './shard-files.js';

/** Plain data, and small: it can go in a message. */
export interface Shards extends ShardLayout, Required<Pick<Description, 'absent' | 'warehouse'>> {
  /** Their folder within the warehouse's `shards`. */
  name: string;
  /** How far below the top of `Definition.keyed` the pattern lies whose solutions they hold. */
  depth: number;
}

/** Any key-value store is one. */
interface ShardTarget {
  put(...args: Parameters<KeyValueStore['put']>): unknown;
}

const DESCRIPTION = 'shards.json';
const ROWS = 'rows';
const QUADS_PER_SHARD = 5_000_000;
const [MIN_SHARDS, MAX_SHARDS] = [4, 256];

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
  for await (const rows of batchesOf(join(shardsFolder(shards.name, task), ROWS), shards, shard, task)) {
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

function keysIn(pattern: Pattern, { keyVariables, parameters }: Definition): Variable[] {
  return keyVariables.every((key) => possibleVariables(pattern).has(key)) ? keyVariables : parameters;
}

/** The places in the chain whose solutions shards could hold, from the top down. There is at least one. */
function possibleDepths(definition: Definition, chain: Pattern[]): number[] {
  const bodyDepth = chain.indexOf(definition.statement.body);
  // Loading reads no quads, so no EXISTS may lie above the shards. And only the body tells which keys are present.
  const tested = chain.findIndex((node) => expressionsOf(node).some(hasExists));
  const depths = [...chain.keys()].filter(
    (depth) =>
      (tested < 0 || depth <= tested) &&
      (depth >= bodyDepth || !definition.storesEmptyValues) &&
      keysIn(chain[depth], definition).every((key) => possibleVariables(chain[depth]).has(key)),
  );
  if (depths.length === 0) {
    const cause = 'on a warehouse, HAVING without GROUP BY cannot go with an EXISTS outside the WHERE clause';
    throw new SparqlpError('bad-request', `cannot define ${definition.statement.name}: ${cause}`);
  }
  return depths;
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
  const depths = possibleDepths(definition, chain);
  const compiled = depths.find((it) => new Compiler(source, options).compile(chain[it]));
  const depth = compiled ?? depths[0];
  const keys = keysIn(chain[depth], definition);
  const rowsFolder = join(folder, ROWS);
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
  const files = await Promise.all(Array.from({ length: count }, (_, shard) => filesOf(rowsFolder, shard)));
  const basis = fingerprintOf(warehouse, maintenanceOf(definition));
  const absent = await absentValue(definition, solve);
  return { count, depth, variables, keys, files, absent, warehouse: { version: warehouse.version.id, basis } };
}
