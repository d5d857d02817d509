import type { SplitStrategy } from '../dictionary/iri-split.js';
import type { Task } from '../engine/task.js';
import { predicateCounts } from '../export/quad-blocks.js';
import { type Compression, measureCompression } from '../maintenance/compression.js';
import { type DiskUsage, diskUsage } from '../maintenance/disk-usage.js';
import { readLayout } from '../partition/layout.js';

export interface StatsCall {
  /** Whether to measure the compression rate, which encodes and gzips the whole store. */
  compression?: boolean;
}

export interface Stats {
  quads: number;
  defaultGraphTriples: number;
  namedGraphs: number;
  predicates: number;
  /** With those of deleted quads, and the RDF and RDFS vocabularies. */
  terms: number;
  parts: number;
  split: SplitStrategy;
  partitions: number;
  bytes: DiskUsage;
  /** Of the whole file. This and `compression` are absent for an empty store. */
  bytesPerQuad?: number;
  compression?: Compression;
}

export function run(call: StatsCall, task: Task): Promise<Stats> {
  const { store, budget } = task;
  return store.read(async () => {
    const { quads, dictionary } = store;
    const total = quads.count;
    const bytes = diskUsage(store.database);
    const onProgress = (count: number): void => {
      budget.check();
      task.progress({ stage: 'compressing', count, fraction: count / total });
    };
    return {
      quads: total,
      defaultGraphTriples: quads.countIn('default'),
      namedGraphs: quads.graphs().length,
      predicates: predicateCounts(store).size,
      terms: dictionary.size,
      parts: dictionary.parts.size,
      split: dictionary.split,
      partitions: readLayout(store)?.partitions ?? 0,
      bytes,
      bytesPerQuad: total > 0 ? bytes.total / total : undefined,
      compression: total > 0 && call.compression ? await measureCompression(store, onProgress) : undefined,
    };
  });
}
