// Expands the abbreviations for triples: lists, collections, reified triples, annotations and simple paths.
import type * as Ast from '@traqula/rules-sparql-1-2';
import type { Path, Pattern, PatternTerm, Triple, Variable } from '../../src/algebra/algebra.js';
import { isVariable } from '../../src/algebra/algebra.js';
import { iri, isValidTriple, type Term, tripleTerm } from '../../src/rdf/term.js';
import { RDF } from '../../src/rdf/vocabulary.js';
import { isAnonymous } from '../syntax-tree.js';
import type { Context } from './context.js';

const REIFIES = iri(`${RDF}reifies`);
const REPEATS = { '*': 'zeroOrMore', '+': 'oneOrMore', '?': 'zeroOrOne' } as const;

/** What variables and blank nodes mean in one place. Either function throws where they are not allowed. */
export interface Reading {
  variable(node: Ast.TermVariable): Variable;
  blank(node: Ast.TermBlank): Term | Variable;
}

export function refusing(context: Context, place: string, what: string): (node: Ast.Term) => never {
  return (node) => {
    throw context.error(node, `${place} cannot hold ${what}`);
  };
}

function translateTerm(context: Context, node: Ast.Term, reading: Reading): PatternTerm {
  switch (node.subType) {
    case 'variable':
      return reading.variable(node);
    case 'blankNode':
      return reading.blank(node);
    case 'triple':
      return asTerm({
        subject: translateTerm(context, node.subject, reading),
        predicate: translateVerb(context, node.predicate, reading),
        object: translateTerm(context, node.object, reading),
      });
    default:
      return context.term(node);
  }
}

export function translateVerb(context: Context, node: Ast.TermIri | Ast.TermVariable, reading: Reading): string {
  return node.subType === 'variable' ? reading.variable(node) : context.term(node);
}

function isFixed(term: PatternTerm): term is Term {
  return typeof term === 'string' && !isVariable(term) && term[0] !== '_';
}

/** A triple that RDF does not allow, such as one about a literal, has no form as a `Term`. */
function asTerm(triple: Triple): PatternTerm {
  const { subject, predicate, object } = triple;
  const constant = isFixed(subject) && isFixed(object) && isValidTriple(subject, predicate);
  return constant ? tripleTerm(subject, predicate, object) : triple;
}

/** A value in VALUES or an argument of GET. A blank node label there names a node of the store. */
export function translateConstant(context: Context, node: Ast.Term): Term {
  if (node.subType === 'variable') throw context.error(node, `expected a constant but found ?${node.value}`);
  if (node.subType === 'blankNode') {
    if (isAnonymous(node)) throw context.error(node, 'a blank node needs a label here');
    return context.blankNode(node);
  }
  if (node.subType !== 'triple') return context.term(node);
  const [subject, predicate, object] = [node.subject, node.predicate, node.object].map((part) =>
    translateConstant(context, part),
  );
  if (isValidTriple(subject, predicate)) return tripleTerm(subject, predicate, object);
  throw context.error(node, 'the subject of a triple term is an IRI or a blank node');
}

function translatePath(context: Context, node: Ast.Path): Path {
  switch (node.subType) {
    case 'namedNode':
      return { type: 'link', predicate: context.term(node) };
    case '/':
    case '|': {
      const type = node.subType === '/' ? 'sequence' : 'alternative';
      const parts = node.items.map((item) => translatePath(context, item));
      return { type, paths: parts.flatMap((part) => (part.type === type && 'paths' in part ? part.paths : part)) };
    }
    case '^':
      return { type: 'inverse', path: translatePath(context, node.items[0]) };
    case '!':
      return negatedSet(node.items.map((item) => translatePath(context, item)));
    default:
      return { type: REPEATS[node.subType], path: translatePath(context, node.items[0]) };
  }
}

function negatedSet(members: Path[]): Path {
  const predicatesOf = (paths: Path[]): Term[] => paths.flatMap((path) => (path.type === 'link' ? path.predicate : []));
  const forward = predicatesOf(members);
  const backward = predicatesOf(members.flatMap((member) => (member.type === 'inverse' ? member.path : [])));
  const along: Path = { type: 'negated', predicates: forward };
  const against: Path = { type: 'inverse', path: { type: 'negated', predicates: backward } };
  if (backward.length === 0) return along;
  return forward.length === 0 ? against : { type: 'alternative', paths: [along, against] };
}

/** Terms are read in the order in which they are written, which is the order of `SELECT *`. */
export class TripleExpander {
  readonly triples: Triple[] = [];
  /** The paths that triples cannot express. */
  readonly paths: Pattern[] = [];

  constructor(
    private readonly context: Context,
    private readonly reading: Reading,
  ) {}

  expand(nodes: Ast.BasicGraphPattern): this {
    for (const node of nodes) {
      if (node.type === 'triple') this.statement(node);
      else this.node(node);
    }
    return this;
  }

  private node(node: Ast.GraphNode): PatternTerm {
    if (node.type === 'term') return translateTerm(this.context, node, this.reading);
    const identifier = { ...node.identifier, loc: node.loc };
    if (node.subType === 'reifiedTriple') return this.reify(this.triple(node.triples[0]), identifier);
    const term = this.node(identifier);
    this.expand(node.triples);
    return term;
  }

  private triple(node: Ast.TripleNesting): Triple {
    const subject = this.node(node.subject);
    const predicate = translateVerb(this.context, node.predicate as Ast.TermIri | Ast.TermVariable, this.reading);
    return { subject, predicate, object: this.node(node.object) };
  }

  private reify(triple: Triple, reifier: Ast.Term): PatternTerm {
    const subject = this.node(reifier);
    this.triples.push({ subject, predicate: REIFIES, object: asTerm(triple) });
    return subject;
  }

  private statement(node: Ast.TripleNesting): void {
    if (node.predicate.type === 'path') {
      this.path(this.node(node.subject), translatePath(this.context, node.predicate), this.node(node.object));
      return;
    }
    const triple = this.triple(node);
    this.triples.push(triple);
    let reifier: Ast.Term | undefined;
    for (const annotation of node.annotations ?? []) {
      // A block that follows `~ r` describes r, which already reifies the triple.
      const next = 'val' in annotation ? annotation.val : annotation.identifier;
      if (next !== reifier) this.reify(triple, { ...next, loc: annotation.loc });
      reifier = next;
      if ('triples' in annotation) this.expand(annotation.triples);
    }
  }

  private path(subject: PatternTerm, path: Path, object: PatternTerm): void {
    if (path.type === 'link') this.triples.push({ subject, predicate: path.predicate, object });
    else if (path.type === 'inverse') this.path(object, path.path, subject);
    else if (path.type === 'sequence') {
      let from = subject;
      for (const [index, step] of path.paths.entries()) {
        const to = index === path.paths.length - 1 ? object : this.context.hiddenVariable();
        this.path(from, step, to);
        from = to;
      }
    } else this.paths.push({ type: 'path', subject, path, object });
  }
}

/** The triples of a template or of data, where the grammar allows no path. */
export function translateTemplate(context: Context, node: Ast.PatternBgp, reading: Reading): Triple[] {
  return new TripleExpander(context, reading).expand(node.triples).triples;
}

export function templateReading(context: Context): Reading {
  return { variable: (node) => context.term(node), blank: (node) => context.blankNode(node) };
}
