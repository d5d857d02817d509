// The SPARQL algebra (section 18 of the specification) as plain data, so that it can be cached, stored and
// passed between threads. Unlike Comunica's quad algebra it keeps GRAPH as an operator, which empty groups,
// subqueries and aggregates need. Nodes are never changed in place.
import type { Term } from '../rdf/term.js';

/**
 * `?name`. Variables that the translation invents (for blank nodes in patterns, aggregates and the like)
 * start with `?.`, which no query can spell, and are unique within a request.
 */
export type Variable = string;

/** A nested `Triple` is a triple term that holds a variable (or, in a template, a blank node). */
export type PatternTerm = Term | Variable | Triple;

export interface Triple {
  subject: PatternTerm;
  predicate: Term | Variable;
  object: PatternTerm;
}

export interface Quad extends Triple {
  /** Absent for the default graph. */
  graph?: Term | Variable;
}

export type Path =
  | { type: 'link'; predicate: Term }
  | { type: 'inverse' | 'zeroOrMore' | 'oneOrMore' | 'zeroOrOne'; path: Path }
  | { type: 'sequence' | 'alternative'; paths: Path[] }
  /** Forward edges only: `!(a|^b)` is an alternative of a negated set and an inverse one. */
  | { type: 'negated'; predicates: Term[] };

export type Expression =
  | { type: 'term'; term: Term }
  | { type: 'variable'; variable: Variable }
  /**
   * `name` is an operator (`||` `&&` `!` `=` `!=` `<` `>` `<=` `>=` `+` `-` `*` `/` `uplus` `uminus` `in` `notin`),
   * a built-in's keyword in lower case (`isuri` and `uri` arrive as `isiri` and `iri`), or an `<iri>`.
   * `||` and `&&` take two or more operands. `iri` takes the base IRI, as a second operand, when there is one.
   * `bnode` with a label may take a second one too: a blank node that stands for the solution.
   */
  | { type: 'call'; name: string; operands: Expression[] }
  /** NOT EXISTS is `!` of this. */
  | { type: 'exists'; pattern: Pattern };

export interface Aggregate {
  variable: Variable;
  name: 'count' | 'sum' | 'avg' | 'min' | 'max' | 'sample' | 'group_concat';
  distinct: boolean;
  /** Absent for `COUNT(*)`. */
  operand?: Expression;
  separator?: string;
}

export interface OrderKey {
  expression: Expression;
  descending: boolean;
}

export type Pattern =
  /** With no triples, the one empty solution. */
  | { type: 'bgp'; triples: Triple[] }
  /** Top-level links, inverses and sequences are already triples and joins. */
  | { type: 'path'; subject: PatternTerm; path: Path; object: PatternTerm }
  | { type: 'join'; inputs: Pattern[] }
  | { type: 'union'; inputs: Pattern[] }
  | { type: 'leftJoin'; left: Pattern; right: Pattern; condition?: Expression }
  | { type: 'minus'; left: Pattern; right: Pattern }
  | { type: 'filter'; input: Pattern; condition: Expression }
  | { type: 'extend'; input: Pattern; variable: Variable; expression: Expression }
  /** `null` is UNDEF. */
  | { type: 'values'; variables: Variable[]; rows: (Term | null)[][] }
  | { type: 'graph'; name: Term | Variable; input: Pattern }
  /** `text` is the braced body as standard SPARQL that needs no prologue. */
  | { type: 'service'; endpoint: Term | Variable; silent: boolean; input: Pattern; text: string }
  /** `{ GET name(arguments) }` in the place of a subquery. */
  | { type: 'get'; name: string; arguments: (Term | Variable)[]; offset: number; limit?: number }
  /** Keys that are expressions are bound by an `extend` below. No keys means the one implicit group. */
  | { type: 'group'; input: Pattern; keys: Variable[]; aggregates: Aggregate[] }
  | { type: 'order'; input: Pattern; keys: OrderKey[] }
  | { type: 'project'; input: Pattern; variables: Variable[] }
  /** REDUCED permits keeping every duplicate, and so has no node. */
  | { type: 'distinct'; input: Pattern }
  | { type: 'slice'; input: Pattern; offset: number; limit?: number };

export type PatternOf<Type extends Pattern['type']> = Extract<Pattern, { type: Type }>;

export function isVariable(term: PatternTerm): term is Variable & `?${string}` {
  return typeof term === 'string' && term[0] === '?';
}

/** Whether the translation invented this variable; such variables are no part of `*`. */
export function isHidden(variable: Variable): boolean {
  return variable[1] === '.';
}
