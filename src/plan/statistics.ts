// Sizes of patterns, from the counts that the store keeps beside its blocks.
import {
  type Expression,
  isVariable,
  type Path,
  type Pattern,
  type PatternOf,
  type Triple,
  type Variable,
} from '../algebra/algebra.js';
import { possibleVariables } from '../algebra/variables.js';
import type { Term } from '../rdf/term.js';
import { Cursor } from '../storage/cursor.js';
import { TableKind } from '../storage/schema.js';
import type { SortedTable } from '../storage/sorted-table.js';
import type { Store } from '../store/store.js';
import { type ActiveGraph, WITHIN_TOP } from './plan.js';

/** How many solutions a pattern has on its own, and how many distinct values each variable takes in them. */
export interface Size {
  rows: number;
  distinct: Map<Variable, number>;
}

const FILTER_SELECTIVITY = 0.25;
const CUTOFF_SELECTIVITY = 0.02;
/** A repeated path is taken to reach this many times what one step does. */
const PATH_GROWTH = 4;
const PREDICATES_SAMPLED = 32;

/** The share of the rows that a condition is taken to keep. */
export function selectivityOf(condition: Expression): number {
  return condition.type === 'call' && condition.name === WITHIN_TOP ? CUTOFF_SELECTIVITY : FILTER_SELECTIVITY;
}

/** The size of a join, taking the smaller set of values of each shared variable to lie within the larger. */
export function joinSize(left: Size, right: Size): Size {
  let rows = left.rows * right.rows;
  const distinct = new Map(left.distinct);
  for (const [variable, own] of right.distinct) {
    const other = distinct.get(variable);
    if (other !== undefined) rows /= Math.max(own, other, 1);
    distinct.set(variable, Math.min(own, other ?? own));
  }
  return { rows, distinct };
}

export const UNIT_SIZE: Size = { rows: 1, distinct: new Map() };

function sizeOver(rows: number, variables: Iterable<Variable>, known?: Size): Size {
  const distinct = new Map<Variable, number>();
  for (const variable of variables) distinct.set(variable, Math.min(rows, known?.distinct.get(variable) ?? rows));
  return { rows, distinct };
}

export class Statistics {
  private readonly known = new WeakMap<Pattern, Size>();

  constructor(readonly store: Store) {}

  /** @param constants variables that are known to hold one term, which makes their count exact */
  ofTriple(triple: Triple, graph: ActiveGraph, constants?: ReadonlyMap<Variable, Term>): Size {
    const places = [triple.subject, triple.predicate, triple.object] as string[];
    if (graph.type === 'named') places.push(graph.name);
    const ids = places.map((place) => {
      const term = isVariable(place) ? constants?.get(place) : place;
      return term === undefined ? 0 : this.store.dictionary.idOf(term) || -1;
    });
    const [rows, ...keys] = ids.includes(-1) ? [0, 1, 1, 1, 1] : this.count(ids, graph);
    const distinct = new Map<Variable, number>();
    for (const [position, place] of places.entries()) {
      if (isVariable(place)) distinct.set(place, ids[position] !== 0 ? 1 : Math.max(1, Math.min(rows, keys[position])));
    }
    return { rows, distinct };
  }

  ofGraphs(name: Variable): Size {
    return sizeOver(this.store.tables.get(TableKind.graphs).rows, [name]);
  }

  /** A node stands under one graph only, so the result is kept by node. */
  ofPattern(pattern: Pattern, graph: ActiveGraph): Size {
    let size = this.known.get(pattern);
    if (!size) {
      size = this.estimate(pattern, graph);
      this.known.set(pattern, size);
    }
    return size;
  }

  private estimate(pattern: Pattern, graph: ActiveGraph): Size {
    const of = (input: Pattern): Size => this.ofPattern(input, graph);
    const resized = (rows: number, known?: Size): Size => sizeOver(rows, possibleVariables(pattern), known);
    const joined = (sizes: Size[]): Size => {
      const size = sizes.reduce(joinSize, UNIT_SIZE);
      return resized(size.rows, size);
    };
    switch (pattern.type) {
      case 'bgp':
        return joined(pattern.triples.map((triple) => this.ofTriple(triple, graph)));
      case 'join':
        return joined(pattern.inputs.map(of));
      case 'path':
        return this.ofPath(pattern, graph);
      case 'union':
        return unionSize(pattern.inputs.map(of));
      case 'leftJoin': {
        const size = joinSize(of(pattern.left), of(pattern.right));
        const distinct = new Map([...size.distinct, ...of(pattern.left).distinct]);
        return { rows: Math.max(size.rows, of(pattern.left).rows), distinct };
      }
      case 'minus':
        return of(pattern.left);
      case 'filter':
        return { ...of(pattern.input), rows: of(pattern.input).rows * FILTER_SELECTIVITY };
      case 'values':
        return resized(pattern.rows.length);
      case 'graph': {
        const size = this.ofPattern(pattern.input, { type: 'named', name: pattern.name });
        const graphs = isVariable(pattern.name) ? this.store.tables.get(TableKind.graphs).rows : 1;
        return resized(size.rows, { rows: 0, distinct: new Map([[pattern.name, graphs], ...size.distinct]) });
      }
      case 'group':
        return resized(groupCount(of(pattern.input), pattern.keys), of(pattern.input));
      case 'distinct':
        return resized(groupCount(of(pattern.input), possibleVariables(pattern)), of(pattern.input));
      case 'slice':
        return resized(Math.min(of(pattern.input).rows, pattern.limit ?? Number.POSITIVE_INFINITY), of(pattern.input));
      case 'get':
        return resized(1);
      default:
        return resized(of(pattern.input).rows, of(pattern.input));
    }
  }

