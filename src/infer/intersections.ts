// owl:intersectionOf. Its list has any length, so each intersection becomes a join of its own.
import type { Facts } from './facts.js';
import { join } from './pattern-rule.js';
import type { Delta } from './rule.js';

export function applyIntersections(facts: Facts, delta: Delta | undefined): void {
  const [type, subClassOf, intersectionOf, first, rest] = (
    ['rdf:type', 'rdfs:subClassOf', 'owl:intersectionOf', 'rdf:first', 'rdf:rest'] as const
  ).map((name) => facts.id(name));
  const mayBeNew = !delta || [intersectionOf, first, rest].some((predicate) => delta.has(predicate));
  if (!mayBeNew && !delta.has(type)) return;
  const [classes, lists] = facts.table(intersectionOf).readAll();
  for (const [row, intersection] of classes.entries()) {
    const members = membersOf(facts, lists[row]);
    if (members.length === 0) continue;
    if (mayBeNew) for (const member of members) facts.conclude(intersection, subClassOf, member);
    const body = members.map((member) => ['?x', type, member]);
    join(facts, body, [['?x', type, intersection]], mayBeNew ? undefined : members.map(() => delta));
  }
}

/** None for a list that is cut off or never ends. owl:sameAs can give a cell several values and successors. */
function membersOf(facts: Facts, list: number): number[] {
  const firsts = facts.cursor(facts.id('rdf:first'));
  const rests = facts.cursor(facts.id('rdf:rest'));
  const nil = facts.id('rdf:nil');
  const members = new Set<number>();
  const cells = new Set([list]);
  for (const cell of cells) {
    if (cell === nil) continue;
    const [values, successors] = [firsts.seconds(cell), rests.seconds(cell)];
    if (values.length === 0 || successors.length === 0) return [];
    for (const value of values) members.add(value);
    for (const successor of successors) cells.add(successor);
  }
  return cells.has(nil) ? [...members] : [];
}
