import type { Localized } from '@traqula/core';
import type * as Ast from '@traqula/rules-sparql-1-2';
import type { Variable } from '../../src/algebra/algebra.js';
import type { ErrorCode, SparqlpError } from '../../src/errors.js';
import { isAbsoluteIri } from '../../src/input/term-rules.js';
import { resolveReference } from '../../src/rdf/iri.js';
import { blank, iri, languageLiteral, literal, type Term } from '../../src/rdf/term.js';
import type { Syntax } from '../parser.js';
import { errorAt } from '../syntax-errors.js';
import { isAnonymous, type NameNode, offsetOf } from '../syntax-tree.js';

export interface ParseOptions {
  baseIri?: string;
  /** The variables that an index returns. Only a `*` over a `{ GET … }` asks, and is refused without an answer. */
  columnsOf?: (indexName: string) => readonly Variable[] | undefined;
}

/** What the translation of one request keeps: the prologue so far, and the names it has given out. */
export class Context {
  base: string | undefined;
  private readonly prefixes = new Map<string, string>();
  private readonly blankVariables = new Map<string, { variable: Variable; block: object }>();
  private readonly inventedLabels = new Map<string, string>();
  private variableCount = 0;
  private labelCount = 0;

  constructor(
    readonly syntax: Syntax,
    readonly options: ParseOptions,
  ) {
    this.base = options.baseIri || undefined;
  }

  error(node: Localized, reason: string, code?: ErrorCode): SparqlpError {
    return errorAt(this.syntax.text, offsetOf(node), reason, code);
  }

  declare(declaration: Ast.ContextDefinition): void {
    if (declaration.subType === 'base') this.base = this.iriValue(declaration.value);
    if (declaration.subType === 'prefix') this.prefixes.set(declaration.key, this.iriValue(declaration.value));
  }

  resolve(reference: string, node: Localized): string {
    if (isAbsoluteIri(reference)) return reference;
    if (this.base && isAbsoluteIri(this.base)) return resolveReference(reference, this.base);
    throw this.error(node, `the relative IRI ${iri(reference)} needs a BASE, or write it in full`);
  }

  expand(prefix: string, local: string, node: Localized): string {
    const namespace = this.prefixes.get(prefix);
    if (namespace === undefined) throw this.error(node, `unknown prefix '${prefix}:'`);
    if (!local.includes('\\')) return namespace + local;
    if (local.includes('\\\\')) throw this.error(node, 'a prefixed name cannot hold a backslash');
    return namespace + local.replaceAll('\\', '');
  }

  iriValue(node: Ast.TermIri): string {
    return 'prefix' in node ? this.expand(node.prefix, node.value, node) : this.resolve(node.value, node);
  }

  indexName(name: NameNode): string {
    return typeof name === 'string' ? name : this.iriValue(name);
  }

  term(node: Ast.TermIri | Ast.TermLiteral | Ast.TermVariable): Term | Variable {
    if (node.subType === 'variable') return `?${node.value}`;
    if (node.subType === 'namedNode') return iri(this.iriValue(node));
    const { value, langOrIri } = node;
    if (typeof langOrIri !== 'string') return literal(value, langOrIri && this.iriValue(langOrIri));
    const [language, direction] = langOrIri.split('--');
    if (direction === undefined || direction === 'ltr' || direction === 'rtl') {
      return languageLiteral(value, language, direction);
    }
    throw this.error(node, `a base direction is ltr or rtl, not '${direction}'`);
  }

  hiddenVariable(): Variable {
    return `?.${this.variableCount++}`;
  }

  /** `block` stands for the basic graph pattern, which is the whole scope of a label. */
  blankVariable(node: Ast.TermBlank, block: object): Variable {
    const known = this.blankVariables.get(node.label) ?? { variable: this.hiddenVariable(), block };
    if (known.block !== block) {
      throw this.error(node, `the blank node _:${node.label} is already used in another basic graph pattern`);
    }
    this.blankVariables.set(node.label, known);
    return known.variable;
  }

  startOperation(): void {
    this.blankVariables.clear();
  }

  blankNode(node: Ast.TermBlank): Term {
    if (!isAnonymous(node)) return blank(node.label);
    let label = this.inventedLabels.get(node.label);
    while (label === undefined || this.syntax.writtenLabels.has(label)) label = `b${this.labelCount++}`;
    this.inventedLabels.set(node.label, label);
    return blank(label);
  }
}
