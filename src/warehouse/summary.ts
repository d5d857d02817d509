// The statistics and the class index of a version, worked out from its files.
import type { Manifest } from '../export/export.js';
import type { Limits, Spark } from '../spark/client.js';
import { OBJECT_TERM } from '../spark/compile/scans.js';
import { RDF_TYPE_CODE, type Summary } from '../spark/compile/source.js';
import { statement } from '../spark/sql.js';
import type { Tables } from './tables.js';

export const SUMMARY_FILE = 'summary.json';
const MAX_CLASSES = 100_000;

export async function summarise(
  { triples, graphs }: Tables,
  predicateGroups: Manifest['predicateGroups'],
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
  return summary;
}
