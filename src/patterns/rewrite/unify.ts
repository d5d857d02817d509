// Whether a query's algebra is a definition's, up to the names of variables and the order of what commutes.
import {
  type Expression,
  isHidden,
  isVariable,
  type Pattern,
  type Triple,
  type Variable,
} from '../../algebra/algebra.js';
import { conjuncts } from '../../plan/normalise.js';

/** The search is exponential on patterns of many like triples, and gives up after this many comparisons. */
const MAX_STEPS = 5000;
/** Fields that hold no term, though their text may look like one. */
const OPAQUE_FIELDS = new Set(['type', 'separator', 'rows', 'path']);

type Node = Record<string, unknown>;
/** The rest of the comparison. Names are unbound again when it fails. */
type Rest = () => boolean;

export class Unifier {
  /** From our variables to theirs, one to one, and from our parameters to their constants. */
  readonly names = new Map<Variable, string>();
  private readonly taken = new Set<Variable>();
  private steps = 0;

  constructor(private readonly parameters: readonly Variable[] = []) {}

  /** Whether, for some `names`, the two are the same and `rest` holds. */
  same(ours: unknown, theirs: unknown, rest: Rest): boolean {
    if (++this.steps > MAX_STEPS) return false;
    if (typeof ours === 'string' && typeof theirs === 'string') return this.sameTerm(ours, theirs, rest);
    if (typeof ours !== 'object' || typeof theirs !== 'object' || !ours || !theirs) return ours === theirs && rest();
    if (Array.isArray(ours) || Array.isArray(theirs)) {
      return (
        Array.isArray(ours) &&
        Array.isArray(theirs) &&
        ours.length === theirs.length &&
        this.inOrder(ours, theirs, rest)
      );
    }
    return this.sameNode(ours as Node, theirs as Node, rest);
  }

  /** Whether each of ours is the same as another one of theirs. `rest` gets those of theirs that are left. */
  among<Item>(ours: unknown[], theirs: Item[], rest: (left: Item[]) => boolean, from = 0): boolean {
    if (from === ours.length) return rest(theirs);
    return theirs.some((item, position) =>
      this.same(ours[from], item, () => this.among(ours, theirs.toSpliced(position, 1), rest, from + 1)),
    );
  }

  private inOrder(ours: unknown[], theirs: unknown[], rest: Rest, from = 0): boolean {
    if (from === ours.length) return rest();
    return this.same(ours[from], theirs[from], () => this.inOrder(ours, theirs, rest, from + 1));
  }

  private inAnyOrder(ours: unknown[], theirs: unknown[], rest: Rest): boolean {
    return ours.length === theirs.length && this.among(ours, theirs, rest);
  }

  private sameNode(ours: Node, theirs: Node, rest: Rest): boolean {
    const both = (test: (node: Node) => boolean): boolean => test(ours) && test(theirs);
    if (both(({ type }) => type === 'variable' || type === 'term')) {
      return this.same(ours.variable ?? ours.term, theirs.variable ?? theirs.term, rest);
    }
    if (both(({ type }) => type === 'bgp' || type === 'join')) {
      return this.inAnyOrder(factorsOf(ours as Pattern), factorsOf(theirs as Pattern), rest);
    }
    if (both(({ type, name }) => type === 'call' && name === '&&')) {
      return this.inAnyOrder(conjuncts(ours as Expression), conjuncts(theirs as Expression), rest);
    }
    if (both(({ type }) => type === 'union'))
      return this.inAnyOrder(ours.inputs as Node[], theirs.inputs as Node[], rest);
    const fields = Object.keys({ ...ours, ...theirs });
    const differs = (field: string): boolean =>
      ours[field] !== theirs[field] && JSON.stringify(ours[field]) !== JSON.stringify(theirs[field]);
    if (fields.some((field) => OPAQUE_FIELDS.has(field) && differs(field))) return false;
    const [own, other] = [ours, theirs].map((node) =>
      fields.filter((it) => !OPAQUE_FIELDS.has(it)).map((it) => node[it]),
    );
    return this.inOrder(own, other, rest);
  }

  private sameTerm(ours: string, theirs: string, rest: Rest): boolean {
    const known = isVariable(ours) ? this.names.get(ours) : ours;
    if (known !== undefined) return known === theirs && rest();
    // A blank node does not stand for a variable, since `COUNT(DISTINCT *)` tells them apart.
    const fits = this.parameters.includes(ours)
      ? !isVariable(theirs)
      : isVariable(theirs) && !this.taken.has(theirs) && isHidden(ours) === isHidden(theirs);
    if (!fits) return false;
    this.names.set(ours, theirs);
    this.taken.add(theirs);
    if (rest()) return true;
    this.names.delete(ours);
    this.taken.delete(theirs);
    return false;
  }
}

function factorsOf(pattern: Pattern): (Pattern | Triple)[] {
  if (pattern.type === 'bgp') return pattern.triples;
  return pattern.type === 'join' ? pattern.inputs.flatMap(factorsOf) : [pattern];
}