  private ofPath({ subject, path, object }: PatternOf<'path'>, graph: ActiveGraph): Size {
    const steps = (from: string, part: Path, to: string): Size[] => {
      if (part.type === 'inverse') return steps(to, part.path, from);
      if ('paths' in part) return part.paths.flatMap((leg) => steps(from, leg, to));
      if ('path' in part) return steps(from, part.path, to);
      return [
        this.ofTriple({ subject: from, predicate: part.type === 'link' ? part.predicate : '?', object: to }, graph),
      ];
    };
    const { rows, distinct } = unionSize(steps(subject as string, path, object as string));
    distinct.delete('?');
    const growth = path.type === 'zeroOrOne' ? 1 : PATH_GROWTH;
    const isOpen = isVariable(subject) && isVariable(object);
    if (!isOpen) return sizeOver(rows * growth + 1, distinct.keys());
    if (path.type === 'oneOrMore') return { rows: rows * growth, distinct };
    // Every node of the graph reaches itself.
    const nodes = this.store.dictionary.size;
    return { rows: rows * growth + nodes, distinct: sizeOver(nodes, distinct.keys()).distinct };
  }

  /** For ids of subject, predicate, object and graph (0 when free): the rows, then the distinct ids in each place. */
  private count([subject, predicate, object, name = 0]: number[], graph: ActiveGraph): number[] {
    const { tables } = this.store;
    const totals = [0, 0, 0, 0, 0];
    const add = (p: number, weight: number): void => {
      const spaces: [SortedTable, number][][] = [];
      if (graph.type === 'default' || (graph.type === 'merged' && graph.graphs === 'all')) {
        spaces.push([
          [tables.get(TableKind.subjectObject, p), subject],
          [tables.get(TableKind.objectSubject, p), object],
        ]);
      }
      if (graph.type !== 'default') {
        spaces.push([
          [tables.get(TableKind.subjectObjectGraph, p), subject],
          [tables.get(TableKind.objectGraphSubject, p), object],
          [tables.get(TableKind.graphSubjectObject, p), name],
        ]);
      }
      for (const orders of spaces) {
        const all = orders[0][0].rows;
        if (all === 0) continue;
        const counts = orders.flatMap(([table, id]) => (id === 0 ? [] : table.count(id)));
        const rows = counts.reduce((product, count) => (product * count) / all, all);
        totals[0] += weight * Math.max(rows, Math.min(1, ...counts));
        totals[1] = Math.max(totals[1], orders[0][0].keys);
        totals[2] += weight;
        totals[3] = Math.max(totals[3], orders[1][0].keys);
        totals[4] = Math.max(totals[4], orders[2]?.[0].keys ?? 1);
      }
    };
    if (predicate !== 0) {
      add(predicate, 1);
      return totals;
    }
    const index = [
      [TableKind.subjectPredicate, subject],
      [TableKind.objectPredicate, object],
      [TableKind.graphPredicate, name],
    ].find(([, id]) => id !== 0) as [TableKind, number] | undefined;
    if (!index) return this.countEverything(graph);
    const predicates = new Cursor(tables.get(index[0])).seconds(index[1]);
    const stride = Math.ceil(predicates.length / PREDICATES_SAMPLED);
    for (let i = 0; i < predicates.length; i += stride) add(predicates[i], stride);
    return totals;
  }

  private countEverything(graph: ActiveGraph): number[] {
    const { tables, quads } = this.store;
    const space = graph.type === 'default' ? 'default' : 'named';
    return [
      graph.type === 'merged' ? quads.count : quads.countIn(space),
      tables.get(TableKind.subjectPredicate).keys,
      quads.predicateSizes(space).size,
      tables.get(TableKind.objectPredicate).keys,
      tables.get(TableKind.graphs).rows,
    ];
  }
}

function unionSize(sizes: Size[]): Size {
  const total: Size = { rows: 0, distinct: new Map() };
  for (const { rows, distinct } of sizes) {
    total.rows += rows;
    for (const [variable, count] of distinct) total.distinct.set(variable, count + (total.distinct.get(variable) ?? 0));
  }
  return total;
}

export function groupCount({ rows, distinct }: Size, keys: Iterable<Variable>): number {
  let groups = 1;
  for (const key of keys) groups *= distinct.get(key) ?? 1;
  return Math.max(1, Math.min(rows, groups));
}
