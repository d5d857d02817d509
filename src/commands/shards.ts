// The steps of a build on a warehouse, for a server and its workers to share.

import type { Task } from '../engine/task.js';
import { type StageReport, Stages } from '../patterns/build/stages.js';
import type { Description } from '../patterns/catalog.js';
import { checkSize } from '../patterns/catalog.js';
import { parseDefinition } from '../patterns/parse-definition.js';
import type { IndexSize, KeyedChunk } from '../patterns/values/key-value.js';
import { digest } from '../spark/sql.js';
import { computeShards, loadShard, removeShards, type Shards } from '../warehouse/define/shards.js';

export type DefinitionText = Pick<Description, 'text' | 'baseIri'>;
type LoadCall = { type: 'load'; source: DefinitionText; shards: Shards; shard: number; redis: string; version: number };

export type ShardsCall =
  { type: 'compute'; source: DefinitionText; token: string } | LoadCall | { type: 'remove'; token: string };

export interface Computed {
  shards: Shards;
  isSnapshot: boolean;
  stages: StageReport[];
}

/** Each step can be taken again, with the same effect. */
export async function run(call: ShardsCall, task: Task): Promise<Computed | IndexSize | undefined> {
  if (call.type === 'remove') return removeShards({ name: digest(call.token) }, task).then(() => undefined);
  if (call.type === 'load') return load(call, task);
  const definition = parseDefinition(call.source.text, call.source.baseIri);
  const stages = new Stages((progress) => task.progress(progress));
  const shards = await task.store.read(() => computeShards(definition, call.token, task, stages));
  return { shards, isSnapshot: definition.isSnapshot, stages: stages.report() };
}

async function load({ source, shards, shard, redis, version }: LoadCall, task: Task): Promise<IndexSize> {
  const { RedisConnection } = await import('../redis/connection.js');
  const { RedisValues } = await import('../redis/redis-values.js');
  const definition = parseDefinition(source.text, source.baseIri);
  const { maxIndexBytes } = task.settings;
  return RedisConnection.during(redis, (connection) => {
    const values = new RedisValues(connection);
    let bytes = 0;
    const put = async (_: number, chunks: KeyedChunk[], stamp: number): Promise<void> => {
      task.budget.check();
      bytes += (await values.put(version, chunks, stamp)).bytes;
      checkSize(definition.statement.name, bytes, maxIndexBytes);
    };
    return task.store.read(() => loadShard(definition, shards, shard, { put }, version, task));
  });
}
