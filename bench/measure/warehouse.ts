/** A warehouse, or an embedded store to compare it with, driven through the commands in this process. */
import { createHash } from 'node:crypto';
import { mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { startRedis } from '../../scripts/services/redis.js';
import { type CallOf, type CommandName, type ResultOf, runCommand } from '../../src/commands/commands.js';
import { type LocalTaskOptions, localTask } from '../../src/commands/local-task.js';
import type { Progress, WarehouseSettings } from '../../src/engine/task.js';
import { Catalog } from '../../src/patterns/catalog.js';
import { decodeEntry, entriesOf } from '../../src/patterns/values/page.js';
import { rowsOf } from '../../src/patterns/values/rows.js';
import { SqliteValues } from '../../src/patterns/values/sqlite-values.js';
import { Store } from '../../src/store/store.js';
import { bytesOnDisk, timed } from '../engines/engine.js';
import { UB_PREFIX } from '../queries/lubm.js';
import { type Answer, digestAnswer } from './answer.js';

/** A load, and the definitions after it. */
export interface Build {
  triples: number;
  indexRows: number;
  /** Of every key of every index, with its rows in any order. */
  digest: string;
  /** For `Load`, and for each definition's label. */
  stages: Record<string, { name: string; milliseconds: number }[]>;
  versionBytes: number;
  /** With the load's work, but without Spark's own shuffle files. */
  peakBytes: number;
}

export class Site {
  private readonly folder: string;
  private readonly store: Store;
  private readonly warehouse?: WarehouseSettings;

  /** @param spark without it, the site is an embedded store */
  constructor(parent: string, spark?: string) {
    this.folder = mkdtempSync(join(parent, 'site-'));
    this.store = new Store(join(this.folder, 'store'), { create: true });
    this.warehouse = spark ? { folder: join(this.folder, 'warehouse'), spark } : undefined;
  }

  close(): void {
    this.store.close();
  }

  async build(file: string, definitions: Record<string, string>): Promise<Build> {
    const dataFolder = this.warehouse?.folder ?? this.folder;
    let peakBytes = 0;
    const progress = ({ stage }: Progress): void => {
      if (stage === 'summarising') peakBytes = bytesOnDisk(dataFolder);
    };
    const [seconds, load] = await timed(() => this.run('load', { paths: [file] }, { progress }));
    const versionBytes = bytesOnDisk(dataFolder);
    const stages: Build['stages'] = { Load: load.stages ?? [{ name: 'all', milliseconds: seconds * 1000 }] };
    let indexRows = 0;
    for (const [label, text] of Object.entries(definitions)) {
      const report = await this.run('define', { text: `${UB_PREFIX} ${text}` });
      if (!report.rows) throw new Error(`${report.name} has no rows in ${file}`);
      stages[label] = report.stages;
      indexRows += report.rows;
    }
    const digest = await this.store.read(() => this.digestOfIndexes());
    return { triples: load.added, indexRows, digest, stages, versionBytes, peakBytes };
  }

  /** It runs twice: for the rows that Spark reads, and then for the answer and its time. */
  async query(
    query: string,
    sourceSelection: boolean,
  ): Promise<{ answer: Answer; rowsRead: number; milliseconds: number }> {
    const [call, settings] = [{ text: `${UB_PREFIX} ${query}` }, { sourceSelection }];
    const { spark = [] } = await this.run('explain', call, { settings });
    const parts: Uint8Array[] = [];
    const send: LocalTaskOptions['send'] = async ({ chunks }) => {
      for await (const chunk of chunks) parts.push(chunk);
    };
    const { milliseconds } = await this.run('query', { ...call, format: 'json' }, { settings, send });
    const rowsRead = spark.reduce((sum, statement) => sum + statement.rowsRead, 0);
    return { answer: digestAnswer(Buffer.concat(parts).toString()), rowsRead, milliseconds };
  }

  /** What publishing the indexes adds to the memory of one Redis. */
  async redisBytes(): Promise<number> {
    const redis = await startRedis({ folder: this.folder, nodes: 1 });
    try {
      const before = await redis.usedMemory();
      await this.run('publish', { redis: redis.url, verifies: false });
      return (await redis.usedMemory()) - before;
    } finally {
      await redis.stop();
    }
  }

  private digestOfIndexes(): string {
    const values = new SqliteValues(this.store.database);
    const lines: string[] = [];
    for (const { id, name, variables } of Catalog.of(this.store.database).served()) {
      for (const { key } of [...values.pages(id)].flatMap((page) => entriesOf(page).map(decodeEntry))) {
        for (const chunk of values.chunks(id, key, { offset: 0 })) {
          for (const row of rowsOf(chunk, variables.length)) lines.push([name, key, ...row].join('\t'));
        }
      }
    }
    return lines
      .sort()
      .reduce((hash, line) => hash.update(`${line}\n`), createHash('sha256'))
      .digest('hex');
  }

  private run<Name extends CommandName>(
    name: Name,
    call: CallOf<Name>,
    options: LocalTaskOptions = {},
  ): Promise<ResultOf<Name>> {
    const settings = { ...options.settings, warehouse: this.warehouse, indexRewrite: false };
    return runCommand(name, call, localTask(this.store, { ...options, settings }));
  }
}
