import { expect, test } from 'vitest';
import { Interner } from '../../src/dictionary/interner.js';
import { analyse } from '../../src/partition/arrange.js';
import { Neighbours } from '../../src/partition/neighbours.js';
import { cardinalityCloseness, dap, importance, rdfCluster, relevance } from '../../src/partition/strategies.js';
import { RDF, RDFS } from '../../src/rdf/vocabulary.js';
import { chunkSource } from '../../src/schema/triple-source.js';
import { GroupedQuads } from '../../src/store/grouped-quads.js';

/** An edge is [from, to, triples, distinct objects, primitive]. */
function graphOf(instances, edges, triples = instances) {
  const column = (at) => Int32Array.from(edges, (edge) => edge[at] ?? 0);
  const [from, to, counts, distinctObjects, primitive] = [0, 1, 2, 3, 4].map(column);
  return { instances, triples, edges: { from, to, triples: counts, distinctObjects, primitive } };
}

function analysed(triples) {
  const iris = { a: `${RDF}type`, sub: `${RDFS}subClassOf`, domain: `${RDFS}domain`, range: `${RDFS}range` };
  const [terms, quads] = [new Interner(), new GroupedQuads()];
  for (const triple of triples)
    quads.add(...triple.split(' ').map((name) => terms.intern(`<${iris[name] ?? name}>`)), 0);
  const { graph, nodes } = analyse(chunkSource(terms, quads, () => {}));
  const names = nodes.classes.map((id, node) => (id ? terms.list.textOf(id).slice(1, -1) : node ? 'found' : 'untyped'));
  const { from, to, triples: counts, distinctObjects } = graph.edges;
  const edges = Array.from(from, (_, at) => `${names[from[at]]} ${names[to[at]]} ${counts[at]} ${distinctObjects[at]}`);
  return { graph, names, edges };
}

test("ten persons with two advisors, among twenty schema nodes, have the paper's closeness of 1.25", () => {
  const { graph, edges } = analysed([
    ...Array.from({ length: 10 }, (_, n) => [`s${n} a Person`, `s${n} advisor p${n % 2}`]).flat(),
    ...['p0 a Professor', 'p1 a Professor'],
    ...Array.from({ length: 17 }, (_, n) => `Other${n} sub Person`),
  ]);
  expect(graph.instances).toHaveLength(20);
  expect(cardinalityCloseness(graph, edges.indexOf('Person Professor 10 2'))).toBeCloseTo(1.25, 12);
  expect(cardinalityCloseness(graph, edges.indexOf('Other3 Person 0 0'))).toBeCloseTo(1.05, 12);
});

test('the schema graph takes in declared types, discovered ones, observed edges and the ontology', () => {
  const { graph, names, edges } = analysed([
    ...['x a Person', 'x a Pilot', 'y a Person', 'x flies p1', 'x flies p2', 'p1 madeBy m', 'p2 madeBy m', 'm a Firm'],
    ...['owns domain Firm', 'owns range Hangar'],
  ]);
  expect(edges).toEqual(
    expect.arrayContaining(['Pilot found 2 2', 'found Firm 2 1', 'Firm Hangar 0 0', 'Pilot Person 0 0']),
  );
  const sizeOf = (name) => [graph.instances, graph.triples].map((values) => values[names.indexOf(name)]);
  expect(['Pilot', 'Person', 'found'].map(sizeOf)).toEqual([
    [1, 4],
    [1, 1],
    [2, 2],
  ]);
});

test('betweenness shares a pair among its shortest paths, and importance adds the instances', () => {
  // A square with a tail, a parallel edge, a loop and a lone node.
  const graph = graphOf(
    [0, 10, 0, 5, 0, 0],
    [
      [0, 1],
      [0, 2],
      [1, 3],
      [3, 2],
      [3, 4],
      [4, 3],
      [4, 4],
    ],
  );
  const neighbours = new Neighbours(graph, () => 1);
  expect([...neighbours.betweenness()]).toEqual([1, 2, 2, 7, 0, 0]);
  expect([...importance(graph, neighbours)]).toEqual([1 / 7, 2 / 7 + 1, 2 / 7, 1.5, 0, 0]);
});

test('sampled betweenness still finds the hub of a large graph', () => {
  const spokes = Array.from({ length: 10_000 }, (_, node) => [node + 1, node % 2 === 0 ? 0 : node]);
  const scores = new Neighbours(graphOf(new Array(10_001).fill(1), spokes), () => 1).betweenness();
  expect(scores.indexOf(Math.max(...scores))).toBe(0);
});

test('dependence follows the best shortest path, and falls with the square of its length', () => {
  const graph = graphOf(
    [0, 0, 0, 0, 0],
    [
      [0, 1],
      [0, 2],
      [1, 3],
      [2, 3],
    ],
  );
  const dependences = new Neighbours(graph, (edge) => [2, 1, 4, 1][edge]).dependences(0, [2, 1, 1, 1, 1]);
  expect([...dependences.subarray(1)]).toEqual([2 - 1 / 2, 2 - 1, (2 - 1 / 2 - 1 / 4) / 4, Number.NEGATIVE_INFINITY]);
});

test('relevance weighs relative cardinalities against those of the neighbours', () => {
  // With no instances, a primitive edge has centrality 0.03 × 0.2 and another 0.03 × 0.8.
  expect(
    relevance(
      graphOf(
        [0, 0, 0],
        [
          [0, 1, 0, 0, 1],
          [1, 2],
        ],
      ),
    )[0],
  ).toBeCloseTo(0.006 / 0.024, 12);
  const [first, second] = [(0.8 * 6) / (6 + 8), (0.8 * 2) / (8 + 2)];
  const scores = relevance(
    graphOf(
      [1, 1, 1],
      [
        [0, 1, 6, 1],
        [1, 2, 2, 1],
      ],
    ),
  );
  expect(scores[0]).toBeCloseTo(first / second, 12);
  expect(scores[2]).toBeCloseTo(second / first, 12);
});

test('nodes join the centroid they depend on, until the space bound sends them on', () => {
  const edges = [
    [0, 1],
    [2, 0],
    [3, 0],
    [4, 0],
    [5, 1],
    [6, 1],
  ];
  const instances = [9, 8, 1, 1, 1, 1, 1];
  const roomy = dap(graphOf(instances, edges, [1, 2, 1, 1, 1, 1, 1]), 2);
  expect(roomy.centroids).toEqual([0, 1]);
  expect([...roomy.partitionOfNode]).toEqual([0, 1, 0, 0, 0, 1, 1]);
  const heavy = graphOf(instances, edges, [1, 1, 4, 4, 4, 2, 2]);
  expect([...dap(heavy, 2).partitionOfNode]).toEqual([0, 1, 0, 0, 1, 1, 1]);
  // RDFCluster has no bound. Its relevances here are 40 for node 0, 4 for node 5 and 3 for node 1.
  expect(rdfCluster(heavy, 2)).toEqual({ centroids: [0, 5], partitionOfNode: Int32Array.of(0, 0, 0, 0, 0, 1, 0) });
});

test.each([dap, rdfCluster])('unconnected nodes fill the smallest partition, and k may exceed the nodes', (cut) => {
  const graph = graphOf([5, 4, 3, 2], []);
  expect([...cut(graph, 2).partitionOfNode]).toEqual([0, 1, 1, 0]);
  expect(cut(graph, 9).centroids).toEqual([0, 1, 2, 3]);
});
