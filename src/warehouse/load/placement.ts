// Which partition each entity goes to. Spark counts the links between types, and an embedded store's strategy cuts them.
import { DEFAULT_LAYOUT } from '../../partition/options.js';
import { readOntology, schemaGraph, schemaNodes, UNTYPED } from '../../partition/schema-graph.js';
import { dap } from '../../partition/strategies.js';
import type { Links } from '../../schema/links.js';
import { RDF_TYPE_CODE } from '../../spark/compile/source.js';
import type { Files, Sql } from '../../spark/sql.js';
import { clamped, type Patterns } from './patterns.js';
import type { Staging } from './staging.js';

/** The rarest beyond these are left out, which can make a layout worse but no answer wrong. */
const MAX_LINKS = 200_000;

export interface Placement {
  partitions: number;
  /** A table of `entity` and `home`, its partition. */
  table(sql: Sql): string;
}

export async function place(quads: Files, patterns: Patterns, staging: Staging): Promise<Placement> {
  const { entities, hashes, signatures, source, idOf } = patterns;
  const nodes = schemaNodes(signatures);
  const byEntity = (column: string, ofNode: (node: number) => number, sql: Sql): string => {
    const rows = hashes.map((hash, at) => [hash, ofNode(nodes.ofSignature[at + 1])]);
    return `(SELECT /*+ BROADCAST(known) */ entity, coalesce(found, ${ofNode(UNTYPED)}) AS ${column}
      FROM ${sql.files('entities', entities)} LEFT JOIN ${sql.rows({ signature: 'BIGINT', found: 'INT' }, rows)} known USING (signature))`;
  };
  const rows = await staging.rows<[bigint, number, number, bigint, bigint]>((sql) => {
    const typed = byEntity('node', (node) => node, sql);
    return `SELECT predicate, origin.node, target.node, count(*), approx_count_distinct(object, 0.1)
      FROM ${sql.files('quads', quads)} JOIN ${typed} origin ON origin.entity = subject JOIN ${typed} target ON target.entity = object
      WHERE predicate != ${RDF_TYPE_CODE} GROUP BY 1, 2, 3 ORDER BY 4 DESC, 1, 2, 3 LIMIT ${MAX_LINKS}`;
  });
  const column = (at: number): Int32Array => Int32Array.from(rows, (row) => clamped(row[at]));
  const links: Links = {
    predicates: Int32Array.from(rows, ([code]) => idOf(String(code))),
    from: column(1),
    to: column(2),
    triples: column(3),
    distinctObjects: column(4),
  };
  const cut = dap(schemaGraph(signatures, nodes, links, readOntology(source)), DEFAULT_LAYOUT.partitions);
  return {
    partitions: cut.centroids.length,
    table: (sql) => byEntity('home', (node) => cut.partitionOfNode[node], sql),
  };
}
