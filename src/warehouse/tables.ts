// The tables of one version, as docs/export.md specifies them.
import { join } from 'node:path';
import type { Files } from '../spark/sql.js';

export type Tables = Record<'triples' | 'parts' | 'graphs', Files>;

export const QUAD_SCHEMA = 'subject BIGINT, predicate BIGINT, object BIGINT, object_literal STRING, graph BIGINT';
export const QUAD_COLUMNS = 'subject, predicate, object, object_literal, graph';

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
