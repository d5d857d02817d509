// The statistics and the class index of a version, worked out from its files.
import { randomUUID } from 'node:crypto';
import { readdir, readFile, rename, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { SparqlpError } from '../errors.js';
import type { Manifest } from '../export/export.js';
import type { Limits, Spark } from '../spark/client.js';
import { OBJECT_TERM } from '../spark/compile/scans.js';
import { RDF_TYPE_CODE, type Summary } from '../spark/compile/source.js';
import { statement } from '../spark/sql.js';
import { type Tables, tablesIn } from './tables.js';
import type { Version } from './versions.js';

const SUMMARY_FILE = 'summary.json';
const MAX_CLASSES = 100_000;

interface StoredSummary extends Summary {
  /** The size of the files that it was worked out from. The first release did not note it. */
  bytes?: number;
}

/**
 * An export has none until it is first opened, and one that cannot be written to is summarised by every reader. So is a
 * version whose files have changed, as by a copy that broke off: Spark would answer from those that it finds.
 */
export async function summaryOf(version: Version, manifest: Manifest, spark: Spark, limits: Limits): Promise<Summary> {
  const tables = tablesIn(version.folder, version.id);
  const stored: StoredSummary | undefined = await readFile(join(version.folder, SUMMARY_FILE), 'utf8')
    .then(JSON.parse)
    .catch(() => undefined);
  if (stored?.quads === manifest.quads && (stored.bytes === undefined || stored.bytes === (await bytesOf(tables)))) {
    return stored;
  }
  const summary = await summarise(tables, manifest, spark, limits);
  await writeSummary(version.folder, summary).catch(() => {});
  return summary;
}

export async function writeSummary(folder: string, summary: Summary): Promise<void> {
  const partial = join(folder, `${SUMMARY_FILE}.partial-${randomUUID()}`);
  const stored: StoredSummary = { ...summary, bytes: await bytesOf(tablesIn(folder)) };
  await writeFile(partial, JSON.stringify(stored));
  await rename(partial, join(folder, SUMMARY_FILE));
}

/** Fails unless the files hold as many quads as they should. */
export async function summarise(
  { triples, graphs }: Tables,
  { quads, predicateGroups }: Pick<Manifest, 'quads' | 'predicateGroups'>,
  spark: Spark,
  limits: Limits,
): Promise<Summary> {
  const set = (column: string): string => `sort_array(collect_set(${column}))`;
  const query = statement((sql) => {
    const table = sql.files('triples', triples);
    return `
      SELECT 'predicate', CAST(predicate AS STRING), to_json(struct(
        count(*) AS quads, count(object_literal) AS literals, count(graph) AS named,
        approx_count_distinct(subject, 0.15) AS subjects, approx_count_distinct(${OBJECT_TERM}, 0.15) AS objects,
        ${set('partition_id')} AS partitions, ${set('home')} AS objectPartitions))
      FROM ${table} LEFT JOIN (SELECT DISTINCT subject AS entity, partition_id AS home FROM ${table}) ON entity = object
      GROUP BY predicate
      UNION ALL (
        SELECT 'class', CAST(object AS STRING), to_json(struct(count(*) AS quads, ${set('partition_id')} AS partitions))
        FROM ${table} WHERE predicate = ${RDF_TYPE_CODE} AND object IS NOT NULL
        GROUP BY object ORDER BY count(*) DESC LIMIT ${MAX_CLASSES})
      UNION ALL SELECT 'graphs', '', CAST(count(*) AS STRING) FROM ${sql.files('graphs', graphs)}`;
  });
  const summary: Summary = { quads: 0, namedQuads: 0, graphs: 0, partitions: [], predicates: {}, classes: {} };
  const separate = new Set(predicateGroups.map(({ code }) => code));
  const partitions = new Set<number>();
  for (const [kind, code, json] of await spark.rows<[string, string, string]>(query, limits)) {
    const found = JSON.parse(json);
    if (kind === 'graphs') summary.graphs = found;
    if (kind === 'class') summary.classes[code] = found;
    if (kind !== 'predicate') continue;
    const { named, ...own } = found;
    summary.predicates[code] = { ...own, group: separate.has(code) ? code : '0' };
    summary.quads += own.quads;
    summary.namedQuads += named;
    for (const partition of own.partitions) partitions.add(partition);
  }
  summary.partitions = [...partitions].sort((a, b) => a - b);
  if (summary.quads === quads) return summary;
  throw new SparqlpError(
    'store',
    `Spark finds ${summary.quads} quads in ${triples.path}, where there should be ${quads}`,
  );
}

async function bytesOf({ triples }: Tables): Promise<number> {
  const names = await readdir(triples.path, { recursive: true }).catch(() => []);
  const files = names.filter((name) => name.endsWith('.parquet'));
  const sizes = await Promise.all(files.map(async (name) => (await stat(join(triples.path, name))).size));
  return sizes.reduce((sum, size) => sum + size, 0);
}
