// Cutting the schema graph around its most important nodes. `dap` is from Troullinou et al., "DIAERESIS: RDF data
// partitioning and query processing on SPARK", and `rdfcluster` is the earlier RDFCluster algorithm.
import { sumBy } from '../schema/id-sets.js';
import { Neighbours } from './neighbours.js';
import type { SchemaGraph } from './schema-graph.js';

export interface Cut {
  /** The node at the centre of each partition. There are fewer than were asked for when nodes run out. */
  centroids: number[];
  partitionOfNode: Int32Array;
}

// RDFCluster's constants.
const CARDINALITY_WITHOUT_INSTANCES = 0.03;
const USER_EDGE_WEIGHT = 0.8;
const PRIMITIVE_EDGE_WEIGHT = 0.2;

export function dap(graph: SchemaGraph, partitions: number): Cut {
  const neighbours = new Neighbours(graph, (edge) => cardinalityCloseness(graph, edge));
  const spaceBound = Array.from(graph.triples).reduce((sum, triples) => sum + triples, 0) / partitions;
  return cut(graph, neighbours, importance(graph, neighbours), partitions, spaceBound);
}

export function rdfCluster(graph: SchemaGraph, partitions: number): Cut {
  const { instances, edges } = graph;
  const closeness = (edge: number): number =>
    1 / instances.length + edges.distinctObjects[edge] / Math.max(1, edges.triples[edge]);
  return cut(graph, new Neighbours(graph, closeness), relevance(graph), partitions, Number.POSITIVE_INFINITY);
}

export function cardinalityCloseness({ instances, edges }: SchemaGraph, edge: number): number {
  const subjects = instances[edges.from[edge]];
  return (1 + instances.length) / instances.length + (subjects > 0 ? edges.distinctObjects[edge] / subjects : 0);
}

export function importance({ instances }: SchemaGraph, neighbours: Neighbours): Float64Array {
  const byInstances = normalised(Float64Array.from(instances));
  return normalised(neighbours.betweenness()).map((byBetweenness, node) => byBetweenness + byInstances[node]);
}

/** A node's centrality against that of its neighbours, which counts as that of the faintest edge when they have none. */
export function relevance({ instances, edges }: SchemaGraph): Float64Array {
  const { from, to, triples, primitive } = edges;
  const perOrigin = (values: ArrayLike<number>): Float64Array => sumBy(from, instances.length, values);
  const perTarget = (values: ArrayLike<number>): Float64Array => sumBy(to, instances.length, values);
  const perEdge = (value: (edge: number) => number): Float64Array =>
    new Float64Array(from.length).map((_, edge) => value(edge));

  const [triplesOut, triplesIn] = [perOrigin(triples), perTarget(triples)];
  const connections = (node: number): number => triplesOut[node] + triplesIn[node];
  const weighted = perEdge((edge) => {
    const share = triples[edge] / (connections(from[edge]) + connections(to[edge]));
    return (share || CARDINALITY_WITHOUT_INSTANCES) * (primitive[edge] ? PRIMITIVE_EDGE_WEIGHT : USER_EDGE_WEIGHT);
  });
  const [centralityOut, centralityIn] = [perOrigin(weighted), perTarget(weighted)];
  const ones = perEdge(() => 1);
  const [edgesOut, edgesIn] = [perOrigin(ones), perTarget(ones)];
  const ahead = perOrigin(perEdge((edge) => centralityOut[to[edge]]));
  const behind = perTarget(perEdge((edge) => centralityIn[from[edge]]));
  return ahead.map((_, node) => {
    const own = centralityIn[node] * edgesIn[node] + centralityOut[node] * edgesOut[node];
    return own / (ahead[node] + behind[node] || CARDINALITY_WITHOUT_INSTANCES * PRIMITIVE_EDGE_WEIGHT);
  });
}

function normalised(values: Float64Array): Float64Array {
  const least = values.reduce((a, b) => Math.min(a, b));
  const most = values.reduce((a, b) => Math.max(a, b));
  return values.map((value) => (most === least ? 0 : (value - least) / (most - least)));
}

/**
 * The most dependent nodes choose first, each taking the centroid that it depends on most among those with room.
 * A node that fits nowhere, or has no path to a centroid, goes to the smallest partition.
 */
function cut(graph: SchemaGraph, neighbours: Neighbours, scores: Float64Array, k: number, spaceBound: number): Cut {
  const { instances, triples } = graph;
  const ranked = Array.from(scores.keys()).sort((a, b) => scores[b] - scores[a] || instances[b] - instances[a]);
  const centroids = ranked.slice(0, k);
  const dependences = centroids.map((centroid) => neighbours.dependences(centroid, scores));
  const strongest = dependences.reduce((best, next) => best.map((value, node) => Math.max(value, next[node])));
  const sizes = centroids.map((centroid) => triples[centroid]);
  const partitionOfNode = new Int32Array(scores.length);
  for (const [partition, centroid] of centroids.entries()) partitionOfNode[centroid] = partition;
  for (const node of ranked.slice(k).sort((a, b) => strongest[b] - strongest[a] || triples[b] - triples[a])) {
    let chosen = sizes.indexOf(Math.min(...sizes));
    let best = Number.NEGATIVE_INFINITY;
    for (let partition = 0; partition < sizes.length; partition++) {
      const fits = triples[node] === 0 || sizes[partition] + triples[node] <= spaceBound;
      if (fits && dependences[partition][node] > best) [chosen, best] = [partition, dependences[partition][node]];
    }
    partitionOfNode[node] = chosen;
    sizes[chosen] += triples[node];
  }
  return { centroids, partitionOfNode };
}
