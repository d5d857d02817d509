// What a SPARQLP text asks for: a query, an update, or a statement about a pattern index.
import { SparqlpError } from '../errors.js';
import type { Term } from '../rdf/term.js';
import type { Pattern, Quad, Triple, Variable } from './algebra.js';

/** FROM and FROM NAMED, USING and USING NAMED, or the protocol's parameters. */
export interface Dataset {
  defaultGraphs: Term[];
  namedGraphs: Term[];
}

interface QueryBase {
  /** The WHERE clause under its solution modifiers. */
  pattern: Pattern;
  dataset?: Dataset;
}

/** `pattern` is slice? (distinct? (project (order? …))), and `variables` is that projection. */
export interface SelectQuery extends QueryBase {
  type: 'select';
  variables: Variable[];
}

export type Query =
  | SelectQuery
  | (QueryBase & { type: 'ask' })
  /** Blank nodes in a template stay blank nodes: each solution gets fresh ones. */
  | (QueryBase & { type: 'construct'; template: Triple[] })
  | (QueryBase & { type: 'describe'; resources: (Term | Variable)[] });

/** An IRI, or a keyword. */
export type GraphTarget = Term | 'default' | 'named' | 'all';

export type UpdateOperation =
  | { type: 'insertData' | 'deleteData'; quads: Quad[] }
  /** DELETE WHERE arrives in this form too. `with` is not yet applied to the templates or the pattern. */
  | { type: 'modify'; delete: Quad[]; insert: Quad[]; pattern: Pattern; with?: Term; using?: Dataset }
  | { type: 'load'; source: Term; graph?: Term; silent: boolean }
  | { type: 'clear' | 'drop'; target: GraphTarget; silent: boolean }
  | { type: 'create'; graph: Term; silent: boolean }
  | { type: 'add' | 'move' | 'copy'; from: Term | 'default'; to: Term | 'default'; silent: boolean };

export interface Update {
  type: 'update';
  operations: UpdateOperation[];
}

/** An index's name is a bare name as written, or an IRI without its angle brackets. */
export interface Define {
  type: 'define';
  name: string;
  replace: boolean;
  parameters: Variable[];
  query: SelectQuery;
  /** The WHERE clause: the very node within `query.pattern` that a GET restricts to its key. */
  body: Pattern;
}

export interface Get {
  type: 'get';
  name: string;
  arguments: Term[];
  offset: number;
  limit?: number;
}

export type IndexStatement =
  Define | Get | { type: 'refresh'; name: string } | { type: 'undefine'; name: string; silent: boolean };

export type Request = Query | Update | IndexStatement;

/** @param dataset what the protocol's parameters name beside a GET */
export function refuseDatasetOfGet(dataset: Dataset | undefined): void {
  if (dataset) throw new SparqlpError('bad-request', "GET reads its definition's dataset, and takes no other");
}
