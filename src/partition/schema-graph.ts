// The graph that the strategies cut: a node for each class and each discovered type, and an edge for each way in
// which the data or the ontology connects two of them.
import { ColumnBuilder } from '../columns/columns.js';
import { isIri } from '../rdf/term.js';
import { RDFS, XSD } from '../rdf/vocabulary.js';
import { clusterPatterns, DEFAULT_CLUSTERING } from '../schema/clustering.js';
import { IdSets, mostFrequent, sumBy } from '../schema/id-sets.js';
import type { Links } from '../schema/links.js';
import { featureCounts, isLiteralSignature, patternsOf, projectOnto, type Signatures } from '../schema/signatures.js';
import { fixedId, isPrimitive, type TripleSource } from '../schema/triple-source.js';

export interface SchemaGraph {
  /** By node: its entities, and the triples of which they are the subject. */
  instances: ArrayLike<number>;
  triples: ArrayLike<number>;
  /** An edge that only the ontology gives has no triples. `primitive` is 1 for RDF, RDFS and OWL predicates. */
  edges: Record<'from' | 'to' | 'triples' | 'distinctObjects' | 'primitive', Int32Array>;
}

export interface SchemaNodes {
  /** By node: its class, or 0 for a discovered type and for `UNTYPED`. */
  classes: number[];
  /** By signature, with -1 for literals. An entity of several classes belongs to the rarest. */
  ofSignature: Int32Array;
  /** By signature: a number that is equal for the same classes, or without classes for the same node. */
  kindOfSignature: Int32Array;
  /** Pairs of a node and another class of some of its entities. */
  alsoTyped: [node: number, other: number][];
}

/** What the ontology says of classes. An edge is a subclass link, or leads from a property's domain to its range. */
export type OntologyEdge = [from: number, to: number, isPrimitive: boolean];

/** The node of the entities that have no class and no discovered type. */
export const UNTYPED = 0;

// Types are discovered for the most frequent patterns only, which bounds the time that a load spends on them.
const MAX_PATTERNS = 2048;
const MAX_PATTERN_ITEMS = 1 << 16;
/** Of one property's domains, and of its ranges, since every pair is an edge. */
const MAX_ENDS = 8;

export function schemaNodes(signatures: Signatures): SchemaNodes {
  const { features, counts } = signatures;
  const instances = featureCounts(signatures);
  const classes = [0];
  const nodeOfFeature = features.map(({ role, term }) => (role === 'instance' ? classes.push(term) - 1 : -1));
  const typeSets = projectOnto(signatures, ({ role }) => role === 'instance');
  const alsoTyped: SchemaNodes['alsoTyped'] = [];
  const nodeOfTypeSet = new Int32Array(typeSets.sets.count);
  for (let set = 1; set < typeSets.sets.count; set++) {
    const members = typeSets.sets.itemsOf(set);
    const rarest = members.reduce((a, b) => (instances[b] < instances[a] ? b : a));
    nodeOfTypeSet[set] = nodeOfFeature[rarest];
    for (const other of members.subarray(0, MAX_ENDS)) {
      if (other !== rarest) alsoTyped.push([nodeOfFeature[rarest], nodeOfFeature[other]]);
    }
  }

  const patterns = patternsOf(signatures);
  const untyped = patterns.images.map((pattern, signature) => (typeSets.images[signature] === 0 ? pattern : -1));
  const entities = sumBy(untyped, patterns.sets.count, counts);
  const frequent = mostFrequent(patterns.sets, entities, MAX_PATTERNS, MAX_PATTERN_ITEMS);
  const clusters = clusterPatterns(
    IdSets.of(frequent.map((pattern) => patterns.sets.itemsOf(pattern))),
    frequent.map((pattern) => entities[pattern]),
    DEFAULT_CLUSTERING,
  );
  const nodeOfPattern = new Int32Array(patterns.sets.count).fill(UNTYPED);
  for (const [at, pattern] of frequent.entries()) nodeOfPattern[pattern] = classes.length + clusters.ofPattern[at];
  for (let cluster = 0; cluster < clusters.count; cluster++) classes.push(0);

  const ofSignature = typeSets.images.map((set, signature) => {
    if (isLiteralSignature(signatures, signature)) return -1;
    return set === 0 ? nodeOfPattern[patterns.images[signature]] : nodeOfTypeSet[set];
  });
  const kindOfSignature = typeSets.images.map((set, signature) =>
    set === 0 || ofSignature[signature] < 0 ? ofSignature[signature] : classes.length + set,
  );
  return { classes, ofSignature, kindOfSignature, alsoTyped };
}

