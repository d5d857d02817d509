// Traqula's syntax tree, with the nodes that SPARQLP adds.
import type { Localized, SourceLocation } from '@traqula/core';
import type * as Ast from '@traqula/rules-sparql-1-2';
import { AstFactory } from '@traqula/rules-sparql-1-2';
import type { Token } from './tokens.js';

export type NameNode = string | Ast.TermIri;

export interface GetNode extends Localized {
  type: 'get';
  name: NameNode;
  arguments: Ast.Term[];
  limitOffset?: Ast.SolutionModifierLimitOffset;
}

/** Rows are kept as written, so that the translation can report one of the wrong width. */
export interface ValuesNode extends Localized {
  type: 'pattern';
  subType: 'values';
  variables: Ast.TermVariable[];
  rows: (Localized & { terms: (Ast.Term | undefined)[] })[];
}

export type PatternNode = Exclude<Ast.Pattern, Ast.PatternValues> | ValuesNode | GetNode;

export type StatementNode =
  | Ast.Query
  | GetNode
  | { type: 'update'; steps: (Ast.UpdateOperation | Ast.ContextDefinition)[] }
  | { type: 'define'; name: NameNode; replace: boolean; parameters: Ast.TermVariable[]; query: Ast.QuerySelect }
  | { type: 'refresh'; name: NameNode }
  | { type: 'undefine'; name: NameNode; silent: boolean };

export interface RequestNode {
  prologue: Ast.ContextDefinition[];
  statement: StatementNode;
}

/** The nodes of a group. Traqula's types know nothing of the rules that we replace. */
export function membersOf(group: { patterns: Ast.Pattern[] }): PatternNode[] {
  return group.patterns as PatternNode[];
}

export function offsetOf({ loc }: Localized): number {
  return 'start' in loc ? loc.start : 0;
}

/** The label of `[]` and the like starts with a dot, which no written label can. */
export function isAnonymous(node: Ast.TermBlank): boolean {
  return node.label[0] === '.';
}

/** Makes the nodes of one request. It records only where each starts, which is all that messages need. */
export class NodeFactory extends AstFactory {
  readonly writtenLabels = new Set<string>();
  private anonymousCount = 0;

  override sourceLocation(...elements: (Token | Localized | undefined)[]): SourceLocation {
    const first = elements.find((element) => element !== undefined);
    if (first === undefined) return this.gen();
    return 'loc' in first ? first.loc : this.sourceLocationSource(first.startOffset, first.startOffset);
  }

  override dematerialized<Node extends Localized>(node: Node): Node & { loc: never } {
    return node as Node & { loc: never };
  }

  override termBlank(label: string | undefined, loc: SourceLocation): Ast.TermBlank {
    if (label !== undefined) this.writtenLabels.add(label);
    return { type: 'term', subType: 'blankNode', label: label ?? `.${this.anonymousCount++}`, loc };
  }

  /** NOT IN and NOT EXISTS may hold any white space and comments. */
  override formatOperator(operator: string): string {
    return operator.toLowerCase().replace(/\s|#[^\r\n]*/g, '');
  }
}
