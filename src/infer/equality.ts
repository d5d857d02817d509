// The owl:sameAs rules that, as joins, would repeat each conclusion once for every member of a clique.
import { ColumnBuilder } from '../columns/columns.js';
import { sortDistinct } from '../columns/sort.js';
import type { Facts, Order } from './facts.js';
import { type Delta, distinct } from './rule.js';

/**
 * Makes one of a key's values the same as each other one. Symmetry and transitivity do the rest.
 * @param order `bySubject` for a functional property, `byObject` for an inverse functional one
 */
export function equateValues(facts: Facts, property: number, order: Order, delta: Delta | undefined): void {
  const sameAs = facts.id('owl:sameAs');
  const cursor = facts.cursor(property, order);
  const [keys] = delta ? delta.rows(property, order) : cursor.table.readAll();
  for (const key of distinct(keys)) {
    const values = cursor.seconds(key);
    if (values.length < 2) continue;
    const resources = values.filter((value) => facts.isResource(value));
    for (const other of resources) facts.conclude(resources[0], sameAs, other);
  }
}

/** Whatever is used as a predicate is a property, and so a subproperty of what it is the same as. */
export function equatePredicates(facts: Facts): void {
  const sameAs = facts.cursor(facts.id('owl:sameAs'));
  if (sameAs.table.rows === 0) return;
  const subPropertyOf = facts.id('rdfs:subPropertyOf');
  for (const predicate of facts.predicates) {
    for (const other of sameAs.seconds(predicate)) facts.conclude(predicate, subPropertyOf, other);
  }
}

/** Repeats each triple for all that is the same as its subject and its object. owl:sameAs must be closed. */
export function replaceEquals(facts: Facts, delta: Delta | undefined): void {
  const sameAs = facts.id('owl:sameAs');
  if (facts.table(sameAs).rows === 0) return;
  const cliques = new Cliques(facts, sameAs);
  const others = delta?.fromOthers();
  const merged = distinct((others ? others.rows(sameAs) : facts.table(sameAs).readAll())[0]);
  for (const predicate of facts.predicates) {
    if (predicate === sameAs || (merged.length === 0 && !others?.has(predicate))) continue;
    facts.budget.check();
    // Each pair of cliques is spelled out once, however many of its triples are there already.
    const leaders = [new ColumnBuilder(), new ColumnBuilder()];
    const note = (subject: number, object: number): void => {
      const [subjects, objects] = [cliques.of(subject), cliques.of(object)];
      if (subjects.length === 1 && objects.length === 1) return;
      leaders[0].push(subjects[0]);
      leaders[1].push(objects[0]);
    };
    visitRows(facts, predicate, 'bySubject', merged, note);
    visitRows(facts, predicate, 'byObject', merged, (object, subject) => note(subject, object));
    if (others?.has(predicate)) {
      const [subjects, objects] = others.rows(predicate);
      for (let row = 0; row < subjects.length; row++) note(subjects[row], objects[row]);
    }
    const [subjects, objects] = sortDistinct(leaders.map((column) => column.build()));
    for (let row = 0; row < subjects.length; row++) {
      const equals = cliques.of(objects[row]);
      for (const subject of cliques.of(subjects[row])) {
        for (const object of equals) facts.conclude(subject, predicate, object);
      }
    }
  }
}

/** Visits at least the rows that start with one of `keys`, in time that the table's size bounds. */
function visitRows(
  facts: Facts,
  predicate: number,
  order: Order,
  keys: Int32Array,
  visit: (first: number, second: number) => void,
): void {
  const cursor = facts.cursor(predicate, order);
  const sought = cursor.table.keys < keys.length ? distinct(cursor.table.readAll()[0]) : keys;
  for (const key of sought) for (const second of cursor.seconds(key)) visit(key, second);
}

class Cliques {
  private readonly known = new Map<number, number[]>();
  private readonly equals: (id: number) => number[];

  constructor(facts: Facts, sameAs: number) {
    const cursor = facts.cursor(sameAs);
    this.equals = (id) => cursor.seconds(id).filter((other) => other !== id && facts.isResource(other));
  }

  /** A term and the resources that are the same, in one order for all of them. */
  of(id: number): number[] {
    let clique = this.known.get(id);
    if (clique) return clique;
    clique = [id].concat(this.equals(id));
    if (clique.length > 1) for (const member of clique) this.known.set(member, clique);
    return clique;
  }
}
