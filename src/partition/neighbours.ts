// Shortest paths in the schema graph, which ignore the direction of its edges.
import { ColumnBuilder } from '../columns/columns.js';
import { sortedOrder } from '../columns/sort.js';
import type { SchemaGraph } from './schema-graph.js';

/** Past this many visits to nodes and edges, betweenness is estimated from an even sample of sources. */
const BETWEENNESS_STEPS = 10_000_000;

export class Neighbours {
  readonly nodes: number;
  /** A node's neighbours are `targets[starts[node], starts[node + 1])`, each once. */
  private readonly starts: Int32Array;
  private readonly targets: Int32Array;
  /** Beside each target, that of the closest edge to it. */
  private readonly closeness: number[] = [];
  /** Of the latest search, with -1 for a node that it did not reach. */
  private readonly distances: Int32Array;
  private readonly queue: Int32Array;

  constructor({ instances, edges }: SchemaGraph, closenessOf: (edge: number) => number) {
    this.nodes = instances.length;
    const { length } = edges.from;
    const [origins, ends] = [new Int32Array(2 * length), new Int32Array(2 * length)];
    origins.set(edges.from);
    origins.set(edges.to, length);
    ends.set(edges.to);
    ends.set(edges.from, length);
    this.starts = new Int32Array(this.nodes + 1);
    const targets = new ColumnBuilder();
    let last = -1;
    for (const edge of sortedOrder(origins, sortedOrder(ends))) {
      if (origins[edge] === ends[edge]) continue;
      if (last < 0 || origins[edge] !== origins[last] || ends[edge] !== ends[last]) {
        this.starts[origins[edge] + 1]++;
        targets.push(ends[edge]);
        this.closeness.push(0);
      }
      this.closeness[targets.length - 1] = Math.max(this.closeness[targets.length - 1], closenessOf(edge % length));
      last = edge;
    }
    for (let node = 0; node < this.nodes; node++) this.starts[node + 1] += this.starts[node];
    this.targets = targets.build();
    this.distances = new Int32Array(this.nodes);
    this.queue = new Int32Array(this.nodes);
  }

  /** Brandes's algorithm. Each path counts in both directions. */
  betweenness(): Float64Array {
    const { nodes, starts, targets, distances } = this;
    const scores = new Float64Array(nodes);
    const paths = new Float64Array(nodes);
    const shares = new Float64Array(nodes);
    const connected = Array.from(scores.keys()).filter((node) => starts[node + 1] > starts[node]);
    const stride = Math.max(1, (connected.length * (nodes + targets.length)) / BETWEENNESS_STEPS);
    for (let sample = 0; sample < connected.length; sample += stride) {
      const source = connected[Math.floor(sample)];
      paths.fill(0)[source] = 1;
      const reached = this.search(source, (node, next) => {
        paths[next] += paths[node];
      });
      for (let position = reached.length - 1; position > 0; position--) {
        const node = reached[position];
        shares[node] = 0;
        for (let at = starts[node]; at < starts[node + 1]; at++) {
          const next = targets[at];
          // A count of paths can overflow, and the quotient is then no number.
          if (distances[next] > distances[node]) shares[node] += (paths[node] / paths[next] || 0) * (1 + shares[next]);
        }
        scores[node] += shares[node];
      }
    }
    return scores;
  }

  /**
   * How much each node depends on `centroid`, over the best of the shortest paths between them: the centroid's
   * importance, less each later node's importance divided by the closeness of the edge into it, all divided by
   * the square of the length. It is -Infinity where there is no path.
   */
  dependences(centroid: number, importance: ArrayLike<number>): Float32Array {
    const costs = new Float64Array(this.nodes).fill(Number.POSITIVE_INFINITY);
    costs[centroid] = 0;
    const reached = this.search(centroid, (node, next, at) => {
      costs[next] = Math.min(costs[next], costs[node] + importance[next] / this.closeness[at]);
    });
    const dependences = new Float32Array(this.nodes).fill(Number.NEGATIVE_INFINITY);
    for (const node of reached.subarray(1)) {
      dependences[node] = (importance[centroid] - costs[node]) / this.distances[node] ** 2;
    }
    return dependences;
  }

  /** Breadth first. Calls `onStep` for each edge of a shortest path, and returns the nodes as they were reached. */
  private search(source: number, onStep: (node: number, next: number, at: number) => void): Int32Array {
    const { starts, targets, distances, queue } = this;
    distances.fill(-1)[source] = 0;
    queue[0] = source;
    let length = 1;
    for (let position = 0; position < length; position++) {
      const node = queue[position];
      for (let at = starts[node]; at < starts[node + 1]; at++) {
        const next = targets[at];
        if (distances[next] < 0) {
          distances[next] = distances[node] + 1;
          queue[length++] = next;
        }
        if (distances[next] > distances[node]) onStep(node, next, at);
      }
    }
    return queue.subarray(0, length);
  }
}
