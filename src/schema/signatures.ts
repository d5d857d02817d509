// A term's signature is all that the data says of its kind: its classes, and the predicates that leave and enter
// it. Patterns, types, partitions and the layout's indexes are all worked out from the distinct signatures.
import { ColumnBuilder, gather, grown, newColumn } from '../columns/columns.js';
import { sortedOrder } from '../columns/sort.js';
import { RDF } from '../rdf/vocabulary.js';
import { IdSets, type Projection } from './id-sets.js';
import { fixedId, isPrimitive, type TripleSource } from './triple-source.js';

/** Being the subject or an object of a predicate, an instance of a class, or a literal. */
export interface Feature {
  role: 'subject' | 'object' | 'instance' | 'literal';
  term: number;
  /** Set on a predicate of RDF, RDFS or OWL. */
  isPrimitive?: boolean;
}

export interface Signatures {
  features: Feature[];
  /** Of positions in `features`. Number 0 is empty: the terms that are no subject or object. */
  sets: IdSets;
  /** The terms with each signature, and 0 for the empty one. */
  counts: Int32Array;
  /** Beside each subject feature in `sets.items`, the triples that the signature's terms have for it. */
  triples: Int32Array;
}

/** The summary, and each term's signature by id. */
export function signaturesOf(source: TripleSource): { signatures: Signatures; ofTerm: Int32Array } {
  const refiner = new Refiner(source.size);
  const type = fixedId(source, `${RDF}type`);
  for (const term of source.predicates) {
    const [subjects, objects] = source.pairsOf(term);
    const primitive = isPrimitive(source.termOf(term));
    refiner.add({ role: 'subject', term, isPrimitive: primitive }, subjects);
    refiner.add({ role: 'object', term, isPrimitive: primitive }, objects);
    if (term === type) addClasses(refiner, subjects, objects);
  }
  const literals = new ColumnBuilder();
  for (let id = 1; id <= source.size; id++) if (refiner.ofTerm[id] !== 0 && source.isLiteral(id)) literals.push(id);
  refiner.add({ role: 'literal', term: 0 }, literals.build());
  const { features, ofTerm } = refiner;
  const { sets, counts } = refiner.finish();
  return { signatures: { features, sets, counts, triples: countTriples(source, features, sets, ofTerm) }, ofTerm };
}

export function isLiteralSignature({ sets, features }: Signatures, signature: number): boolean {
  return signature > 0 && features[sets.items[sets.starts[signature + 1] - 1]].role === 'literal';
}

export function projectOnto({ sets, features }: Signatures, keep: (feature: Feature) => boolean): Projection {
  return sets.project(Uint8Array.from(features, (feature) => Number(keep(feature))));
}

/** The property-set patterns: incoming and outgoing predicates, less the primitive ones. Literals get the empty one. */
export function patternsOf(signatures: Signatures): Projection {
  const patterns = projectOnto(signatures, (feature) => feature.isPrimitive === false);
  for (let signature = 0; signature < signatures.sets.count; signature++) {
    if (isLiteralSignature(signatures, signature)) patterns.images[signature] = 0;
  }
  return patterns;
}

/** How many terms have each feature. */
export function featureCounts({ features, sets, counts }: Signatures): Float64Array {
  const totals = new Float64Array(features.length);
  for (let set = 0; set < sets.count; set++) {
    for (let at = sets.starts[set]; at < sets.starts[set + 1]; at++) totals[sets.items[at]] += counts[set];
  }
  return totals;
}

function addClasses(refiner: Refiner, instances: Int32Array, classes: Int32Array): void {
  const order = sortedOrder(classes);
  const sorted = gather(instances, order);
  for (let start = 0, end = 0; start < order.length; start = end) {
    const term = classes[order[start]];
    while (end < order.length && classes[order[end]] === term) end++;
    refiner.add({ role: 'instance', term }, sorted.subarray(start, end));
  }
}

function countTriples(source: TripleSource, features: Feature[], sets: IdSets, ofTerm: Int32Array): Int32Array {
  const { items } = sets;
  const triples = new Int32Array(items.length);
  // Features come in ascending order, so each signature's position only moves forward.
  const positions = sets.starts.slice();
  for (const [feature, { role, term }] of features.entries()) {
    if (role !== 'subject') continue;
    const [subjects] = source.pairsOf(term);
    for (let row = 0; row < subjects.length; row++) {
      const signature = ofTerm[subjects[row]];
      while (items[positions[signature]] < feature) positions[signature]++;
      triples[positions[signature]]++;
    }
  }
  return triples;
}

/** Builds every term's set of features at once. A set is a node of a trie, and a feature moves terms to children. */
class Refiner {
  readonly features: Feature[] = [];
  readonly ofTerm: Int32Array;
  private parents: Int32Array = newColumn(16);
  private lastFeatures: Int32Array = newColumn(16);
  /** Each node's newest child. Nodes are numbered as they are made, so its number tells which feature made it. */
  private children: Int32Array = newColumn(16);
  private nodes = 1;

  constructor(size: number) {
    this.ofTerm = new Int32Array(size + 1);
  }

  add(feature: Feature, terms: Int32Array): void {
    const { ofTerm } = this;
    const firstNew = this.nodes;
    for (let row = 0; row < terms.length; row++) {
      const node = ofTerm[terms[row]];
      if (node >= firstNew) continue;
      const child = this.children[node];
      ofTerm[terms[row]] = child >= firstNew ? child : this.newChild(node);
    }
    this.features.push(feature);
  }

  /** Numbers the sets in which terms have ended up, and turns `ofTerm` into those numbers. */
  finish(): Pick<Signatures, 'sets' | 'counts'> {
    const { ofTerm, parents, lastFeatures } = this;
    const numbers = new Int32Array(this.nodes);
    const [starts, items, counts] = [new ColumnBuilder(), new ColumnBuilder(), new ColumnBuilder()];
    starts.repeat(0, 2);
    counts.push(0);
    for (let id = 1; id < ofTerm.length; id++) {
      const node = ofTerm[id];
      if (node === 0) continue;
      if (numbers[node] === 0) {
        numbers[node] = counts.length;
        counts.push(0);
        const start = items.length;
        for (let above = node; above !== 0; above = parents[above]) items.push(lastFeatures[above]);
        items.ids.subarray(start, items.length).reverse();
        starts.push(items.length);
      }
      ofTerm[id] = numbers[node];
      counts.ids[numbers[node]]++;
    }
    return { sets: new IdSets(starts.build(), items.build()), counts: counts.build() };
  }

  private newChild(parent: number): number {
    if (this.nodes === this.parents.length) {
      this.parents = grown(this.parents, 0);
      this.lastFeatures = grown(this.lastFeatures, 0);
      this.children = grown(this.children, 0);
    }
    this.parents[this.nodes] = parent;
    this.lastFeatures[this.nodes] = this.features.length;
    this.children[parent] = this.nodes;
    return this.nodes++;
  }
}
