// A load writes the whole next version beside the others, and publishes it by one rename.
import { randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { mkdir, rm, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { LoadCall } from '../../commands/load.js';
import type { Task } from '../../engine/task.js';
import { SparqlpError } from '../../errors.js';
import type { LoadReport } from '../../ingest/load.js';
import { documentsAt, type RdfDocument } from '../../input/document.js';
import { publishFolder } from '../../maintenance/publish-folder.js';
import type { Stages } from '../../patterns/build/stages.js';
import { Spark } from '../../spark/client.js';
import { Codes } from '../codes.js';
import { summarise, writeSummary } from '../summary.js';
import { tablesIn } from '../tables.js';
import { latestVersion, removeOldVersions, versionFolder } from '../versions.js';
import { Warehouse, type WarehouseManifest, warehouseSettings } from '../warehouse.js';
import { buildDictionary } from './dictionary.js';
import { checkFormat } from './inputs.js';
import { extractPatterns } from './patterns.js';
import { place } from './placement.js';
import { countQuads, encodeQuads, writeQuads } from './quads.js';
import { Staging } from './staging.js';
import { readStatements } from './statements.js';

export async function loadWarehouse(call: LoadCall, task: Task, stages: Stages): Promise<LoadReport> {
  const { folder: root, spark: url } = warehouseSettings(task);
  const documents = await documentsOf(call, task);
  const before = latestVersion(root) && (await Warehouse.latest(task));
  const number = (before?.version.number ?? 0) + 1;
  const spark = Spark.at(url);
  const staging = new Staging(join(root, 'staging', randomUUID()), spark, task);
  await mkdir(staging.folder, { recursive: true });
  try {
    stages.enter('reading');
    // An export's labels start with `b`, and it does not say how many documents made them.
    const earlier = before?.manifest.loads ?? { blankLetter: before ? 'w' : 'b', documents: 0, split: 'auto' as const };
    const blankPrefixes = documents.map(
      (_, at) => `${earlier.blankLetter}${(earlier.documents + at + 1).toString(36)}_`,
    );
    const options = {
      blankPrefixes,
      allowsGraphs: call.format !== 'ntriples',
      graph: call.graph,
      lenient: call.lenient,
    };
    const statements = await readStatements(documents, options, staging);
    const { read, skipped } = statements;
    stages.enter('reading', read);
    if (read === 0 && before) return { read, added: 0, skipped };

    const target = versionFolder(root, number);
    const added = await publishFolder(target, async (folder) => {
      const tables = tablesIn(folder);
      stages.enter('dictionary');
      const dictionary = await buildDictionary(statements, call.split ?? earlier.split, before, tables, staging);
      stages.enter('dictionary', dictionary.parts);
      stages.enter('encoding');
      const quads = await encodeQuads(statements, dictionary, before, staging);
      const codes = new Codes(tables, spark);
      const counts = await countQuads(quads, codes, staging);
      stages.enter('encoding', counts.quads);
      stages.enter('patterns');
      const patterns = await extractPatterns(quads, codes, staging);
      stages.enter('patterns', patterns.hashes.length);
      stages.enter('partitioning');
      const placement = await place(quads, patterns, staging);
      stages.enter('writing', counts.quads);
      await writeQuads(quads, placement, counts.predicateGroups, before, tables, staging);
      stages.enter('summarising', counts.quads);
      const summary = await summarise(tables, counts, spark, task);

      const manifest: WarehouseManifest = {
        format: 'sparqlp-parquet',
        formatVersion: 1,
        ...counts,
        partitions: placement.partitions,
        parts: dictionary.parts,
        lastPartId: dictionary.lastPartId,
        loads: {
          origin: before?.origin ?? randomUUID(),
          split: dictionary.split,
          blankLetter: earlier.blankLetter,
          documents: earlier.documents + documents.length,
        },
      };
      await writeSummary(folder, summary);
      await writeFile(join(folder, 'manifest.json'), `${JSON.stringify(manifest, undefined, 2)}\n`);
      task.budget.check();
      if (latestVersion(root)?.id !== before?.version.id) throw overtaken();
      return counts.quads - (before?.manifest.quads ?? 0);
    }).catch((error) => {
      throw existsSync(target) ? overtaken() : error;
    });
    await removeOldVersions(root, number);
    return { read, added, skipped };
  } finally {
    await rm(staging.folder, { recursive: true, force: true, maxRetries: 5 }).catch(() => {});
  }
}

function overtaken(): SparqlpError {
  return new SparqlpError(
    'conflict',
    'another load changed the warehouse meanwhile; this one added nothing, so run it again',
  );
}

async function documentsOf(call: LoadCall, task: Task): Promise<RdfDocument[]> {
  const found = await documentsAt(
    call.paths,
    (path) =>
      task.progress({ stage: 'reading', warning: `${path}: ignored, since its name is not that of an RDF file` }),
    { name: call.uploadName ?? 'standard input', open: () => task.input() },
  );
  const documents = found.map((it) => ({ ...it, format: call.format, charset: call.charset }));
  documents.forEach(checkFormat);
  return documents;
}
