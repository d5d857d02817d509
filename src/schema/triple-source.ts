// What schema discovery and partitioning read: triples as ids, a predicate at a time, with all graphs merged.
import { ColumnBuilder, NO_IDS, rowNumbers } from '../columns/columns.js';
import { FIXED_TERMS } from '../dictionary/fixed-terms.js';
import type { Interner } from '../dictionary/interner.js';
import { PAGE_MASK } from '../dictionary/page.js';
import type { TermList } from '../dictionary/term-list.js';
import type { Term } from '../rdf/term.js';
import { OWL, RDF, RDFS } from '../rdf/vocabulary.js';
import { TableKind } from '../storage/schema.js';
import type { GroupedQuads, QuadGroup } from '../store/grouped-quads.js';
import type { Store } from '../store/store.js';

export interface TripleSource {
  /** The highest id. */
  size: number;
  /** In ascending order. */
  predicates: number[];
  /** This source's id for each of `FIXED_TERMS`. */
  fixedIds: Int32Array;
  /** In any order, and a pair may come more than once. */
  pairsOf(predicate: number): [subjects: Int32Array, objects: Int32Array];
  /** Triple terms count too: like literals, they are values and never subjects. */
  isLiteral(id: number): boolean;
  termOf(id: number): Term;
}

export function fixedId(source: TripleSource, iri: string): number {
  return source.fixedIds[FIXED_TERMS.indexOf(`<${iri}>`)];
}

/** Whether a term is of RDF, RDFS or OWL, which say nothing of what an entity is. */
export function isPrimitive(term: Term): boolean {
  return [RDF, RDFS, OWL].some((namespace) => term.startsWith(namespace, 1));
}

/** Quads that a load holds in memory. */
export function chunkSource(terms: Interner, quads: GroupedQuads, check: () => void): TripleSource {
  const fixedIds = Int32Array.from(FIXED_TERMS, (term) => terms.intern(term));
  const groups = new Map<number, QuadGroup[]>();
  for (const group of quads.list()) groups.set(group.predicate, [...(groups.get(group.predicate) ?? []), group]);
  return {
    size: terms.size,
    predicates: [...groups.keys()],
    fixedIds,
    pairsOf(predicate) {
      check();
      const [one = [NO_IDS, NO_IDS], other = [NO_IDS, NO_IDS]] = groups.get(predicate)?.map((it) => it.columns()) ?? [];
      return [joined(other[0], one[0]), joined(other[1], one[1])];
    },
    isLiteral: (id) => isLiteralAt(terms.list, id),
    termOf: (id) => terms.list.textOf(id),
  };
}

/** Inside a transaction, and void once the store is written to. */
export function storeSource({ tables, dictionary, quads }: Store, check: () => void): TripleSource {
  const [inDefault, inNamed] = [quads.predicateSizes('default'), quads.predicateSizes('named')];
  return {
    size: dictionary.size,
    predicates: [...new Set([...inDefault.keys(), ...inNamed.keys()])].sort((a, b) => a - b),
    fixedIds: rowNumbers(FIXED_TERMS.length + 1).subarray(1),
    pairsOf(predicate) {
      check();
      const read = (kind: TableKind): Int32Array[] => tables.get(kind, predicate).readAll();
      const own = inDefault.has(predicate) ? read(TableKind.subjectObject) : [NO_IDS, NO_IDS];
      if (!inNamed.has(predicate)) return [own[0], own[1]];
      const named = read(TableKind.subjectObjectGraph);
      return [joined(own[0], named[0]), joined(own[1], named[1])];
    },
    isLiteral: (id) => isLiteralAt(dictionary.terms.pageOf(id), id & PAGE_MASK),
    termOf: (id) => dictionary.termOf(id),
  };
}

function isLiteralAt({ bytes, offsets }: TermList, entry: number): boolean {
  const start = offsets[entry];
  return bytes[start] === 0x22 || (bytes[start] === 0x3c && bytes[start + 1] === 0x3c);
}

function joined(first: Int32Array, second: Int32Array): Int32Array {
  if (first.length === 0) return second;
  const column = new ColumnBuilder();
  column.append(first);
  column.append(second);
  return column.build();
}
