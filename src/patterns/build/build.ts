// Building a version of an index. It is worked out on one snapshot and stored through a second connection, in
// short transactions. Writes meanwhile note the keys that they touch, and the switch works those out again.

import { setTimeout as sleep } from 'node:timers/promises';
import type { Task } from '../../engine/task.js';
import { SparqlpError } from '../../errors.js';
import { Store } from '../../store/store.js';
import type { Shards } from '../../warehouse/define/shards.js';
import { Catalog, checkSize, type Description, type IndexVersion, isBeingBuilt, newToken } from '../catalog.js';
import type { Definition } from '../definition.js';
import { isLimit } from '../upkeep/allowance.js';
import { maintenanceOf } from '../upkeep/maintenance.js';
import { renewKeys } from '../upkeep/renew.js';
import { type IndexSize, type KeyedChunk, keyHash } from '../values/key-value.js';
import { SqliteValues } from '../values/sqlite-values.js';
import { BuildLock } from './build-lock.js';
import { buildSolver } from './build-solver.js';
import { absentValue, type EvaluationOptions, evaluateValues, presentKeys, type Solver } from './evaluate.js';
import { countPatterns } from './selectivity.js';
import type { Stages } from './stages.js';
import { deleteRetired, retireUnfinished } from './sweep.js';

const LOCK_RETRY_MS = 50;
/** Into how many batches the keys are first cut when all of them at once need too much memory. */
const FIRST_BATCHES = 4;

/** What workers have done of a build on a warehouse. */
export interface Prepared {
  /** The definition that they worked from. */
  text: string;
  shards: Shards;
  /** Where they have loaded the shards, if they have. */
  redis?: { version: number; size: IndexSize };
}

/** Runs `work` when no other build is under way in the store, with the debris of earlier ones gone. */
export async function exclusively<Result>(task: Task, stages: Stages, work: () => Promise<Result>): Promise<Result> {
  const { store, budget } = task;
  let lock = BuildLock.tryToTake(store.database.folder);
  for (; !lock; lock = BuildLock.tryToTake(store.database.folder)) {
    stages.enter('waiting');
    budget.check();
    await sleep(LOCK_RETRY_MS);
  }
  const tidy = (): Promise<void> => retireUnfinished(store).then(() => deleteRetired(store));
  try {
    await tidy();
    return await work();
  } finally {
    // What cannot be deleted now is deleted by the next build, and must not hide how this one ended.
    await tidy().catch(() => {});
    lock.release();
  }
}

export class Build {
  private readonly catalog: Catalog;
  private readonly description: Description;

  constructor(
    private readonly definition: Definition,
    { text, baseIri }: Pick<Description, 'text' | 'baseIri'>,
    private readonly task: Task,
    private readonly stages: Stages,
  ) {
    const { parameters, variables, statement } = definition;
    const unionDefaultGraph = statement.query.dataset ? undefined : task.settings.unionDefaultGraph;
    const maintenance = maintenanceOf(definition);
    this.catalog = Catalog.of(task.store.database);
    this.description = {
      text,
      baseIri,
      parameters,
      variables,
      unionDefaultGraph,
      maintenance,
      absent: [],
      token: newToken(),
    };
  }

  /**
   * Only within `exclusively`.
   * @param isRenewal whether the index must still exist when the build starts
   */
  async run(isRenewal: boolean, prepared?: Prepared): Promise<void> {
    const { task, catalog, description, definition } = this;
    const { store } = task;
    const { name } = definition.statement;
    if (prepared && prepared.text !== description.text) {
      throw new SparqlpError('conflict', `${name} was replaced while it was being built`);
    }
    const started = performance.now();
    const version = await this.write(store, () => {
      if (isRenewal) catalog.require(name);
      return catalog.add(name, description);
    });
    const writer = new Store(store.database.folder);
    try {
      // Nothing is served before the switch, whose own commit flushes all that came before it.
      writer.database.sqlite.pragma('synchronous = NORMAL');
      await store.read(() =>
        task.settings.warehouse ? this.fillFromShards(version, writer, prepared) : this.fill(version, writer),
      );
    } finally {
      writer.close();
    }
    this.stages.enter('switching');
    await this.write(store, () => this.switchTo(version, performance.now() - started));
  }

  private write<Result>(store: Store, work: () => Result | Promise<Result>): Promise<Result> {
    this.task.budget.check();
    return store.write(work, () => this.task.budget.check());
  }

