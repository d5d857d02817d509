import { expect, test } from 'vitest';
import { clusterPatterns } from '../../src/schema/clustering.js';
import { IdSets } from '../../src/schema/id-sets.js';
import { SimilarityJoin } from '../../src/schema/similarity-join.js';
import { seededRandom } from '../support/random.js';

const THRESHOLDS = [0.1, 0.3, 1 / 3, 0.5, 0.6, 0.7, 0.8, 1];

function jaccard(a, b) {
  const shared = a.filter((item) => b.includes(item)).length;
  return shared / (a.length + b.length - shared);
}

function randomSet(random, universe, size) {
  const items = Array.from({ length: 1 + random.int(size) }, () => Math.floor(random.next() ** 2 * universe));
  return [...new Set(items)].sort((a, b) => a - b);
}

/** DBSCAN as first published, over every entity and every pair. A border entity may go to any of its `choices`. */
function clusterEntities(entities, eps, minPoints) {
  const near = entities.map((a) => entities.flatMap((b, other) => (jaccard(a, b) >= eps ? other : [])));
  const isCore = (entity) => near[entity].length >= minPoints;
  const clusters = entities.map(() => -1);
  const expand = (entity, cluster) => {
    if (!isCore(entity) || clusters[entity] >= 0) return;
    clusters[entity] = cluster;
    for (const other of near[entity]) expand(other, cluster);
  };
  for (const entity of entities.keys()) expand(entity, entity);
  return { clusters, choices: near.map((others) => others.filter(isCore)) };
}

test('clustering the patterns gives the clusters of the entities', () => {
  const met = { noise: 0, border: 0, several: 0 };
  for (let seed = 0; seed < 300; seed++) {
    const random = seededRandom(seed);
    const [universe, size] = [3 + random.int(60), 1 + random.int(12)];
    const pool = Array.from({ length: 1 + random.int(60) }, () => randomSet(random, universe, size));
    const entities = Array.from({ length: 1 + random.int(90) }, () => random.pick(pool));
    const options = { eps: random.pick(THRESHOLDS), minPoints: random.pick([1, 1, 2, 4, 9]) };
    const keys = [...new Set(entities.map(String))];
    const patterns = IdSets.of(keys.map((key) => key.split(',').map(Number)));
    const counts = keys.map((key) => entities.filter((entity) => String(entity) === key).length);
    const { ofPattern, count } = clusterPatterns(patterns, counts, options);
    const found = entities.map((entity) => ofPattern[keys.indexOf(String(entity))]);

    const { clusters, choices } = clusterEntities(entities, options.eps, options.minPoints);
    const cores = [...entities.keys()].filter((entity) => clusters[entity] >= 0);
    const firstAlike = (labels) => cores.map((entity) => cores.find((other) => labels[other] === labels[entity]));
    expect(firstAlike(found), `seed ${seed}`).toEqual(firstAlike(clusters));
    expect(count).toBe(new Set(cores.map((entity) => clusters[entity])).size);
    for (const [entity, options] of choices.entries()) {
      expect(options.length > 0 ? options.map((core) => found[core]) : [-1], `seed ${seed}`).toContain(found[entity]);
      if (clusters[entity] < 0) met[options.length > 0 ? 'border' : 'noise']++;
    }
    if (count > 1) met.several++;
  }
  expect(Math.min(...Object.values(met))).toBeGreaterThan(50);
});

test('the join finds exactly the similar sets', () => {
  for (let seed = 0; seed < 60; seed++) {
    const random = seededRandom(seed);
    const universe = random.pick([8, 40, 200]);
    const sets = Array.from({ length: 60 }, () => randomSet(random, universe, 30));
    const threshold = random.pick(THRESHOLDS);
    const join = new SimilarityJoin(IdSets.of(sets), threshold);
    const found = sets.map((_, set) => {
      const others = [];
      join.neighbours(set, (other) => others.push(other) < 0);
      return others.sort((a, b) => a - b);
    });
    const expected = sets.map((a) => sets.flatMap((b, other) => (a !== b && jaccard(a, b) >= threshold ? other : [])));
    expect(found, `seed ${seed}`).toEqual(expected);
  }
});

test.each([
  ['mostly alike', 20],
  ['mostly unlike', 20_000],
])('few pairs are compared among patterns that are %s', (_, universe) => {
  const random = seededRandom(1);
  const sets = Array.from({ length: 5000 }, () => randomSet(random, universe, 16));
  const { candidates } = clusterPatterns(IdSets.of(sets), new Int32Array(5000).fill(1), { eps: 0.5, minPoints: 1 });
  expect(candidates).toBeLessThan((5000 * 4999) / 2 / 100);
});
