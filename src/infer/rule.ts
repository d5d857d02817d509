import { ColumnBuilder, lowerBound } from '../columns/columns.js';
import type { Facts, Order, Pairs } from './facts.js';
import type { Name } from './names.js';

/**
 * Concludes all that follows in one step from the facts with at least one premise in `delta`, and may conclude
 * more. On its first turn there is no delta: every fact is new to it.
 */
export type Rule = (facts: Facts, delta: Delta | undefined) => void;

/** Triples that a rule added. */
export interface Addition extends Pairs {
  rule: Rule;
}

/** What has been added since a rule's last turn began. */
export class Delta {
  private readonly byPredicate = new Map<number, Pairs[]>();

  constructor(
    private readonly additions: Addition[],
    private readonly reader: Rule,
  ) {
    for (const pairs of additions) {
      const known = this.byPredicate.get(pairs.predicate);
      if (known) known.push(pairs);
      else this.byPredicate.set(pairs.predicate, [pairs]);
    }
  }

  /** Without the rule's own conclusions, for a rule that would learn nothing more from them. */
  fromOthers(): Delta {
    return new Delta(
      this.additions.filter(({ rule }) => rule !== this.reader),
      this.reader,
    );
  }

  has(predicate: number): boolean {
    return this.byPredicate.has(predicate);
  }

  /** The two columns of an order; with `key`, only the rows that start with it. */
  rows(predicate: number, order: Order = 'bySubject', key?: number): Int32Array[] {
    const [firsts, seconds] = [new ColumnBuilder(), new ColumnBuilder()];
    for (const pairs of this.byPredicate.get(predicate) ?? []) {
      const [a, b] = pairs[order];
      const start = key === undefined ? 0 : lowerBound(a, key, 0, a.length);
      const end = key === undefined ? a.length : lowerBound(a, key + 1, start, a.length);
      firsts.append(a, start, end);
      seconds.append(b, start, end);
    }
    return [firsts.build(), seconds.build()];
  }
}

/** A rule for each property of a class. A property that has just joined the class gets no delta. */
export function forEachProperty(
  type: Name,
  apply: (facts: Facts, property: number, delta: Delta | undefined) => void,
): Rule {
  return (facts, delta) => {
    const joined = new Set(delta?.rows(facts.id('rdf:type'), 'byObject', facts.id(type))[1]);
    for (const property of facts.instancesOf(type)) apply(facts, property, joined.has(property) ? undefined : delta);
  };
}

export function distinct(ids: Int32Array): Int32Array {
  return ids.toSorted().filter((id, row, sorted) => row === 0 || id !== sorted[row - 1]);
}
