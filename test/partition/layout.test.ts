import { describe, expect, test } from 'vitest';
import { FIXED_TERMS } from '../../dist/src/dictionary/fixed-terms.js';
import { readLayout } from '../../dist/src/partition/layout.js';
import { TableKind } from '../../dist/src/storage/schema.js';
import { seededRandom } from '../support/random.js';
import { PREFIXES, TestStore } from '../support/store.js';
import { randomData, STRATEGIES } from './random-data.js';

const repeat = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join('\n');
const dumpOf = async (store) => (await store.text('dump', { format: 'nquads' })).split('\n').sort();
const update = (store, text) => store.run('update', { text: PREFIXES + text });
const idOf = ({ store }, name) => store.read(() => store.dictionary.idOf(`<http://example.org/${name}>`));
const sum = (values) => values.reduce((a, b) => a + b, 0);

const SHAPES = {
  'many predicates': repeat(3000, (n) => `:s${n % 700} :p${n} :s${(n * 7) % 700} .`),
  'many classes': repeat(3000, (n) => `:s${n} a :C${n}, :C${n >> 4}; :next :s${n + 1} .`),
  'many patterns': repeat(3000, (n) => repeat(12, (bit) => (((n + 1) >> bit) & 1 ? `:s${n} :p${bit} ${bit} .` : ''))),
  'many graphs': repeat(1000, (n) => `:g${n} { :s${n % 10} :p :g${n + 1} }`),
  'one triple': ':s :p :o .',
  'only fixed terms': `${FIXED_TERMS[1]} a ${FIXED_TERMS[2]} .`,
  'odd terms': `:s a "text", _:class; :p <<( :s :p _:b )>>, "x"@EN-gb, "", "${'long '.repeat(50_000)}" . :p :p :p .`,
  mixed: randomData(seededRandom(2)),
};

test.each(Object.keys(SHAPES))('every quad has one place in every layout: %s', async (shape) => {
  const store = await TestStore.with(SHAPES[shape]);
  const before = await dumpOf(store);
  const reports = [await store.run('partitions')];
  for (const [at, strategy] of STRATEGIES.entries()) {
    reports.push(await store.run('partition', { strategy, partitions: [256, 3, 5][at], memoryBytes: 100_000 }));
    expect(await dumpOf(store)).toEqual(before);
  }
  expect(reports.map(({ strategy }) => strategy)).toEqual(['dap', ...STRATEGIES]);
  for (const { partitions, laterQuads } of reports) {
    expect([sum(partitions.map(({ quads }) => quads)), laterQuads]).toEqual([before.length - 1, 0]);
  }
});

test('a type is one range of ids in arrival order, within its partition, and literals come last', async () => {
  const data = repeat(
    20,
    (n) => `:cat${n} a :Cat; :name "c${n}"; :age ${n}; :chases :mouse${n} . :mouse${n} :eats :x .`,
  );
  const zoo = await TestStore.with(data);
  const { store } = zoo;
  await update(zoo, 'INSERT DATA { :late a :Cat }');
  await store.read(() => {
    const layout = readLayout(store);
    const ids = (term) => Array.from({ length: 20 }, (_, n) => store.dictionary.idOf(term(n)));
    const [cats, mice] = ['cat', 'mouse'].map((name) => ids((n) => `<http://example.org/${name}${n}>`));
    const names = ids((n) => `"c${n}"`);
    for (const run of [cats, mice, names]) expect(run).toEqual(run.map((_, n) => run[0] + n));
    expect(layout.partitionOf(cats[0])).not.toBe(layout.partitionOf(mice[0]));
    expect([names[0], store.dictionary.size].map((id) => layout.partitionOf(id))).toEqual(
      Array(2).fill(layout.partitions),
    );
    for (let id = 1; id <= store.dictionary.size; id++) {
      const { first, last } = layout.rangeOf(layout.partitionOf(id));
      expect(first <= id && id <= last).toBe(true);
    }
    expect(FIXED_TERMS.map((term) => store.dictionary.idOf(term))).toEqual(FIXED_TERMS.map((_, n) => n + 1));
  });
  expect(await zoo.run('partitions')).toMatchObject({ quads: 101, laterQuads: 1 });
  const { partitions } = await zoo.run('partition');
  expect(partitions.find(({ centroid }) => centroid === 'http://example.org/Cat')).toMatchObject({
    entities: 21,
    quads: 81,
    predicates: 4,
  });
});

describe('a load', () => {
  const line = (n) => `<urn:s${n}> <urn:p${n % 3}> "${n}" .`;

  test('of several chunks is laid out at its end, as a single chunk is', async () => {
    const [whole, chunked] = [new TestStore(), new TestStore()];
    const lines = repeat(3000, line).split('\n');
    const upload = () =>
      lines.flatMap((_, n) => (n % 500 ? [] : Buffer.from(`${lines.slice(n, n + 500).join('\n')}\n`)));
    await whole.run('load', { paths: ['-'], format: 'ntriples' }, { input: upload });
    await chunked.run('load', { paths: ['-'], format: 'ntriples', memoryBytes: 50_000 }, { input: upload });
    expect([whole.store.epoch, chunked.store.epoch]).toEqual([0, 1]);
    expect(await chunked.run('partitions')).toEqual(await whole.run('partitions'));
    expect(await dumpOf(chunked)).toEqual(await dumpOf(whole));
  });

  test('that renumbers at its end keeps a pattern index current', async () => {
    const store = new TestStore();
    await update(store, 'CREATE GRAPH :empty');
    await store.run('define', { text: `${PREFIXES} DEFINE ages(?c) AS SELECT ?age { ?s a ?c; :age ?age }` });
    await store.load(`${PREFIXES} :tom :age 3; a :Cat . :jerry :age 1; a :Mouse . :kit a :Cat; :age 2 .`);
    expect(store.store.epoch).toBe(1);
    const ages = await store.text('get', { text: `${PREFIXES} GET ages(:Cat)`, format: 'csv' });
    expect(ages.trim().split('\r\n').sort()).toEqual(['2', '3', 'age']);
  });

  test('lays out an emptied store again, and leaves the layout of one with data', async () => {
    const store = await TestStore.with(':a a :Old .');
    await store.load(`${PREFIXES} :b a :Later .`);
    expect(await store.run('partitions')).toMatchObject({ quads: 2, laterQuads: 1 });
    await update(store, 'CLEAR ALL');
    await store.load(`${PREFIXES} :c a :New .`);
    expect(await store.run('partitions')).toMatchObject({ quads: 1, laterQuads: 0 });
    expect(await idOf(store, 'Old')).toBe(0);
  });
});

