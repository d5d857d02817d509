// Triple patterns as scans of the folders that can hold their matches.
import { isVariable, type Triple, type Variable } from '../../algebra/algebra.js';
import { isBlank, isIri, type Term } from '../../rdf/term.js';
import type { Sql } from '../sql.js';
import type { Conditions } from './conditions.js';
import { BROADCAST_ROWS, type Cell, type Relation, select, Untranslatable } from './relation.js';
import { type PredicateSummary, RDF_TYPE_CODE, type Source } from './source.js';

/** Under GRAPH with a variable, every relation has a hidden `variable` for the graph that its row came from. */
export type ActiveGraph =
  | { type: 'default' }
  | { type: 'merged'; graphs: Term[] | 'all' }
  | { type: 'each'; variable: Variable; graphs: Term[] | 'all' };

export type FlatTriple = Record<keyof Triple, Term | Variable>;

export interface Scan {
  triple: FlatTriple;
  partitions: number[];
  relation: Relation;
}

export const OBJECT_TERM = 'coalesce(CAST(object AS STRING), object_literal)';

export class Scans {
  constructor(
    private readonly sql: Sql,
    private readonly source: Source,
    private readonly conditions: Conditions,
  ) {}

  /** For the triples of one basic graph pattern, which narrow each other. */
  of(triples: Triple[], graph: ActiveGraph): Scan[] {
    const flat = triples.map(({ subject, predicate, object }): FlatTriple => {
      if (typeof subject !== 'string' || typeof object !== 'string') throw new Untranslatable();
      return { subject, predicate, object };
    });
    const resources = new Set(flat.flatMap(({ subject, predicate }) => [subject, predicate]));
    return flat.map((triple) => {
      const partitions = this.partitionsOf(triple.subject, flat);
      return { triple, partitions, relation: this.scan(triple, graph, partitions, resources) };
    });
  }

  /** A condition on the column `graph`. */
  graphIn(graphs: Term[] | 'all'): string {
    if (graphs === 'all') return 'graph IS NOT NULL';
    const codes = graphs.flatMap((name) => this.source.codes.get(name) ?? []);
    return codes.length > 0 ? `graph IN (${codes.join(', ')})` : 'FALSE';
  }

  /** The conditions on a row of the triples that the pattern's constants make. */
  matching(triple: FlatTriple): string[] {
    const group = this.summaryOf(triple)?.group;
    const tests = (['subject', 'predicate', 'object'] as const).flatMap((column) => {
      const term = triple[column];
      if (isVariable(term)) return [];
      if (column === 'object' && !isIri(term) && !isBlank(term)) return this.conditions.literalIs(term);
      const code = this.source.codes.get(term);
      return code ? `${column} = ${code}` : 'FALSE';
    });
    return isVariable(triple.predicate) ? tests : [group ? `predicate_group = ${group}` : 'FALSE', ...tests];
  }

  /** All quads of a subject lie in one partition, which must fit everything that the pattern says of it. */
  private partitionsOf(subject: Term | Variable, triples: FlatTriple[]): number[] {
    let { partitions } = this.source.summary;
    for (const triple of this.source.selectsPartitions ? triples : []) {
      if (isVariable(triple.predicate)) continue;
      const summary = this.summaryOf(triple);
      const own = this.classOf(triple) ?? summary;
      if (triple.subject === subject) partitions = partitions.filter((it) => own?.partitions.includes(it));
      if (triple.object === subject) partitions = partitions.filter((it) => summary?.objectPartitions.includes(it));
    }
    return partitions;
  }

  private scan(triple: FlatTriple, graph: ActiveGraph, partitions: number[], resources: Set<string>): Relation {
    const { summary, triples } = this.source;
    const tests = this.matching(triple);
    if (partitions.length < summary.partitions.length) {
      tests.unshift(partitions.length > 0 ? `partition_id IN (${partitions.join(', ')})` : 'FALSE');
    }
    const cells = new Map<Variable, Cell>();
    for (const column of ['subject', 'predicate', 'object'] as const) {
      const term = triple[column];
      if (!isVariable(term)) continue;
      const earlier = cells.get(term);
      if (earlier) {
        tests.push(`${column} = ${earlier.sql}`);
      } else if (column !== 'object' || resources.has(term) || this.summaryOf(triple)?.literals === 0) {
        cells.set(term, { sql: column, kind: 'code', isCertain: true });
        if (column === 'object') tests.push('object IS NOT NULL');
      } else {
        cells.set(term, { sql: OBJECT_TERM, kind: 'term', isCertain: true });
      }
    }

    let mayRepeat = false;
    if (graph.type === 'default') {
      if (summary.namedQuads > 0) tests.push('graph IS NULL');
    } else if (graph.type === 'each') {
      tests.push(this.graphIn(graph.graphs));
      cells.set(graph.variable, { sql: 'graph', kind: 'code', isCertain: true });
    } else {
      if (graph.graphs !== 'all') tests.push(this.graphIn(graph.graphs));
      mayRepeat = graph.graphs === 'all' ? summary.namedQuads > 0 : graph.graphs.length > 1;
    }

    const own = this.summaryOf(triple);
    const ofClass = this.classOf(triple);
    const most = isVariable(triple.predicate) ? summary.quads : ((ofClass ?? own)?.quads ?? 0);
    const subjects = isVariable(triple.subject) ? 1 : (own?.subjects ?? summary.quads / 10);
    const objects = isVariable(triple.object) || ofClass ? 1 : (own?.objects ?? summary.quads / 10);
    const rest = `FROM ${this.sql.files('triples', triples)}${tests.length > 0 ? ` WHERE ${tests.join(' AND ')}` : ''}`;
    const estimate = most / Math.max(1, subjects * objects);
    return { ...select(cells, rest, estimate, mayRepeat ? 'DISTINCT ' : ''), isSmall: most <= BROADCAST_ROWS };
  }

  private summaryOf({ predicate }: FlatTriple): PredicateSummary | undefined {
    return this.source.summary.predicates[this.source.codes.get(predicate) ?? ''];
  }

  private classOf({ predicate, object }: FlatTriple): Source['summary']['classes'][string] | undefined {
    const { codes, summary } = this.source;
    return codes.get(predicate) === RDF_TYPE_CODE ? summary.classes[codes.get(object) ?? ''] : undefined;
  }
}
