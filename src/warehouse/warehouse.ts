// One version of a warehouse, open for reading.
import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Pattern } from '../algebra/algebra.js';
import { mapTerms } from '../algebra/substitute.js';
import type { SplitStrategy } from '../dictionary/iri-split.js';
import type { Task, WarehouseSettings } from '../engine/task.js';
import { messageOf, SparqlpError } from '../errors.js';
import type { Manifest } from '../export/export.js';
import type { PlanOptions } from '../plan/planner.js';
import { Spark } from '../spark/client.js';
import type { Source, Summary } from '../spark/compile/source.js';
import { Codes } from './codes.js';
import { summaryOf } from './summary.js';
import { type Tables, tablesIn } from './tables.js';
import { requireVersion, type Version } from './versions.js';

export interface WarehouseManifest extends Manifest {
  /** Absent from an export. */
  loads?: {
    /** The id of the version from which this one came by additions alone. */
    origin: string;
    split: SplitStrategy;
    /** Blank node labels start with this letter and the number of their document. */
    blankLetter: string;
    documents: number;
  };
}

const latest = new Map<string, Warehouse>();
const pinned = new WeakMap<Task, Warehouse>();

export class Warehouse {
  readonly tables: Tables;
  readonly codes: Codes;

  private constructor(
    readonly version: Version,
    readonly manifest: WarehouseManifest,
    readonly summary: Summary,
    readonly spark: Spark,
  ) {
    this.tables = tablesIn(version.folder, version.id);
    this.codes = new Codes(this.tables, spark);
  }

  /** The version that was the latest when the task first asked. */
  static async of(task: Task): Promise<Warehouse> {
    const warehouse = pinned.get(task) ?? (await Warehouse.latest(task));
    pinned.set(task, warehouse);
    return warehouse;
  }

  static async latest(task: Task): Promise<Warehouse> {
    const settings = warehouseSettings(task);
    const version = requireVersion(settings.folder);
    const key = JSON.stringify(settings);
    let warehouse = latest.get(key);
    if (warehouse?.version.id !== version.id) {
      const spark = Spark.at(settings.spark);
      const manifest = await readManifest(version);
      warehouse = new Warehouse(version, manifest, await summaryOf(version, manifest, spark, task), spark);
      latest.set(key, warehouse);
    }
    return warehouse;
  }

  get origin(): string {
    return this.manifest.loads?.origin ?? this.version.id;
  }

  /** What the compiler needs for this pattern and its parts. */
  async sourceFor(pattern: Pattern, { dataset }: PlanOptions, task: Task): Promise<Source> {
    const terms = new Set([...(dataset?.defaultGraphs ?? []), ...(dataset?.namedGraphs ?? [])]);
    mapTerms(pattern, (term) => {
      terms.add(term);
      return term;
    });
    const codes = await this.codes.of(terms, task);
    return { ...this.tables, summary: this.summary, codes, selectsPartitions: task.settings.sourceSelection };
  }
}

export function warehouseSettings({ settings }: Task): WarehouseSettings {
  if (settings.warehouse) return settings.warehouse;
  throw new SparqlpError('bad-request', 'this needs --warehouse and --spark');
}

async function readManifest({ folder }: Version): Promise<WarehouseManifest> {
  const file = join(folder, 'manifest.json');
  try {
    const manifest = JSON.parse(await readFile(file, 'utf8'));
    if (manifest.format === 'sparqlp-parquet' && manifest.formatVersion === 1) return manifest;
    throw new Error('this release reads version 1 of the format sparqlp-parquet');
  } catch (error) {
    throw new SparqlpError('store', `cannot be read: ${messageOf(error)}`, { file });
  }
}
