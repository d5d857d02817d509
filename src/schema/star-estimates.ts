// The size of a subject star, from characteristic sets (Neumann and Moerkotte): the sets of outgoing predicates and
// classes that subjects had when the store was laid out, each with its subjects and its triples per predicate.
import { LRUCache } from 'lru-cache';
import { RDF_TYPE_ID } from '../dictionary/fixed-terms.js';
import type { Fence } from '../storage/block.js';
import { TableKind } from '../storage/schema.js';
import type { Store } from '../store/store.js';
import { IdSets, mostFrequent, sumBy } from './id-sets.js';
import { featureCounts, projectOnto, type Signatures } from './signatures.js';

export interface StarSize {
  subjects: number;
  rows: number;
}

const SETTING = 'characteristicSets';
const MAX_SETS = 4096;
const MAX_ITEMS = 50_000;
const MAX_STARS = 4096;
/** The sets are out of date for a predicate or class that has grown or shrunk by more than this factor. */
const MAX_DRIFT = 2;
/** The share of an answer that may be hidden in the rare sets that were not kept. */
const MAX_UNSEEN = 0.25;

/** Stored as JSON. */
interface Summary {
  /** A key is a predicate's id, or a class's id negated. `unseen` counts its subjects outside `sets`. */
  features: [key: number, quads: number, unseen: number][];
  /** Positions in `features`, and for each the mean number of triples that a subject has. */
  sets: [subjects: number, features: number[], fanOuts: number[]][];
}

/**
 * For `?s p1 ?o1; p2 ?o2; a c1 …`, over all graphs. Undefined when the store was never laid out, when one of the
 * terms has changed too much since, or when the star's subjects are too varied to have been summarised.
 */
export function starRows(store: Store, predicates: number[], classes: number[]): StarSize | undefined {
  const { fences } = store.tables.get(TableKind.groupEnds);
  let estimator = estimators.get(fences);
  if (!estimator) {
    estimator = new Estimator(JSON.parse(store.database.setting<string>(SETTING) ?? '{"features":[],"sets":[]}'));
    estimators.set(fences, estimator);
  }
  return estimator.estimate(store, [...predicates, ...classes.map((id) => -id)]);
}

/** Called once the quads are in the store. `ids` gives the store's id for each term of the signatures. */
export function writeCharacteristicSets(store: Store, signatures: Signatures, ids: Int32Array): void {
  const { features, counts, triples } = signatures;
  const { sets, images } = projectOnto(signatures, ({ role }) => role === 'subject' || role === 'instance');
  const subjects = sumBy(images, sets.count, counts);
  const setTriples = new Float64Array(sets.items.length);
  const totalTriples = sumBy(signatures.sets.items, features.length, triples);
  for (const [signature, set] of images.entries()) {
    const { starts, items } = signatures.sets;
    for (let at = starts[signature], to = sets.starts[set]; to < sets.starts[set + 1]; at++) {
      if (items[at] === sets.items[to]) setTriples[to++] += triples[at];
    }
  }

  const summary: Summary = { features: [], sets: [] };
  const holders = featureCounts(signatures);
  const positions = new Map<number, number>();
  for (const set of mostFrequent(sets, subjects, MAX_SETS, MAX_ITEMS)) {
    const entry: Summary['sets'][number] = [subjects[set], [], []];
    for (let at = sets.starts[set]; at < sets.starts[set + 1]; at++) {
      const feature = sets.items[at];
      const key = ids[features[feature].term] * (features[feature].role === 'instance' ? -1 : 1);
      const position =
        positions.get(feature) ?? summary.features.push([key, quadsOf(store, key), holders[feature]]) - 1;
      positions.set(feature, position);
      summary.features[position][2] -= subjects[set];
      // A load counts repeated statements, which the store has dropped: they are among each subject's further triples.
      const distinctShare =
        (summary.features[position][1] - holders[feature]) / (totalTriples[feature] - holders[feature]);
      const further = setTriples[at] / subjects[set] - 1;
      const fanOut = further > 0 ? 1 + further * distinctShare : 1;
      entry[1].push(position);
      entry[2].push(Number(fanOut.toPrecision(4)));
    }
    summary.sets.push(entry);
  }
  store.database.set(SETTING, JSON.stringify(summary));
}

/** By the fences of the layout's groups, which are new whenever the summary is. */
const estimators = new WeakMap<Fence[], Estimator>();

class Estimator {
  private readonly positions: Map<number, number>;
  private readonly holders: IdSets;
  private readonly stars = new LRUCache<string, StarSize>({ max: MAX_STARS });
  private readonly growths = new Map<number, number>();
  private version = -1;

  constructor(private readonly summary: Summary) {
    this.positions = new Map(summary.features.map(([key], position) => [key, position]));
    this.holders = IdSets.of(summary.sets.map(([, features]) => features)).inverted(summary.features.length);
  }

  estimate(store: Store, keys: number[]): StarSize | undefined {
    const star = keys.map((key) => this.positions.get(key) ?? -1);
    if (star.length === 0 || star.includes(-1)) return undefined;
    const growths = star.map((feature) => this.growthOf(store, feature));
    const [least, most] = [Math.min(...growths), Math.max(...growths)];
    if (least < 1 / MAX_DRIFT || most > MAX_DRIFT) return undefined;
    const name = star.join();
    let size = this.stars.get(name);
    if (!size) {
      size = this.sum(star);
      this.stars.set(name, size);
    }
    const unseen = Math.min(...star.map((feature) => this.summary.features[feature][2]));
    if (unseen > size.subjects * MAX_UNSEEN || (size.subjects === 0 && most > 1)) return undefined;
    return { subjects: size.subjects * least, rows: size.rows * least };
  }

  private sum(star: number[]): StarSize {
    const rarest = star.reduce((a, b) => (this.holders.sizeOf(b) < this.holders.sizeOf(a) ? b : a));
    const size = { subjects: 0, rows: 0 };
    for (const set of this.holders.itemsOf(rarest)) {
      const [subjects, features, fanOuts] = this.summary.sets[set];
      const rows = star.reduce((product, feature) => product * (fanOuts[features.indexOf(feature)] ?? 0), subjects);
      if (rows > 0) size.subjects += subjects;
      size.rows += rows;
    }
    return size;
  }

  private growthOf(store: Store, feature: number): number {
    if (this.version !== store.version) this.growths.clear();
    this.version = store.version;
    const [key, quads] = this.summary.features[feature];
    const growth = this.growths.get(feature) ?? quadsOf(store, key) / quads;
    this.growths.set(feature, growth);
    return growth;
  }
}

function quadsOf({ tables, quads }: Store, key: number): number {
  const predicate = key < 0 ? RDF_TYPE_ID : key;
  const inGraphs = (graphs: 'default' | 'named', kind: TableKind): number => {
    const rows = quads.predicateSizes(graphs).get(predicate) ?? 0;
    return key > 0 || rows === 0 ? rows : tables.get(kind, predicate).count(-key);
  };
  return inGraphs('default', TableKind.objectSubject) + inGraphs('named', TableKind.objectGraphSubject);
}
