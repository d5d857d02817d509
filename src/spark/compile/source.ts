// What the compiler knows of the data. Codes are decimal strings.
import type { Term } from '../../rdf/term.js';
import type { Files } from '../sql.js';

export interface PredicateSummary {
  quads: number;
  literals: number;
  /** Estimates of how many are distinct. */
  subjects: number;
  objects: number;
  /** Its `predicate_group` folder. */
  group: string;
  /** Those that hold its quads. */
  partitions: number[];
  /** Those that hold quads about its objects. */
  objectPartitions: number[];
}

export interface Summary {
  quads: number;
  namedQuads: number;
  graphs: number;
  /** Those that hold any quad. */
  partitions: number[];
  predicates: Record<string, PredicateSummary>;
  /** The class index: where the instances of a class lie. It may leave out rare classes. */
  classes: Record<string, { quads: number; partitions: number[] }>;
}

export interface Source {
  triples: Files;
  graphs: Files;
  summary: Summary;
  /** For the IRIs and blank nodes of the pattern. One without a code is not in the data. */
  codes: ReadonlyMap<Term, string>;
  selectsPartitions: boolean;
}

export const RDF_TYPE_CODE = '9';
