// Writes a store as Parquet. docs/export.md is the specification of these files, which other programs read.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { readLayout } from '../partition/layout.js';
import type { Store } from '../store/store.js';
import { type Column, ParquetFile } from './parquet-file.js';
import { predicateCounts, quadBlocks } from './quad-blocks.js';
import { TermCodes } from './term-codes.js';

export interface Manifest {
  format: 'sparqlp-parquet';
  formatVersion: 1;
  quads: number;
  /** Partitions are numbered from 0. This number itself holds the subjects that are in none. */
  partitions: number;
  parts: number;
  /** Higher ids are free for a program that adds data. */
  lastPartId: number;
  /** The predicates that have folders of their own. Codes are strings, since they may exceed 2^53. */
  predicateGroups: { code: string; term: string; quads: number }[];
}

/** More folders would only make files too small to be worth opening. */
export const MAX_PREDICATE_GROUPS = 256;
const SHARED_GROUP = 0n;
/** For the rows that wait in the files of all partitions together. */
const MAX_HELD_BYTES = 128 << 20;

const TRIPLE_COLUMNS: Column[] = [
  { name: 'subject', type: 'integer' },
  { name: 'predicate', type: 'integer' },
  { name: 'object', type: 'integer', nullable: true },
  { name: 'object_literal', type: 'text', nullable: true },
  { name: 'graph', type: 'integer', nullable: true },
];
const PART_COLUMNS: Column[] = [
  { name: 'id', type: 'integer' },
  { name: 'text', type: 'text' },
];
const GRAPH_COLUMNS: Column[] = [{ name: 'graph', type: 'integer' }];

/**
 * Inside a read.
 * @param onProgress hears how many quads are written; it may throw to cancel
 */
export function exportStore(store: Store, folder: string, onProgress: (quads: number) => void): Manifest {
  const codes = new TermCodes(store);
  const layout = readLayout(store);
  const counts = predicateCounts(store);
  const largestFirst = [...counts].sort((a, b) => b[1] - a[1]).map(([predicate]) => predicate);
  const separate = largestFirst.slice(0, MAX_PREDICATE_GROUPS);
  let quads = 0;

  function tripleFile(partition: number, group: bigint): ParquetFile {
    const path = join(folder, 'triples', `partition_id=${partition}`, `predicate_group=${group}`);
    return new ParquetFile(path, TRIPLE_COLUMNS);
  }

  function writeGroup(group: bigint, predicates: number[]): void {
    const files = new Map<number, ParquetFile>();
    for (const predicate of predicates) {
      const predicateCode = codes.codeOf(predicate);
      for (const [subjects, objects, graphs] of quadBlocks(store, predicate)) {
        for (let row = 0; row < subjects.length; row++) {
          const partition = layout?.partitionOf(subjects[row]) ?? 0;
          const file = files.get(partition) ?? tripleFile(partition, group);
          files.set(partition, file);
          const object = codes.codeOf(objects[row]);
          const text = object === null ? store.dictionary.termOf(objects[row]) : null;
          file.add([codes.codeOf(subjects[row]), predicateCode, object, text, codes.codeOf(graphs?.[row] ?? 0)]);
        }
        const held = [...files.values()].reduce((bytes, file) => bytes + file.heldBytes, 0);
        if (held > MAX_HELD_BYTES) for (const file of files.values()) file.endRowGroup();
        quads += subjects.length;
        onProgress(quads);
      }
    }
    for (const file of files.values()) file.close();
  }

  for (const predicate of separate) writeGroup(codes.codeOf(predicate) as bigint, [predicate]);
  // In order of code, so that a row group's statistics tell which predicates it may hold.
  const byCode = (a: number, b: number): number => Number((codes.codeOf(a) as bigint) - (codes.codeOf(b) as bigint));
  writeGroup(SHARED_GROUP, largestFirst.slice(MAX_PREDICATE_GROUPS).sort(byCode));
  // Readers take a table's columns from its files, so even an empty one needs a file.
  if (quads === 0) tripleFile(0, SHARED_GROUP).close();

  const graphs = new ParquetFile(join(folder, 'graphs'), GRAPH_COLUMNS);
  for (const graph of store.quads.graphs()) graphs.add([codes.codeOf(graph)]);
  graphs.close();

  const manifest: Manifest = {
    format: 'sparqlp-parquet',
    formatVersion: 1,
    quads,
    partitions: layout?.partitions ?? 0,
    parts: writeParts(codes, join(folder, 'parts')),
    lastPartId: codes.lastPartId,
    predicateGroups: separate.map((predicate) => ({
      code: String(codes.codeOf(predicate)),
      term: store.dictionary.termOf(predicate),
      quads: counts.get(predicate) ?? 0,
    })),
  };
  writeFileSync(join(folder, 'manifest.json'), `${JSON.stringify(manifest, undefined, 2)}\n`);
  return manifest;
}

/** After all codes have been handed out. Returns the number of parts. */
function writeParts(codes: TermCodes, folder: string): number {
  const file = new ParquetFile(folder, PART_COLUMNS);
  let count = 0;
  for (const [id, text] of codes.usedParts()) {
    file.add([BigInt(id), text]);
    count++;
  }
  file.close();
  return count;
}