export function readOntology(source: TripleSource): OntologyEdge[] {
  // Datatypes, owl:Thing and the like would join everything to everything, and restrictions are no classes to place.
  const isPlaced = (id: number): boolean => {
    const term = source.termOf(id);
    return isIri(term) && !isPrimitive(term) && !term.startsWith(XSD, 1);
  };
  const classesBySubject = (name: string): Map<number, number[]> => {
    const [subjects, objects] = source.pairsOf(fixedId(source, RDFS + name));
    const found = new Map<number, number[]>();
    for (const [row, subject] of subjects.entries()) {
      const known = found.get(subject) ?? [];
      if (known.length === MAX_ENDS || known.includes(objects[row]) || !isPlaced(objects[row])) continue;
      found.set(subject, [...known, objects[row]]);
    }
    return found;
  };
  const edges: OntologyEdge[] = [];
  for (const [subclass, superclasses] of classesBySubject('subClassOf')) {
    if (isPlaced(subclass)) for (const superclass of superclasses) edges.push([subclass, superclass, true]);
  }
  const ranges = classesBySubject('range');
  for (const [property, domains] of classesBySubject('domain')) {
    for (const domain of domains) for (const range of ranges.get(property) ?? []) edges.push([domain, range, false]);
  }
  return edges;
}

/** Classes that only the ontology knows are added to `nodes`. */
export function schemaGraph(
  signatures: Signatures,
  nodes: SchemaNodes,
  links: Links,
  ontology: OntologyEdge[],
): SchemaGraph {
  const primitives = new Set(signatures.features.filter((it) => it.isPrimitive).map(({ term }) => term));
  const [from, to, triples, distinctObjects, primitive] = [
    links.from,
    links.to,
    links.triples,
    links.distinctObjects,
    links.predicates.map((predicate) => Number(primitives.has(predicate))),
  ].map((observed) => {
    const column = new ColumnBuilder();
    column.append(observed);
    return column;
  });
  const addEdge = (origin: number, target: number, isPrimitiveEdge: boolean): void => {
    from.push(origin);
    to.push(target);
    triples.push(0);
    distinctObjects.push(0);
    primitive.push(Number(isPrimitiveEdge));
  };
  const nodeOfClass = new Map(nodes.classes.map((term, node) => [term, node]));
  const nodeOf = (term: number): number => {
    const node = nodeOfClass.get(term) ?? nodes.classes.push(term) - 1;
    nodeOfClass.set(term, node);
    return node;
  };
  for (const [origin, target, isPrimitiveEdge] of ontology) addEdge(nodeOf(origin), nodeOf(target), isPrimitiveEdge);
  for (const [node, other] of nodes.alsoTyped) addEdge(node, other, true);

  const { starts } = signatures.sets;
  const signatureTriples = new Float64Array(signatures.sets.count);
  for (let signature = 0; signature < signatureTriples.length; signature++) {
    for (let at = starts[signature]; at < starts[signature + 1]; at++) {
      signatureTriples[signature] += signatures.triples[at];
    }
  }
  return {
    // The untyped take up room, but their number does not make them important.
    instances: sumBy(nodes.ofSignature, nodes.classes.length, signatures.counts).fill(0, UNTYPED, UNTYPED + 1),
    triples: sumBy(nodes.ofSignature, nodes.classes.length, signatureTriples),
    edges: {
      from: from.build(),
      to: to.build(),
      triples: triples.build(),
      distinctObjects: distinctObjects.build(),
      primitive: primitive.build(),
    },
  };
}
