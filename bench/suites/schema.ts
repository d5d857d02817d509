import { RDF_TYPE_ID } from '../../src/dictionary/fixed-terms.js';
import { clusterPatterns, DEFAULT_CLUSTERING } from '../../src/schema/clustering.js';
import { IdSets, sumBy } from '../../src/schema/id-sets.js';
import { patternsOf, signaturesOf } from '../../src/schema/signatures.js';
import { storeSource, type TripleSource } from '../../src/schema/triple-source.js';
import { Store } from '../../src/store/store.js';
import { lubm, swdf } from '../data/datasets.js';
import { Random } from '../data/random.js';
import { sparqlp } from '../engines/sparqlp.js';
import { mean } from '../measure/statistics.js';
import { figure, percent } from '../report/report.js';
import { requireSparqlp, type Suite } from '../suite.js';

const THRESHOLDS = [DEFAULT_CLUSTERING.eps, 0.7, 0.9];
const PATTERN_COUNTS = [10_000, 100_000];

/** Ways to draw a pattern's properties. */
const VARIETIES: Record<string, (random: Random) => number[]> = {
  '500 types, each with some of 24 properties, and 10 shared ones': (random) => {
    const first = 10 + random.skewed(500) * 24;
    return [...random.distinct(3, 10), ...random.distinct(random.between(6, 18), 24).map((it) => first + it)];
  },
  'skewed draws from 5,000 properties': (random) =>
    Array.from({ length: random.between(4, 20) }, () => random.skewed(5000)),
  'even draws from 30 properties': (random) => random.distinct(random.between(4, 16), 30),
};

interface Match {
  instances: number;
  precision: number;
  recall: number;
}

/** Discovers types with rdf:type hidden, and matches each declared class with the type of the best F1 score. */
function accuracy(source: TripleSource): { eps: number; patterns: number; types: number; matches: Match[] }[] {
  const hidden = { ...source, predicates: source.predicates.filter((it) => it !== RDF_TYPE_ID) };
  const { signatures, ofTerm } = signaturesOf(hidden);
  const { sets, images } = patternsOf(signatures);
  const counts = sumBy(images, sets.count, signatures.counts);
  const [instances, classes] = source.pairsOf(RDF_TYPE_ID);
  return THRESHOLDS.map((eps) => {
    const { ofPattern, count } = clusterPatterns(sets, counts, { ...DEFAULT_CLUSTERING, eps });
    const typeOf = (entity: number): number => ofPattern[images[ofTerm[entity]]];
    // An entity with no declared class is neither right nor wrong.
    const sizes = new Int32Array(count);
    for (const entity of new Set(instances)) if (typeOf(entity) >= 0) sizes[typeOf(entity)]++;
    const spreads = new Map<number, Map<number, number>>();
    for (const [row, entity] of instances.entries()) {
      const spread = spreads.get(classes[row]) ?? new Map<number, number>();
      spreads.set(classes[row], spread.set(typeOf(entity), (spread.get(typeOf(entity)) ?? 0) + 1));
    }
    const matches = [...spreads.values()].map((spread) => {
      const total = [...spread.values()].reduce((sum, shared) => sum + shared);
      const f1 = ({ precision, recall }: Match): number => (2 * precision * recall) / (precision + recall) || 0;
      return [...spread]
        .filter(([type]) => type >= 0)
        .map(([type, shared]): Match => ({ instances: total, precision: shared / sizes[type], recall: shared / total }))
        .reduce((a, b) => (f1(b) > f1(a) ? b : a), { instances: total, precision: 0, recall: 0 });
    });
    return { eps, patterns: sets.count - 1, types: count, matches };
  });
}

function weighted(matches: Match[], measure: 'precision' | 'recall'): number {
  return mean(matches.map((it) => it[measure] * it.instances)) / mean(matches.map((it) => it.instances));
}

function joinRow(variety: string, count: number, seed: number): string[] {
  const random = new Random(seed);
  const patterns = new Map<string, number[]>();
  while (patterns.size < count) {
    const properties = [...new Set(VARIETIES[variety](random))].sort((a, b) => a - b);
    patterns.set(properties.join(), properties);
  }
  const sets = IdSets.of([...patterns.values()]);
  const started = performance.now();
  const clusters = clusterPatterns(sets, new Int32Array(count).fill(1), DEFAULT_CLUSTERING);
  const milliseconds = performance.now() - started;
  const share = clusters.candidates / ((count * (count - 1)) / 2);
  const types = clusters.count.toLocaleString('en');
  return [variety, figure(count), types, figure(clusters.candidates), `${figure(100 * share)}%`, figure(milliseconds)];
}

export const suite: Suite = {
  async run(bench) {
    requireSparqlp(bench);
    const quality: string[][] = [];
    for (const dataset of [lubm(bench.options), swdf(bench.options)]) {
      const store = new Store((await bench.stores.open(sparqlp, dataset)).directory);
      const results = await store.read(() => accuracy(storeSource(store, () => {}))).finally(() => store.close());
      for (const { eps, patterns, types, matches } of results) {
        const measures = ['precision', 'recall'] as const;
        quality.push([
          dataset.title,
          ...[eps, patterns, types, matches.length].map(String),
          ...measures.map((measure) => percent(weighted(matches, measure))),
          ...measures.map((measure) => percent(mean(matches.map((it) => it[measure])))),
        ]);
      }
    }
    const joins = Object.keys(VARIETIES).flatMap((variety) =>
      PATTERN_COUNTS.map((count) => joinRow(variety, count, bench.options.seed)),
    );
    return {
      caption:
        'Types discovered with rdf:type removed. Each declared class is matched with the type that gives it the best ' +
        'F1 score; precision and recall are averaged over the classes, weighted by their instances and then evenly. ' +
        'The second table clusters generated patterns at eps 0.5.',
      tables: [
        [
          ['Data', 'eps', 'Patterns', 'Types', 'Classes', 'Precision', 'Recall', 'Even precision', 'Even recall'],
          ...quality,
        ],
        [['Patterns made of', 'Patterns', 'Types', 'Pairs compared', 'Of all pairs', 'ms'], ...joins],
      ],
      targets: [],
      figures: { quality, joins },
    };
  },
};
