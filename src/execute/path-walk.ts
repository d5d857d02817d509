// Following a property path from one node.
import type { Path } from '../algebra/algebra.js';
import { ColumnBuilder } from '../columns/columns.js';
import type { Context } from './context.js';
import type { GraphEdges } from './graph-edges.js';
import { NodeSet } from './node-set.js';

export interface Walk {
  /** Appends the nodes that the path leads to from `node`. A repetition gives each once. */
  from(node: number, found: ColumnBuilder): void;
  /** Appends every node that one edge or more of the path may lead away from. */
  starts(found: ColumnBuilder): void;
}

export function matchesEmpty(path: Path): boolean {
  if (path.type === 'zeroOrMore' || path.type === 'zeroOrOne') return true;
  if ('path' in path) return matchesEmpty(path.path);
  if (!('paths' in path)) return false;
  return path.type === 'sequence' ? path.paths.every(matchesEmpty) : path.paths.some(matchesEmpty);
}

export function compileWalk(path: Path, forward: boolean, edges: GraphEdges, context: Context): Walk {
  const compile = (part: Path, direction = forward): Walk => compileWalk(part, direction, edges, context);
  switch (path.type) {
    case 'link': {
      const predicate = context.terms.idOf(path.predicate);
      return {
        from: (node, found) => edges.follow(node, predicate, forward, found),
        starts: (found) => edges.starts(predicate, forward, found),
      };
    }
    case 'negated':
      return negated(new Set(path.predicates.map((term) => context.terms.idOf(term))), forward, edges);
    case 'inverse':
      return compile(path.path, !forward);
    case 'alternative':
      return alternative(path.paths.map((part) => compile(part)));
    case 'sequence': {
      const legs = forward ? path.paths : path.paths.toReversed();
      const firstSolid = legs.findIndex((leg) => !matchesEmpty(leg));
      const walks = legs.map((leg) => compile(leg));
      return sequence(walks, alternative(firstSolid < 0 ? walks : walks.slice(0, firstSolid + 1)), context);
    }
    default:
      return repeated(compile(path.path), path.type, context);
  }
}

function negated(excluded: Set<number>, forward: boolean, edges: GraphEdges): Walk {
  return {
    from(node, found) {
      for (const predicate of edges.predicatesAt(node, forward)) {
        if (!excluded.has(predicate)) edges.follow(node, predicate, forward, found);
      }
    },
    starts(found) {
      for (const predicate of edges.predicates()) if (!excluded.has(predicate)) edges.starts(predicate, forward, found);
    },
  };
}

function alternative(walks: Walk[]): Walk {
  return {
    from(node, found) {
      for (const walk of walks) walk.from(node, found);
    },
    starts(found) {
      for (const walk of walks) walk.starts(found);
    },
  };
}

/** Sequences come here only inside repetitions, where a node counts once however it is reached. */
function sequence(legs: Walk[], openings: Walk, { budget }: Context): Walk {
  const seen = new NodeSet();
  const stops = legs.map(() => new ColumnBuilder());
  return {
    from(node, found) {
      stops[0].length = 0;
      stops[0].push(node);
      for (const [position, leg] of legs.entries()) {
        const next = stops[position + 1] ?? found;
        if (next !== found) next.length = 0;
        seen.clear();
        for (let at = 0; at < stops[position].length; at++) {
          if ((at & 0x3f) === 0x3f) budget.check();
          const start = next.length;
          leg.from(stops[position].ids[at], next);
          seen.keepNew(next, start);
        }
      }
    },
    starts: openings.starts,
  };
}

/** Breadth first, with the nodes found so far as the queue. */
function repeated(step: Walk, kind: 'zeroOrMore' | 'oneOrMore' | 'zeroOrOne', { budget }: Context): Walk {
  const seen = new NodeSet();
  let expanded = 0;
  const expand = (node: number, found: ColumnBuilder): void => {
    if ((++expanded & 0x3ff) === 0) budget.check();
    const start = found.length;
    step.from(node, found);
    seen.keepNew(found, start);
  };
  return {
    from(node, found) {
      seen.clear();
      if (kind !== 'oneOrMore') {
        seen.add(node);
        found.push(node);
      }
      let next = found.length;
      expand(node, found);
      if (kind !== 'zeroOrOne') while (next < found.length) expand(found.ids[next++], found);
    },
    starts: step.starts,
  };
}
