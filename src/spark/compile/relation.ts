// Solutions as SQL tables, with a column for each variable and NULL for unbound.
import type { Variable } from '../../algebra/algebra.js';
import { XSD } from '../../rdf/vocabulary.js';
import type { SqlType } from '../sql.js';

/**
 * A `code` is the BIGINT of an IRI or a blank node, and a `count` the BIGINT of an xsd:integer. A `term` is a STRING:
 * the digits of a code, or the text of a term that has none. Within one kind, equal values mean equal terms.
 */
export type Kind = 'code' | 'count' | 'term';

export interface Cell {
  sql: string;
  kind: Kind;
  /** Never NULL. */
  isCertain: boolean;
}

export type Cells = ReadonlyMap<Variable, Cell>;

export interface Relation {
  /** A SELECT. */
  sql: string;
  /** The `sql` of each is the name of its column. */
  columns: Cells;
  estimate: number;
  /** Known to be small enough to send to every executor. */
  isSmall?: boolean;
  /** When the SELECT ends in a LIMIT. */
  limit?: number;
}

/** Thrown where SQL cannot say exactly what SPARQL means. */
export class Untranslatable extends Error {}

export const UNBOUND: Cell = { sql: 'CAST(NULL AS BIGINT)', kind: 'code', isCertain: false };
export const BROADCAST_ROWS = 200_000;

export function sqlTypeOf(kind: Kind): SqlType {
  return kind === 'term' ? 'STRING' : 'BIGINT';
}

/** To another kind, only if that is `term`. */
export function as(kind: Kind, cell: Cell): string {
  if (cell.kind === kind) return cell.sql;
  return cell.kind === 'code' ? `CAST(${cell.sql} AS STRING)` : `concat('"', ${cell.sql}, '"^^<${XSD}integer>')`;
}

export function commonKind(cells: Cell[]): Kind {
  return cells.every(({ kind }) => kind === cells[0].kind) ? cells[0].kind : 'term';
}

export function equal(a: Cell, b: Cell): string {
  const kind = commonKind([a, b]);
  return `${as(kind, a)} = ${as(kind, b)}`;
}

/** @param rest from FROM on */
export function select(cells: Cells, rest: string, estimate: number, modifier = ''): Relation {
  const list = [...cells.values()].map(({ sql }, at) => (sql === `v${at}` ? sql : `${sql} AS v${at}`));
  return {
    sql: `SELECT ${modifier}${list.join(', ') || '1 AS unit'} ${rest}`.trimEnd(),
    columns: new Map([...cells].map(([variable, cell], at) => [variable, { ...cell, sql: `v${at}` }])),
    estimate,
  };
}

/** One row for each row of the input that meets the condition. */
export function derive(input: Relation, cells: Cells, condition?: string, modifier?: string): Relation {
  const rest = `FROM ${nested(input)}${condition ? ` WHERE ${condition}` : ''}`;
  return { ...select(cells, rest, input.estimate, modifier), isSmall: input.isSmall };
}

export function nested({ sql }: Relation): string {
  return `(\n  ${sql.replaceAll('\n', '\n  ')}\n)`;
}

export function keeping(cells: Cells, isKept: (variable: Variable) => boolean): Cells {
  return new Map([...cells].filter(([variable]) => isKept(variable)));
}
