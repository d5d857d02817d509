// Rules that are a join: triple patterns in, triple patterns out. The column executor evaluates them.
import { isVariable, type Variable } from '../algebra/algebra.js';
import { newColumn } from '../columns/columns.js';
import { Execution, type IdRows } from '../execute/execution.js';
import type { Plan } from '../plan/plan.js';
import { planPattern } from '../plan/planner.js';
import type { Facts } from './facts.js';
import { type Name, termNamed } from './names.js';
import { type Delta, distinct, type Rule } from './rule.js';

/** Subject, predicate and object, each an id or a variable. No variable stands twice in one. */
export type Atom = (number | Variable)[];

type Input = IdRows & { variables: Variable[] };

/** The one variable that may be a predicate in a rule's body. */
const PROPERTY = '?p';

/**
 * A body with `?p` is specialised for each property that its first pattern gives, so that every join reads known
 * tables and is planned with their statistics.
 * @param text such as `?p rdfs:domain ?c . ?x ?p ?y => ?x rdf:type ?c`
 * @param isInherited whether the first pattern is a hierarchy that another rule closes. The last pattern then need
 * not match the rule's own conclusions.
 */
export function patternRule(text: string, isInherited = false): Rule {
  const sides = text.split(' => ').map((side) => side.split(' . ').map((atom) => atom.split(' ')));
  return (facts, delta) => {
    const idOf = (place: string): number => facts.store.dictionary.idOf(termNamed(place as Name));
    const [body, head] = sides.map((side) => side.map((atom) => atom.map((it) => (isVariable(it) ? it : idOf(it)))));
    if (body.some((atom) => cannotMatch(facts, atom))) return;
    const deltas = delta && body.map((_, i) => (isInherited && i === body.length - 1 ? delta.fromOthers() : delta));
    if (!body.some((atom) => atom[1] === PROPERTY)) return join(facts, body, head, deltas);
    for (const property of propertiesOf(facts, body[0])) {
      const specialised = (atom: Atom): Atom => atom.map((place) => (place === PROPERTY ? property : place));
      join(facts, body.map(specialised), head.map(specialised), deltas);
    }
  };
}

/** @param deltas for each atom of the body, which has ids for predicates; none to join all facts */
export function join(facts: Facts, body: Atom[], head: Atom[], deltas?: Delta[]): void {
  const inputs = deltas?.map((delta, i) => matches(delta, body[i]));
  if (inputs?.every(({ length }) => length === 0) || body.some((atom) => cannotMatch(facts, atom))) return;
  const whole = planOf(facts, body);
  const partial = (inputs ?? []).flatMap((input, i) =>
    input.length === 0 ? [] : { input, plan: planOf(facts, body.toSpliced(i, 1), input) },
  );
  // A large delta can cost more than a selective join of everything.
  const isWhole = !inputs || whole.cost <= partial.reduce((cost, { plan }) => cost + plan.cost, 0);
  if (isWhole) conclude(facts, head, whole);
  else for (const { plan, input } of partial) conclude(facts, head, plan, input);
}

function isId(place: number | Variable): place is number {
  return typeof place === 'number';
}

function cannotMatch(facts: Facts, [subject, predicate, object]: Atom): boolean {
  if (!isId(predicate)) return false;
  if (isId(subject)) return !facts.cursor(predicate).seek(subject);
  return isId(object) ? !facts.cursor(predicate, 'byObject').seek(object) : facts.table(predicate).rows === 0;
}

function propertiesOf(facts: Facts, [subject, predicate, object]: Atom): Iterable<number> {
  if (isId(object)) return facts.cursor(predicate as number, 'byObject').seconds(object);
  return distinct(facts.table(predicate as number).readAll()[subject === PROPERTY ? 0 : 1]);
}

function matches(delta: Delta, [subject, predicate, object]: Atom): Input {
  const rowsOf = delta.rows.bind(delta, predicate as number);
  if (isId(subject)) {
    const [, objects] = rowsOf('bySubject', subject);
    if (isId(object)) return { variables: [], columns: [], length: objects.includes(object) ? 1 : 0 };
    return { variables: [object], columns: [objects], length: objects.length };
  }
  const [objects, subjects] = rowsOf('byObject', isId(object) ? object : undefined);
  if (isId(object)) return { variables: [subject], columns: [subjects], length: subjects.length };
  return { variables: [subject, object], columns: [subjects, objects], length: subjects.length };
}

function planOf({ store }: Facts, atoms: Atom[], input?: Input): Plan {
  const triples = atoms.map((atom) => {
    const [subject, predicate, object] = atom.map((place) => (isId(place) ? store.dictionary.termOf(place) : place));
    return { subject, predicate, object };
  });
  return planPattern({ type: 'bgp', triples }, store, {
    input: input && { variables: input.variables, rows: input.length },
  });
}

function conclude(facts: Facts, head: Atom[], plan: Plan, input?: Input): void {
  const variables = [...new Set(head.flat().filter((place): place is Variable => !isId(place)))];
  for (const { length, columns } of new Execution(plan, facts.store, facts.budget).rows(variables, input)) {
    for (const atom of head) {
      const [subjects, predicates, objects] = atom.map((place) =>
        isId(place) ? newColumn(length).fill(place) : columns[variables.indexOf(place)],
      );
      for (let row = 0; row < length; row++) facts.conclude(subjects[row], predicates[row], objects[row]);
    }
  }
}
