// A physical plan: a pipeline of steps, each of which extends, drops or regroups the rows that reach it.
// It names terms and variables, not ids, so until sources are selected it holds for any state of the store.
import type { Aggregate, Expression, Path, Pattern, Variable } from '../algebra/algebra.js';
import type { Term } from '../rdf/term.js';

/** Where a triple pattern is matched. */
export type ActiveGraph =
  | { type: 'default' }
  | { type: 'named'; name: Term | Variable }
  /** A triple that several of the graphs hold counts once. `all` takes in the default graph. */
  | { type: 'merged'; graphs: Term[] | 'all' };

/** Names the function in expression/equality-key.ts, which only the planner calls. */
export const EQUALITY_KEY = 'equality-key';

/**
 * Names a condition that only the planner makes, of a sort's first key and the sort's `cutoff`. It may drop the rows
 * that sort beyond those which a LIMIT wants.
 */
export const WITHIN_TOP = 'within-top';

/** A comparison of a match's object with a constant expression, or WITHIN_TOP with its label. */
export interface Bound {
  name: string;
  limit: Expression;
}

/** An expression with a pipeline for each EXISTS in it. */
export interface Formula {
  expression: Expression;
  exists: Map<Pattern, Existence>;
}

/** `formula` computes the operand, which with DISTINCT is a variable. */
export type PlannedAggregate = Aggregate & { formula?: Formula };

/** Whether `steps` give anything for a row, which depends on its `inputs` alone. */
export interface Existence {
  steps: Step[];
  inputs: Variable[];
}

/** A pipeline that runs on its own, once for each combination of its `seeds`, the only bindings that it sees. */
export interface Subplan {
  steps: Step[];
  seeds: Variable[];
  /** Without seeds, it may start from rows of these instead, and then gives the solutions that have their values. */
  keys: Variable[];
  outputs: Variable[];
}

/**
 * What source selection allows a match to leave unread. It is a permission and not a filter: rows outside
 * may still be given, since later steps drop them.
 */
export interface Sources {
  /** Id ranges, as ascending pairs of first and last id. */
  subjects?: Int32Array;
  objects?: Int32Array;
  /** For an unbound predicate, the ids that can match, ascending. */
  predicates?: Int32Array;
  /** For explain. */
  partitions: number[];
}

export type StepOperation =
  /** No variable stands twice in it. */
  | {
      type: 'match';
      subject: Term | Variable;
      predicate: Term | Variable;
      object: Term | Variable;
      graph: ActiveGraph;
      sources?: Sources;
      /** What the next steps filter by. Like `sources`, it is a permission to skip rows. */
      bounds?: Bound[];
      /** Variables that no later step reads. Matches that differ only in them may come as one row. */
      unread?: Variable[];
      /** Where such a row says how many matches it stands for; unbound means one. */
      weight?: Variable;
    }
  /** `fixed` ends count as constants, which a path of length zero matches even when the graph lacks them. */
  | { type: 'path'; subject: Term | Variable; path: Path; object: Term | Variable; graph: ActiveGraph; fixed: boolean }
  /** Binds or checks the name of a named graph. */
  | { type: 'graphs'; name: Term | Variable }
  | { type: 'values'; variables: Variable[]; rows: (Term | null)[][] }
  /** `shared` are the outputs that incoming rows may bind too. */
  | { type: 'join' | 'minus'; subplan: Subplan; shared: Variable[] }
  | { type: 'optional'; steps: Step[] }
  | { type: 'union'; branches: Step[][] }
  | { type: 'filter'; condition: Formula }
  /**
   * Where the variable is bound already, it keeps the rows on which the two agree. With the `cutoff` of a sort, it
   * makes that sort's first key, and drops the rows beyond it.
   */
  | { type: 'bind'; variable: Variable; formula: Formula; cutoff?: Term }
  /** `inScope` is what `*` stands for. A row counts by the product of its `weights`. */
  | { type: 'group'; keys: Variable[]; aggregates: PlannedAggregate[]; inScope: Variable[]; weights: Variable[] }
  /** Only `carried` variables leave it. With `top`, so do only that many rows. */
  | {
      type: 'order';
      keys: { variable: Variable; descending: boolean }[];
      carried: Variable[];
      top?: number;
      cutoff?: Term;
    }
  | { type: 'distinct'; variables: Variable[] }
  | { type: 'slice'; offset: number; limit?: number };

export type Step = StepOperation & {
  /** The rows that the planner expects to leave the step. */
  estimate: number;
};

export type StepOf<Type extends Step['type']> = Step & { type: Type };

export interface Plan {
  steps: Step[];
  /** The named graphs of the dataset, when it is not simply all of the store's. */
  namedGraphs?: Term[];
  /** Roughly, the rows that all steps together will handle. */
  cost: number;
}
