// The quads of the next version, as codes: making, counting and writing them.
import { MAX_PREDICATE_GROUPS } from '../../export/export.js';
import type { Term } from '../../rdf/term.js';
import { identitySql } from '../../spark/compile/conditions.js';
import type { Files } from '../../spark/sql.js';
import type { Codes } from '../codes.js';
import { QUAD_COLUMNS, QUAD_SCHEMA, type Tables } from '../tables.js';
import type { Warehouse, WarehouseManifest } from '../warehouse.js';
import { type Dictionary, isResourceSql } from './dictionary.js';
import type { Placement } from './placement.js';
import type { Staging } from './staging.js';
import type { Statements } from './statements.js';

/** The distinct quads, old and new. A literal is spelled as it first was, since language tags compare without case. */
export function encodeQuads(
  statements: Statements,
  { terms }: Dictionary,
  before: Warehouse | undefined,
  staging: Staging,
): Promise<Files> {
  return staging.keep('quads', QUAD_SCHEMA, (sql) => {
    const codes = sql.files('terms', terms);
    const old = before && sql.files('triples', before.tables.triples);
    const isTagged = (term: string): string => `startswith(${term}, '"') AND right(${term}, 1) NOT IN ('"', '>')`;
    const written = `SELECT file, block, id, o FROM ${statements.table(sql)}${old ? ` UNION ALL SELECT -1, 0, 0, object_literal FROM ${old}` : ''}`;
    const spellings = `(SELECT ${identitySql('o')} AS identity, min_by(o, struct(file, block, id)) AS spelling
      FROM (${written}) WHERE ${isTagged('o')} GROUP BY 1)`;
    const arrived = `(SELECT s, p, o, g, IF(${isResourceSql('o')}, o, NULL) AS resource,
      IF(${isTagged('o')}, ${identitySql('o')}, NULL) AS tagged FROM ${statements.table(sql)})`;
    // Rows with nothing to look up are spread by their subject, or they would all meet in one task.
    const lookUp = (key: string): string => `coalesce(${key}, concat(' ', hash(s)))`;
    return `SELECT DISTINCT * FROM (
      SELECT cs.code AS subject, cp.code AS predicate, co.code AS object,
        IF(resource IS NULL, coalesce(spelling, o), NULL) AS object_literal, cg.code AS graph
      FROM ${arrived} JOIN ${codes} cs ON cs.term = s JOIN ${codes} cp ON cp.term = p
      LEFT JOIN ${codes} co ON co.term = ${lookUp('resource')} LEFT JOIN ${codes} cg ON cg.term = ${lookUp('g')}
      LEFT JOIN ${spellings} ON identity = ${lookUp('tagged')}
      ${old ? `UNION ALL SELECT ${QUAD_COLUMNS} FROM ${old}` : ''})`;
  });
}

export async function countQuads(
  quads: Files,
  codes: Codes,
  staging: Staging,
): Promise<Pick<WarehouseManifest, 'quads' | 'predicateGroups'>> {
  const rows = await staging.rows<[bigint, bigint]>(
    (sql) => `SELECT predicate, count(*) FROM ${sql.files('quads', quads)} GROUP BY predicate`,
  );
  const sizes = rows.map(([code, count]) => ({ code: String(code), quads: Number(count) }));
  const largest = sizes.toSorted((a, b) => b.quads - a.quads).slice(0, MAX_PREDICATE_GROUPS);
  const terms = await codes.termsOf(
    largest.map(({ code }) => code),
    staging.task,
  );
  return {
    quads: sizes.reduce((sum, it) => sum + it.quads, 0),
    predicateGroups: largest.map(({ code, quads }) => ({ code, term: terms.get(code) as Term, quads })),
  };
}

export async function writeQuads(
  quads: Files,
  placement: Placement,
  groups: WarehouseManifest['predicateGroups'],
  before: Warehouse | undefined,
  { triples, graphs }: Tables,
  staging: Staging,
): Promise<void> {
  const separate = ['0', ...groups.map(({ code }) => code)].join(', ');
  await staging.write(
    triples,
    (sql) => `SELECT * FROM (
      SELECT /*+ REBALANCE(partition_id, predicate_group) */ * FROM (
        SELECT ${QUAD_COLUMNS}, home AS partition_id, IF(predicate IN (${separate}), predicate, 0L) AS predicate_group
        FROM ${sql.files('quads', quads)} JOIN ${placement.table(sql)} ON entity = subject))
      SORT BY partition_id, predicate_group, predicate, subject`,
    ['partition_id', 'predicate_group'],
  );
  await staging.write(graphs, (sql) => {
    const old = before ? ` UNION SELECT graph FROM ${sql.files('graphs', before.tables.graphs)}` : '';
    return `SELECT DISTINCT graph FROM ${sql.files('quads', quads)} WHERE graph IS NOT NULL${old}`;
  });
}
