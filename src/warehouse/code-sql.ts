// Codes and their parts in SQL, for work on whole tables.
import { HTTPS, ONE_PART, TRAILING_SLASH } from '../dictionary/iri-code.js';
import type { Files, Sql } from '../spark/sql.js';
import { FIXED_PARTS } from './codes.js';

const EVEN_BITS = `${0x0555_5555_5555_5555n}L`;

/** Moves bit n to bit 2n, by reading the binary digits in base 4. */
export function spreadSql(id: string): string {
  return `CAST(conv(bin(${id}), 4, 10) AS BIGINT)`;
}

/** A table of `id` and `text`. An export leaves out the fixed terms that its data does not use, but a query may name them. */
export function allPartsSql(stored: Files | undefined, sql: Sql): string {
  const fixed = sql.rows(
    { id: 'BIGINT', text: 'STRING' },
    FIXED_PARTS.map((text, at) => [at + 1, text]),
  );
  if (!stored) return fixed;
  return `(SELECT * FROM ${fixed} UNION ALL SELECT * FROM ${sql.files('parts', stored)} WHERE id > ${FIXED_PARTS.length})`;
}

/**
 * The joins to put after a FROM, and then the term's text, which is NULL for a NULL code.
 * @param alias unique within the statement
 */
export function decodingSql(code: string, alias: string, parts: Files, sql: Sql): { joins: string; term: string } {
  const table = `(SELECT ${spreadSql('id')} AS bits, text FROM ${allPartsSql(parts, sql)})`;
  const has = (flag: number): string => `${code} & ${flag} = ${flag}`;
  const [head, tail] = [`${alias}_head`, `${alias}_tail`];
  const headBits = `IF(${has(ONE_PART)}, ${spreadSql(`shiftright(${code}, 3)`)}, shiftright(${code}, 3) & ${EVEN_BITS})`;
  const tailBits = `IF(${has(ONE_PART)}, NULL, shiftright(${code}, 4) & ${EVEN_BITS})`;
  const scheme = `IF(startswith(${head}.text, '<'), '', IF(${has(HTTPS)}, '<https://', '<http://'))`;
  const damage = sql.failure('store', `the warehouse is damaged: ${parts.path} lacks a part of a term`);
  return {
    joins: `LEFT JOIN ${table} ${head} ON ${head}.bits = ${headBits} LEFT JOIN ${table} ${tail} ON ${tail}.bits = ${tailBits}`,
    term: `CASE WHEN ${code} IS NULL THEN NULL
      WHEN ${head}.text IS NULL OR NOT ${has(ONE_PART)} AND ${tail}.text IS NULL THEN ${damage}
      WHEN startswith(${head}.text, '_:') THEN ${head}.text
      ELSE concat(${scheme}, ${head}.text, coalesce(${tail}.text, ''), IF(${has(TRAILING_SLASH)}, '/>', '>')) END`,
  };
}
