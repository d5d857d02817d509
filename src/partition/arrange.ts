// From triples to the order in which to number their terms.

import { viewOf } from '../columns/byte-builder.js';
import { ColumnBuilder, gather } from '../columns/columns.js';
import { sortedOrder } from '../columns/sort.js';
import { hashTerm } from '../dictionary/term-hash.js';
import type { Term } from '../rdf/term.js';
import { RDF } from '../rdf/vocabulary.js';
import { largestFirst, sumBy } from '../schema/id-sets.js';
import { countLinks } from '../schema/links.js';
import { type Signatures, signaturesOf } from '../schema/signatures.js';
import { fixedId, type TripleSource } from '../schema/triple-source.js';
import { type IndexRows, PairCollector } from './index-rows.js';
import { Layout } from './layout.js';
import type { LayoutOptions, Strategy } from './options.js';
import { readOntology, type SchemaGraph, type SchemaNodes, schemaGraph, schemaNodes, UNTYPED } from './schema-graph.js';
import { type Cut, dap, rdfCluster } from './strategies.js';

/** The rarer kinds of entity share one group in each partition, which keeps the indexes and selection small. */
const MAX_GROUPS = 256;
const LISTED_TYPES = 20;

/** What every strategy starts from. */
export interface Analysis {
  source: TripleSource;
  signatures: Signatures;
  signatureOfTerm: Int32Array;
  nodes: SchemaNodes;
  graph: SchemaGraph;
}

/** A layout for people. A type is a class, or a phrase for one that was discovered. */
export interface LayoutDescription {
  strategy: Strategy;
  /** `types` are the largest of a partition's `typeCount`. A hash partition has neither centroid nor types. */
  partitions: { centroid?: Term; types: Term[]; typeCount: number }[];
}

/** A layout that is not yet stored. Terms go by the source's ids. */
export interface Arrangement {
  /** The terms to keep, in their new order, which starts with the fixed ones. */
  order: Int32Array;
  /** Each term's new id, or 0. */
  ids: Int32Array;
  layout: Layout;
  index: IndexRows;
  signatures: Signatures;
  description: LayoutDescription;
}

export function analyse(source: TripleSource): Analysis {
  const { signatures, ofTerm } = signaturesOf(source);
  const nodes = schemaNodes(signatures);
  const type = fixedId(source, `${RDF}type`);
  const predicates = source.predicates.filter((predicate) => predicate !== type);
  // The untyped have nothing in common, and with edges their node would pass for a hub.
  const linked = nodes.ofSignature.map((node) => (node === UNTYPED ? -1 : node));
  const links = countLinks(source, predicates, gather(linked, ofTerm), nodes.classes.length);
  const graph = schemaGraph(signatures, nodes, links, readOntology(source));
  return { source, signatures, signatureOfTerm: ofTerm, nodes, graph };
}

