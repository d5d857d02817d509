// The tables of one version, as docs/export.md specifies them, and the SQL that turns codes into text.
import { join } from 'node:path';
import type { Files, Sql } from '../spark/sql.js';

export type Tables = Record<'triples' | 'parts' | 'graphs', Files>;

export const QUAD_SCHEMA = 'subject BIGINT, predicate BIGINT, object BIGINT, object_literal STRING, graph BIGINT';
export const QUAD_COLUMNS = 'subject, predicate, object, object_literal, graph';
const EVEN_BITS = `${0x0555_5555_5555_5555n}L`;

export function parquet(folder: string, name: string, schema: string, stamp?: string): Files {
  return { format: 'parquet', path: join(folder, name), schema, stamp };
}

export function tablesIn(folder: string, stamp?: string): Tables {
  return {
    triples: parquet(folder, 'triples', `${QUAD_SCHEMA}, partition_id INT, predicate_group BIGINT`, stamp),
    parts: parquet(folder, 'parts', 'id BIGINT, text STRING', stamp),
    graphs: parquet(folder, 'graphs', 'graph BIGINT', stamp),
  };
}

/** Moves bit n to bit 2n, by reading the binary digits in base 4. */
export function spreadSql(id: string): string {
  return `CAST(conv(bin(${id}), 4, 10) AS BIGINT)`;
}

/**
 * The joins to put after a FROM, and then the term's text, which is NULL for a NULL code.
 * @param alias unique within the statement
 */
export function decodingSql(code: string, alias: string, parts: Files, sql: Sql): { joins: string; term: string } {
  const table = `(SELECT ${spreadSql('id')} AS bits, text FROM ${sql.files('parts', parts)})`;
  const [head, tail, isWhole] = [`${alias}_head`, `${alias}_tail`, `${code} & 1 = 1`];
  const headBits = `IF(${isWhole}, ${spreadSql(`shiftright(${code}, 3)`)}, shiftright(${code}, 3) & ${EVEN_BITS})`;
  const tailBits = `IF(${isWhole}, NULL, shiftright(${code}, 4) & ${EVEN_BITS})`;
  const scheme = `IF(startswith(${head}.text, '<'), '', IF(${code} & 2 = 2, '<https://', '<http://'))`;
  return {
    joins: `LEFT JOIN ${table} ${head} ON ${head}.bits = ${headBits} LEFT JOIN ${table} ${tail} ON ${tail}.bits = ${tailBits}`,
    term: `IF(startswith(${head}.text, '_:'), ${head}.text,
      concat(${scheme}, ${head}.text, coalesce(${tail}.text, ''), IF(${code} & 4 = 4, '/>', '>')))`,
  };
}
