// The split-IRI dictionary, built in Spark. Terms that the warehouse has keep their codes.
import { Interner } from '../../dictionary/interner.js';
import { HTTPS, ONE_PART, TRAILING_SLASH } from '../../dictionary/iri-code.js';
import { chooseSplit, type SplitStrategy } from '../../dictionary/iri-split.js';
import { SparqlpError } from '../../errors.js';
import type { Files, Sql } from '../../spark/sql.js';
import { allPartsSql, decodingSql, spreadSql } from '../code-sql.js';
import { FIXED_CODES, FIXED_PARTS } from '../codes.js';
import type { Tables } from '../tables.js';
import type { Warehouse } from '../warehouse.js';
import type { Staging } from './staging.js';
import type { Statements } from './statements.js';

export interface Dictionary {
  /** `term` and `code`, for every IRI and blank node, old or new. */
  terms: Files;
  split: SplitStrategy;
  parts: number;
  lastPartId: number;
}

const SAMPLE_TERMS = 20_000;
/** Parts are numbered in this many interleaved series, so that no one task has to count them all. */
const SERIES = 64;
const PART_IDS = 2 ** 30;
/** Each matches the head of a web IRI, as `IriSplitter` cuts it, or nothing when the IRI is one part. */
const HEADS: Record<SplitStrategy, string> = {
  'last-slash': '(?s)^.*[/#]',
  host: '^[^/]*+/',
  'first-segment': '^[^/]*+/[^/]*+/',
};
const OTHER_HEAD = '(?s)^.*[/#:]';

export function isResourceSql(term: string): string {
  return `NOT (startswith(${term}, '"') OR startswith(${term}, '<<'))`;
}

export async function buildDictionary(
  statements: Statements,
  wanted: SplitStrategy | 'auto',
  before: Warehouse | undefined,
  { parts }: Tables,
  staging: Staging,
): Promise<Dictionary> {
  const all = await staging.keep('resources', 'term STRING, code BIGINT', (sql) => {
    const fixed = sql.rows({ term: 'STRING', code: 'BIGINT' }, [...FIXED_CODES]);
    const arrived = `SELECT term, NULL FROM (SELECT explode(array(s, p, o, g)) AS term FROM ${statements.table(sql)})
      WHERE ${isResourceSql('term')}`;
    const sources = [`SELECT * FROM ${fixed}`, arrived, ...(before ? [knownTermsSql(before.tables, sql)] : [])];
    return `SELECT term, max(code) AS code FROM (${sources.join(' UNION ALL ')}) GROUP BY term`;
  });
  const split = wanted === 'auto' ? await bestSplit(all, staging) : wanted;

  await staging.write(parts, (sql) => {
    const lastId = Math.max(FIXED_PARTS.length, before?.manifest.lastPartId ?? 0);
    return `
      WITH known AS (SELECT * FROM ${allPartsSql(before?.tables.parts, sql)}),
      used AS (SELECT DISTINCT text FROM (SELECT explode(array(head, tail)) AS text FROM ${cutSql(all, split, sql)})),
      fresh AS (SELECT text, pmod(hash(text), ${SERIES}) AS series FROM used LEFT ANTI JOIN known USING (text))
      SELECT * FROM known UNION ALL
      SELECT ${lastId + 1}L + series + ${SERIES}L * (row_number() OVER (PARTITION BY series ORDER BY text) - 1), text
      FROM fresh WHERE text IS NOT NULL`;
  });
  const [[count, lastPartId]] = await staging.rows<bigint[]>(
    (sql) => `SELECT count(*), max(id) FROM ${sql.files('parts', parts)}`,
  );
  if (lastPartId >= PART_IDS)
    throw new SparqlpError('too-large', `a warehouse holds at most ${PART_IDS} parts of IRIs`);

  const terms = await staging.keep('terms', all.schema, (sql) => {
    const ids = `(SELECT text, min(id) AS id FROM ${sql.files('parts', parts)} GROUP BY text)`;
    return `
      SELECT term, flags + IF(tail IS NULL, ${ONE_PART} + 8 * h.id, 8 * ${spreadSql('h.id')} + 16 * ${spreadSql('t.id')}) AS code
      FROM ${cutSql(all, split, sql)} JOIN ${ids} h ON h.text = head LEFT JOIN ${ids} t ON t.text = tail
      UNION ALL SELECT * FROM ${sql.files('resources', all)} WHERE code IS NOT NULL`;
  });
  return { terms, split, parts: Number(count), lastPartId: Number(lastPartId) };
}

function knownTermsSql({ triples, graphs, parts }: Tables, sql: Sql): string {
  const { joins, term } = decodingSql('code', 'known', parts, sql);
  const used = `SELECT explode(array(subject, predicate, object)) AS code FROM ${sql.files('triples', triples)}
    UNION SELECT graph FROM ${sql.files('graphs', graphs)}`;
  return `SELECT ${term}, code FROM (${used}) ${joins} WHERE code IS NOT NULL`;
}

async function bestSplit(resources: Files, staging: Staging): Promise<SplitStrategy> {
  const rows = await staging.rows<[string]>(
    (sql) => `SELECT term FROM ${sql.files('resources', resources)} ORDER BY hash(term) LIMIT ${SAMPLE_TERMS}`,
  );
  const sample = new Interner();
  for (const [term] of rows) sample.intern(term);
  return chooseSplit(sample.list);
}

/** A table of the terms without a code, each with its `head`, its `tail` or NULL, and its flags but ONE_PART. */
function cutSql(resources: Files, split: SplitStrategy, sql: Sql): string {
  return `(
    SELECT term, flags, IF(length(start) IN (0, length(body)), body, start) AS head,
      IF(length(start) IN (0, length(body)), NULL, substr(body, length(start) + 1)) AS tail
    FROM (
      SELECT *, CASE WHEN startswith(term, '_') THEN '' WHEN scheme > 0 THEN regexp_extract(body, ${sql.text(HEADS[split])}, 0)
        ELSE regexp_extract(body, ${sql.text(OTHER_HEAD)}, 0) END AS start
      FROM (
        SELECT term, scheme, IF(scheme = length('<https://'), ${HTTPS}, 0) + IF(slash, ${TRAILING_SLASH}, 0) AS flags,
          IF(startswith(term, '_'), term, substr(term, scheme + 1, length(term) - scheme - IF(slash, 2, 1))) AS body
        FROM (
          SELECT *, endswith(term, '/>') AND length(term) - 2 > scheme AS slash
          FROM (
            SELECT term, length(regexp_extract(term, '^<https?://(?!_)', 0)) AS scheme
            FROM ${sql.files('resources', resources)} WHERE code IS NULL)))))`;
}