/** @param isNeeded asked of each term that is no subject or object; the others are dropped */
export function arrange(analysis: Analysis, options: LayoutOptions, isNeeded: (id: number) => boolean): Arrangement {
  const { source, signatures, signatureOfTerm, nodes, graph } = analysis;
  const { strategy } = options;
  const cut = strategy === 'hash' ? undefined : (strategy === 'dap' ? dap : rdfCluster)(graph, options.partitions);
  const partitions = cut?.centroids.length ?? options.partitions;
  const kinds = cut ? MAX_GROUPS : Math.floor(MAX_GROUPS / partitions);
  const ranks = rankKinds(analysis, kinds);

  // Terms are sorted by place, and keep their order within one. Place 0 is for the fixed terms, then each
  // partition has a place per kind and one for the rest, and then literals go by their first predicate.
  const literals = 1 + partitions * (kinds + 1);
  const dropped = literals + signatures.features.length;
  const { starts, items } = signatures.sets;
  const places = new Int32Array(source.size + 1).fill(dropped);
  for (let id = 1; id <= source.size; id++) {
    const signature = signatureOfTerm[id];
    const node = nodes.ofSignature[signature];
    if (node < 0) {
      places[id] = literals + items[starts[signature]];
    } else if (signature !== 0 || isNeeded(id)) {
      const partition = cut ? cut.partitionOfNode[node] : hashOf(source.termOf(id)) % partitions;
      places[id] = 1 + partition * (kinds + 1) + ranks[signature];
    }
  }
  for (const id of source.fixedIds) places[id] = 0;
  const sorted = sortedOrder(places);
  sorted.set(source.fixedIds);
  const order = sorted.subarray(0, sorted.findLastIndex((id) => places[id] !== dropped) + 1);

  const ids = new Int32Array(source.size + 1);
  const [ends, owners] = [new ColumnBuilder(), new ColumnBuilder()];
  for (let at = 0; at < order.length; at++) {
    const place = places[order[at]];
    ids[order[at]] = at + 1;
    if (place >= literals || (at + 1 < order.length && places[order[at + 1]] === place)) continue;
    ends.push(at + 1);
    owners.push(Math.floor(Math.max(0, place - 1) / (kinds + 1)));
  }
  ends.push(order.length);
  owners.push(partitions);
  const layout = new Layout(ends.build(), owners.build());
  const description = { strategy, partitions: describe(analysis, partitions, cut) };
  return { order, ids, layout, index: indexOf(analysis, order, ids, layout), signatures, description };
}

/** By signature, the rank of its kind among the `limit` largest, or `limit`. */
function rankKinds({ signatures, nodes: { kindOfSignature } }: Analysis, limit: number): Int32Array {
  const kinds = kindOfSignature.reduce((most, kind) => Math.max(most, kind + 1), 0);
  const ranks = new Int32Array(kinds).fill(limit);
  const largest = largestFirst(sumBy(kindOfSignature, kinds, signatures.counts)).slice(0, limit);
  for (const [rank, kind] of largest.entries()) ranks[kind] = rank;
  return kindOfSignature.map((kind) => ranks[kind] ?? limit);
}

function hashOf(term: Term): number {
  const bytes = Buffer.from(term);
  return hashTerm(bytes, viewOf(bytes), 0, bytes.length);
}

/** In the new ids. A group has every feature of every signature in it. */
function indexOf(analysis: Analysis, order: Int32Array, ids: Int32Array, layout: Layout): IndexRows {
  const { sets, features } = analysis.signatures;
  const collector = (): PairCollector => new PairCollector(sets.items.length);
  const found = { instance: collector(), subject: collector(), object: collector() };
  const latestGroup = new Int32Array(sets.count).fill(-1);
  for (let at = 0, group = 0; at < order.length; at++) {
    while (at >= layout.groupEnds[group]) group++;
    const signature = analysis.signatureOfTerm[order[at]];
    if (latestGroup[signature] === group) continue;
    latestGroup[signature] = group;
    for (let item = sets.starts[signature]; item < sets.starts[signature + 1]; item++) {
      const { role, term } = features[sets.items[item]];
      if (role !== 'literal') found[role].add(ids[term], group);
    }
  }
  return { instance: found.instance.rows(), subject: found.subject.rows(), object: found.object.rows() };
}

function describe({ source, nodes, graph }: Analysis, count: number, cut?: Cut): LayoutDescription['partitions'] {
  const partitions: LayoutDescription['partitions'] = Array.from({ length: count }, () => ({
    types: [],
    typeCount: 0,
  }));
  if (!cut) return partitions;
  const firstDiscovered = nodes.classes.indexOf(0, UNTYPED + 1);
  const nameOf = (node: number): Term => {
    if (nodes.classes[node] !== 0) return source.termOf(nodes.classes[node]);
    return node === UNTYPED ? 'untyped' : `discovered type ${node - firstDiscovered + 1}`;
  };
  for (const [partition, centroid] of cut.centroids.entries()) partitions[partition].centroid = nameOf(centroid);
  for (const node of largestFirst(graph.instances)) {
    const partition = partitions[cut.partitionOfNode[node]];
    if (++partition.typeCount <= LISTED_TYPES) partition.types.push(nameOf(node));
  }
  return partitions;
}
