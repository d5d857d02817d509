// Joins that earlier definitions worked out, kept as Parquet within their version and so removed with it.
import { randomUUID } from 'node:crypto';
import { readdir, readFile, rm, stat, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { isVariable, type Variable } from '../../algebra/algebra.js';
import type { Task } from '../../engine/task.js';
import { SparqlpError } from '../../errors.js';
import { publishFolder } from '../../maintenance/publish-folder.js';
import type { Block } from '../../spark/compile/compiler.js';
import { BROADCAST_ROWS, type Cell, type Relation, select, sqlTypeOf } from '../../spark/compile/relation.js';
import type { FlatTriple, Scan } from '../../spark/compile/scans.js';
import { digest, type Files, type Sql, statement } from '../../spark/sql.js';
import { parquet } from '../tables.js';
import type { Warehouse } from '../warehouse.js';

interface KeptJoin {
  name: string;
  /** Tells it from a join of the same name that was dropped. */
  stamp: string;
  triples: FlatTriple[];
  graph: Block['graph'];
  columns: [Variable, Cell][];
  rows: number;
}

type Renaming = ReadonlyMap<Variable, Variable>;

const MAX_KEPT = 32;
const DESCRIPTION = 'join.json';
/** Matching two sets of patterns can take exponential time, and finding none is always safe. */
const MAX_TRIES = 10_000;

export class KeptJoins {
  private constructor(
    private readonly warehouse: Warehouse,
    private readonly folder: string,
    private readonly joins: KeptJoin[],
  ) {}

  /** Drops the oldest beyond the limit. */
  static async of(warehouse: Warehouse): Promise<KeptJoins> {
    const folder = join(warehouse.version.folder, 'recycled');
    const found: { kept: KeptJoin; time: number }[] = [];
    for (const name of await readdir(folder).catch(() => [])) {
      const file = join(folder, name, DESCRIPTION);
      const time = /^\w+$/.test(name) && (await stat(file).catch(() => undefined))?.mtimeMs;
      if (time) found.push({ kept: JSON.parse(await readFile(file, 'utf8')), time });
    }
    const joins = found.sort((a, b) => b.time - a.time).map(({ kept }) => kept);
    for (const { name } of joins.splice(MAX_KEPT)) await rm(join(folder, name), { recursive: true, force: true });
    return new KeptJoins(warehouse, folder, joins);
  }

  /** The kept join that covers most of a block's patterns, under the block's variables, and the scans it leaves. */
  find({ scans, graph }: Block, sql: Sql): { relation: Relation; rest: Scan[] } | undefined {
    for (const kept of this.joins.toSorted((a, b) => b.triples.length - a.triples.length)) {
      const match = digest(kept.graph) === digest(graph) && embed(kept.triples, scans, new Map(), { left: MAX_TRIES });
      if (!match) continue;
      const cells = new Map(kept.columns.map(([variable, cell]) => [match.names.get(variable) as Variable, cell]));
      const table = sql.files('recycled', rowsIn(join(this.folder, kept.name), kept.columns, kept.stamp));
      return {
        relation: { ...select(cells, `FROM ${table}`, kept.rows), isSmall: kept.rows <= BROADCAST_ROWS },
        rest: match.rest,
      };
    }
    return undefined;
  }

  /** Runs the join of a block, and returns its number of rows. */
  async keep({ scans, graph }: Block, relation: Relation, sql: Sql, task: Task): Promise<number> {
    const { spark } = this.warehouse;
    const triples = scans.map(({ triple }) => triple);
    const name = digest([triples, graph]);
    const columns = [...relation.columns];
    try {
      const kept = await publishFolder(join(this.folder, name), async (folder): Promise<KeptJoin> => {
        const files = await spark.write(sql.statement(relation.sql), rowsIn(folder, columns), task);
        const [[rows]] = await spark.rows(
          statement((own) => `SELECT count(*) FROM ${own.files('recycled', files)}`),
          task,
        );
        const described = { name, stamp: randomUUID(), triples, graph, columns, rows: Number(rows) };
        await writeFile(join(folder, DESCRIPTION), JSON.stringify(described));
        return described;
      });
      this.joins.push(kept);
    } catch (error) {
      // Another build may have kept the same join meanwhile.
      const text =
        error instanceof SparqlpError && (await readFile(join(this.folder, name, DESCRIPTION), 'utf8').catch(() => ''));
      if (!text) throw error;
      this.joins.push(JSON.parse(text));
    }
    return this.joins[this.joins.length - 1].rows;
  }
}

function rowsIn(folder: string, columns: KeptJoin['columns'], stamp?: string): Files {
  return parquet(folder, 'rows', columns.map(([, { sql, kind }]) => `${sql} ${sqlTypeOf(kind)}`).join(', '), stamp);
}

/** Finds each triple among the scans, under one renaming that keeps different variables apart. */
function embed(
  triples: FlatTriple[],
  scans: Scan[],
  names: Renaming,
  tries: { left: number },
): { names: Renaming; rest: Scan[] } | undefined {
  if (triples.length === 0) return { names, rest: scans };
  for (const [at, scan] of scans.entries()) {
    if (tries.left-- <= 0) break;
    const extended = new Map(names);
    const fits = (['subject', 'predicate', 'object'] as const).every((place) => {
      const [from, to]: string[] = [triples[0][place], scan.triple[place]];
      if (!isVariable(from) || !isVariable(to)) return from === to;
      if (!extended.has(from) && ![...extended.values()].includes(to)) extended.set(from, to);
      return extended.get(from) === to;
    });
    const match = fits && embed(triples.slice(1), scans.toSpliced(at, 1), extended, tries);
    if (match) return match;
  }
  return undefined;
}
