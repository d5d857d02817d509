// Transitive closure. As a join it takes cubic time on a chain or a clique, so it walks the graph instead.
import type { Facts } from './facts.js';
import { type Delta, distinct } from './rule.js';

/** Nodes that all reach each other. */
interface Component {
  /** Higher than that of every other component that it reaches. */
  number: number;
  members: number[];
  /** With itself if it has a cycle. */
  reached: Component[];
  /** The last component found to reach it. */
  reachedBy?: Component;
}

interface Node {
  id: number;
  successors: number[];
  /** The first successor that the walk has not dealt with. */
  next: number;
  /** When the walk came here, and the earliest such time among the open nodes that it reaches. */
  time: number;
  earliest: number;
  component?: Component;
}

export function closeTransitively(facts: Facts, predicate: number, delta: Delta | undefined): void {
  const nodes = new Map<number, Node>();
  let count = 0;
  for (const members of components(facts, predicate, sources(facts, predicate, delta), nodes)) {
    facts.budget.check();
    const component: Component = { number: count++, members: members.map(({ id }) => id), reached: [] };
    for (const member of members) member.component = component;
    const successors = new Set<Component>();
    for (const member of members) {
      for (const id of member.successors) successors.add(nodes.get(id)?.component as Component);
      member.successors = [];
    }
    // Nearest first, so that an edge which a longer path implies costs nothing.
    for (const successor of [...successors].sort((a, b) => b.number - a.number)) {
      if (successor.reachedBy === component) continue;
      for (const reached of [successor].concat(successor.reached)) {
        if (reached.reachedBy !== component) component.reached.push(reached);
        reached.reachedBy = component;
      }
    }
    for (const subject of component.members) {
      for (const reached of component.reached) {
        for (const object of reached.members) facts.conclude(subject, predicate, object);
      }
    }
  }
}

/** The older edges are closed, so a node can only gain by a new edge that is at most one step away. */
function sources(facts: Facts, predicate: number, delta: Delta | undefined): Iterable<number> {
  if (!delta) return distinct(facts.table(predicate).readAll()[0]);
  const changed = distinct(delta.fromOthers().rows(predicate)[0]);
  const found = new Set(changed);
  const incoming = facts.cursor(predicate, 'byObject');
  for (const node of changed) for (const predecessor of incoming.seconds(node)) found.add(predecessor);
  return found;
}

/** Tarjan's algorithm, without recursion. The caller sets `component` on the nodes that it is given. */
function* components(
  facts: Facts,
  predicate: number,
  roots: Iterable<number>,
  nodes: Map<number, Node>,
): Generator<Node[]> {
  const outgoing = facts.cursor(predicate);
  const path: Node[] = [];
  const open: Node[] = [];
  const enter = (id: number): void => {
    const node = { id, successors: outgoing.seconds(id), next: 0, time: nodes.size, earliest: nodes.size };
    nodes.set(id, node);
    path.push(node);
    open.push(node);
  };
  for (const root of roots) {
    if (!nodes.has(root)) enter(root);
    while (path.length > 0) {
      const node = path[path.length - 1];
      if (node.next === node.successors.length) {
        path.pop();
        if (node.earliest === node.time) yield open.splice(open.lastIndexOf(node));
        continue;
      }
      const successor = nodes.get(node.successors[node.next]);
      if (!successor) {
        enter(node.successors[node.next]);
        continue;
      }
      if (!successor.component) node.earliest = Math.min(node.earliest, successor.earliest);
      node.next++;
    }
  }
}