  private async fill(version: IndexVersion, writer: Store): Promise<void> {
    const { definition, task, stages } = this;
    countPatterns(definition, task, stages);
    stages.enter('joining');
    const solve = buildSolver(definition, task, stages);
    this.description.absent = await absentValue(definition, solve);
    const values = new SqliteValues(writer.database);
    let [grouped, loaded, spilled] = [0, 0, 0];
    const load = async (keys?: string[]): Promise<void> => {
      const before = grouped;
      const options: EvaluationOptions = {
        keys,
        folder: writer.database.folder,
        memoryBytes: task.settings.queryMemoryBytes / 2,
        onProgress: (stage, { rows, spilledBytes }) => {
          grouped = before + rows;
          spilled = Math.max(spilled, spilledBytes);
          stages.enter(stage, grouped);
        },
      };
      for await (const chunks of evaluateValues(definition, solve, options)) {
        loaded += chunks.reduce((sum, { rows }) => sum + rows, 0);
        stages.enter('loading', loaded, keys ? undefined : loaded / Math.max(1, grouped));
        await this.write(writer, () => this.put(version, chunks, values, Catalog.of(writer.database)));
      }
    };
    await this.inBatches(load, solve);
    stages.enter('loading', loaded);
    if (spilled > 0) stages.note('grouping', `spilled ${spilled} bytes to disk`);
  }

  private async fillFromShards(version: IndexVersion, writer: Store, prepared?: Prepared): Promise<void> {
    const { definition, task, stages } = this;
    const { computeShards, loadShard, removeShards } = await import('../../warehouse/define/shards.js');
    const shards = prepared?.shards ?? (await computeShards(definition, version.token, task, stages));
    this.description.absent = shards.absent;
    this.description.warehouse = shards.warehouse;
    if (prepared?.redis) {
      const { size } = prepared.redis;
      this.description.redis = prepared.redis.version;
      await this.write(writer, () => Catalog.of(writer.database).grow(version.id, size));
      return;
    }
    const values = new SqliteValues(writer.database);
    const put = (_: number, chunks: KeyedChunk[]): Promise<void> =>
      this.write(writer, () => this.put(version, chunks, values, Catalog.of(writer.database)));
    try {
      stages.enter('loading', 0, 0);
      for (let shard = 0, rows = 0; shard < shards.count; shard++) {
        rows += (await loadShard(definition, shards, shard, { put }, version.id, task)).rows;
        stages.enter('loading', rows, (shard + 1) / shards.count);
      }
    } finally {
      await removeShards(shards, task);
    }
  }

  /** Tries all keys at once. Grouping, DISTINCT and ORDER BY apply to each key alone, so fewer need less memory. */
  private async inBatches(load: (keys?: string[]) => Promise<void>, solve: Solver): Promise<void> {
    const { definition } = this;
    try {
      return await load();
    } catch (error) {
      if (!isLimit(error) || definition.parameters.length === 0) throw error;
    }
    const hashed = (await presentKeys(definition, solve)).map((key) => ({ key, hash: keyHash(key) }));
    const keys = hashed.sort((a, b) => a.hash - b.hash).map(({ key }) => key);
    let size = Math.ceil(keys.length / FIRST_BATCHES);
    for (let done = 0; done < keys.length; ) {
      try {
        await load(keys.slice(done, done + size));
        done += size;
      } catch (error) {
        if (!isLimit(error) || size === 1) throw error;
        size = Math.ceil(size / 2);
      }
    }
    this.stages.note('joining', `evaluated ${size} keys at a time, to stay within the memory budget`);
  }

  private put(version: IndexVersion, chunks: KeyedChunk[], values: SqliteValues, catalog: Catalog): void {
    checkWanted(version, catalog);
    const bytes = catalog.grow(version.id, values.put(version.id, chunks, 0));
    checkSize(version.name, bytes, this.task.settings.maxIndexBytes);
  }

  /** Catching up may take as long as the build did. A version that fails to is served as out of date. */
  private async switchTo(version: IndexVersion, buildMilliseconds: number): Promise<void> {
    const { catalog, task, definition, description } = this;
    checkWanted(version, catalog);
    const touched = catalog.takeTouched(version.id);
    this.stages.enter('switching', touched.length);
    const milliseconds = Math.max(buildMilliseconds, task.settings.indexUpkeepMs);
    const isCurrent =
      catalog.stateOf(version.id) === 'building' && (await renewKeys(version, definition, touched, task, milliseconds));
    task.budget.check();
    const old = catalog.find(version.name);
    if (old) catalog.setState(old.id, 'retired');
    catalog.describe(version.id, { ...description, builtAt: new Date().toISOString() });
    catalog.setState(version.id, isCurrent ? 'current' : 'outdated');
  }
}

function checkWanted(version: IndexVersion, catalog: Catalog): void {
  if (isBeingBuilt({ ...version, state: catalog.stateOf(version.id) })) return;
  throw new SparqlpError('conflict', `${version.name} was undefined while it was being built`);
}