describe('partition', () => {
  test('drops unused terms and stale index entries, and keeps empty graphs and blank labels', async () => {
    const store = await TestStore.with(':a :p _:b; :q :gone . _:b :r :a . :g { :a :p "gone" }');
    await update(store, 'DELETE DATA { :a :q :gone }; CLEAR GRAPH :g');
    const before = await dumpOf(store);
    await store.run('partition');
    expect(await dumpOf(store)).toEqual(before);
    expect([await idOf(store, 'gone'), await idOf(store, 'q')]).toEqual([0, 0]);
    expect(await store.rows('SELECT ?g { GRAPH ?g {} }')).toEqual([':g']);
    const { tables, dictionary } = store.store;
    expect(dictionary.size).toBe(FIXED_TERMS.length + 5);
    expect([TableKind.subjectPredicate, TableKind.objectPredicate].map((kind) => tables.get(kind).rows)).toEqual([
      2, 2,
    ]);
  });

  test('works on an empty store, which updates can then fill', async () => {
    const store = new TestStore();
    expect(await store.run('partitions')).toMatchObject({ strategy: null, partitions: [] });
    for (const strategy of STRATEGIES) await store.run('partition', { strategy });
    await update(store, 'INSERT DATA { :a a :C; :p 1 }');
    expect(await store.rows('SELECT * { ?s a :C; :p ?o }')).toEqual([':a 1']);
  });

  test('leaves a reader its snapshot, and other connections follow', async () => {
    const store = await TestStore.with(SHAPES.mixed);
    const other = new TestStore(store.folder);
    const query = 'SELECT * { ?s a ?c; ?p ?o }';
    const expected = await other.rows(query);
    const snapshot = () =>
      [...other.store.quads.ofGraph(0)].flatMap((it) => [...it.objects].map((id) => other.store.dictionary.termOf(id)));
    const objects = await other.store.read(snapshot);
    await other.store.read(async () => {
      other.store.cache.clear();
      await store.run('partition', { strategy: 'hash' });
      expect(snapshot()).toEqual(objects);
    });
    expect(await other.store.read(snapshot)).not.toEqual(objects);
    expect(await other.rows(query)).toEqual(expected);
    await update(other, 'INSERT DATA { :e1 a :Added }');
    expect(await store.rows('SELECT ?s { ?s a :Added }')).toEqual([':e1']);
  });

  test.each(['analysing', 'renumbering', 'writing'])('changes nothing when it fails while %s', async (failing) => {
    const store = await TestStore.with(SHAPES.mixed);
    const state = async () => [await store.text('dump', { format: 'nquads' }), await store.run('partitions')];
    const before = await state();
    const progress = ({ stage }) => {
      if (stage === failing) throw new Error('stopped');
    };
    await expect(store.run('partition', { strategy: 'hash' }, { progress })).rejects.toThrow('stopped');
    expect(await state()).toEqual(before);
    expect((await store.run('partition', { strategy: 'hash' })).strategy).toBe('hash');
  });

  test('measures a workload under each strategy', async () => {
    const store = await TestStore.with(
      repeat(100, (n) => `:cat${n} a :Cat; :name "c${n}"; :chases :mouse${n} . :mouse${n} a :Mouse; :name "m${n}" .`),
    );
    const workload = ['?x a :Cat; :name ?n', '?x :chases ?y . ?x a :Cat . ?y ?p ?o'].map((pattern, name) => ({
      name: `${name}.rq`,
      text: `${PREFIXES} SELECT * { ${pattern} }`,
    }));
    const [dap, rdfcluster, hash] = (await store.run('partition', { partitions: 2, workload })).workload;
    const counts = {
      tableRows: 400 + 800,
      rowsAccessed: 200 + 400,
      storageOverhead: 0,
      crossingQuads: expect.any(Number),
    };
    expect(dap).toMatchObject({ strategy: 'dap', ...counts, withinOnePartition: 0.5, partitionsPerQuery: 1.5 });
    expect(rdfcluster).toMatchObject({ strategy: 'rdfcluster', ...counts });
    expect(hash).toMatchObject({
      withinOnePartition: 0,
      partitionsPerQuery: 2,
      rowsAccessed: 400 + 700,
      groupRows: 600,
    });
  });

  test('refuses bad options and faulty queries', async () => {
    const store = await TestStore.with(':a :p :b .');
    await expect(store.run('partition', { partitions: 257 })).rejects.toThrow(/from 1 to 256/);
    await expect(store.run('partition', { strategy: 'metis' })).rejects.toThrow(/one of dap/);
    const withQuery = (text) => store.run('partition', { workload: [{ name: 'q.rq', text }] });
    await expect(withQuery('SELECT {')).rejects.toThrow(/^q\.rq, line 1/);
    await expect(withQuery('CLEAR ALL')).rejects.toThrow('q.rq: a workload holds only queries');
  });
});
