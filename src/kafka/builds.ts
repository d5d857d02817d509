// A build as tasks for the workers.

import { requestKind } from '../../grammar/request-kind.js';
import type { IndexReport } from '../commands/define.js';
import type { Computed, DefinitionText } from '../commands/shards.js';
import type { Prepared } from '../patterns/build/build.js';
import { Stages } from '../patterns/build/stages.js';
import { Catalog, checkSize, newToken } from '../patterns/catalog.js';
import type { BuildControl } from '../patterns/serve/indexes.js';
import type { StatementCall } from '../patterns/statements.js';
import type { IndexSize } from '../patterns/values/key-value.js';
import type { Pool } from '../pool/pool.js';
import { newVersion } from '../redis/buckets.js';
import type { RedisValues } from '../redis/redis-values.js';
import type { Dispatcher, Supervision } from './dispatcher.js';
import type { Work } from './messages.js';

export class DistributedBuilds {
  /** @param redis with it, the workers load a warehouse's shards, and the server stores none of the rows */
  constructor(
    private readonly pool: Pool,
    private readonly dispatcher: Dispatcher,
    private readonly redis?: RedisValues,
  ) {}

  async build(call: StatementCall, control: BuildControl): Promise<IndexReport> {
    control.onProgress({ stage: 'waiting' });
    if (this.pool.settings.warehouse) return this.buildOnWarehouse(call, control);
    return (await this.dispatch<IndexReport>({ type: 'build', call }, 1, control))[0];
  }

  private async buildOnWarehouse(call: StatementCall, control: BuildControl): Promise<IndexReport> {
    const { pool, redis } = this;
    const options = { ...control, lane: 'background' } as const;
    // The job that this one waited for may have done its work.
    const { name, outcome } = await pool.run('checkStatement', call, { signal: control.signal });
    if (outcome === 'unchanged') return pool.run('define', call, options);
    const { text, baseIri } = isDefine(call) ? (call as DefinitionText) : this.catalog.require(name);
    const [source, token, version] = [{ text, baseIri }, newToken(), newVersion()];
    try {
      const [computed] = await this.dispatch<Computed>({ type: 'compute', source, token }, 1, control);
      const prepared: Prepared = { text, shards: computed.shards };
      const stages = new Stages(control.onProgress);
      // Nothing could stand in for a snapshot that Redis lost, so the server keeps its rows.
      if (redis && !computed.isSnapshot) {
        const size = await this.load({ type: 'load', source, shards: computed.shards, version }, name, stages, control);
        await redis.seal(version, size);
        prepared.redis = { version, size };
      }
      const loading = stages.report();
      const report = await pool.run('define', { ...call, prepared }, options);
      return { ...report, stages: [...computed.stages, ...loading, ...report.stages] };
    } finally {
      // What is left must not hide how the build ended. In Redis it expires.
      await Promise.allSettled([this.discardUnused(version), pool.run('shards', { type: 'remove', token })]);
    }
  }

  private async load(
    work: Work & { type: 'load' },
    name: string,
    stages: Stages,
    { signal }: BuildControl,
  ): Promise<IndexSize> {
    const { count } = work.shards;
    const { maxIndexBytes } = this.pool.settings;
    const size: IndexSize = { keys: 0, rows: 0, bytes: 0 };
    let loaded = 0;
    const onPartDone = (result: unknown): void => {
      for (const field of ['keys', 'rows', 'bytes'] as const) size[field] += (result as IndexSize)[field];
      stages.enter('loading', size.rows, ++loaded / count);
    };
    stages.enter('loading', 0, 0);
    await this.dispatch(work, count, { signal, onPartDone });
    stages.note('loading', `workers loaded ${count} shard${count === 1 ? '' : 's'} into Redis`);
    checkSize(name, size.bytes, maxIndexBytes);
    return size;
  }

  private dispatch<Result>(work: Work, count: number, supervision: Supervision): Promise<Result[]> {
    const { unionDefaultGraph, maxIndexBytes } = this.pool.settings;
    return this.dispatcher.run({ work, settings: { unionDefaultGraph, maxIndexBytes } }, count, supervision);
  }

  private async discardUnused(version: number): Promise<void> {
    if (!this.catalog.served().some((index) => index.redis === version)) await this.redis?.shrink(version);
  }

  private get catalog(): Catalog {
    return Catalog.of(this.pool.store.database);
  }
}

function isDefine(call: StatementCall): boolean {
  return 'text' in call && requestKind(call.text) === 'define';
}
