// The same operators on tables of many blocks, where runs span blocks and results span batches.
import oxigraph from 'oxigraph';
import { beforeAll, describe, expect, it } from 'vitest';
import { Budget } from '../../dist/src/execute/budget.js';
import { seededRandom } from '../support/random.js';
import { PREFIXES, TestStore } from '../support/store.js';

const ITEMS = 9000;
let store;
let peer;

beforeAll(async () => {
  const random = seededRandom(11);
  const skewed = (bound) => Math.floor(bound * random.next() ** 4);
  const items = Array.from({ length: ITEMS }, (_, i) => {
    const optional = random.chance(0.6) ? `; :rank ${random.int(3000)}` : '';
    const named = `:g${skewed(30)} { :i${i} :tag :t${skewed(50)} ; :link :i${skewed(ITEMS)} }`;
    return `:i${i} a :T${skewed(4)} ; :link :i${skewed(ITEMS)}, :i${random.int(ITEMS)} ; :name "n${random.int(6000)}" ; :up :i${i >> 2} ${optional} . ${named}`;
  });
  store = await TestStore.with(items.join('\n'), { cacheBytes: 2 << 20 });
  peer = new oxigraph.Store();
  peer.load(PREFIXES + items.join('\n'), { format: 'trig' });
});

describe('over many blocks', () => {
  it.each([
    'SELECT * { ?a :link ?b . ?b a :T0 . ?b :name ?n }',
    'SELECT * { ?a :link ?b . ?b :link ?c . ?c :link ?a }',
    'SELECT * { ?a :link :i0 . ?a ?p ?o }',
    'SELECT * { ?s ?p :i0 }',
    'SELECT ?p (COUNT(*) AS ?n) (COUNT(DISTINCT ?o) AS ?d) { ?s ?p ?o } GROUP BY ?p',
    'SELECT (COUNT(*) AS ?n) { ?a :link ?x . ?b :up ?x }',
    'SELECT (COUNT(DISTINCT ?s) AS ?a) (COUNT(DISTINCT ?o) AS ?b) (COUNT(?o) AS ?c) { ?s :link ?o }',
    'SELECT (COUNT(DISTINCT ?o) AS ?n) { ?s ?p ?o }',
    'SELECT (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } }',
    'SELECT (COUNT(*) AS ?n) (COUNT(?r) AS ?m) { ?a :link ?x . ?b :up ?x . ?c :link ?b OPTIONAL { ?x :rank ?r } }',
    'SELECT ?g (COUNT(*) AS ?n) { GRAPH ?g { ?s ?p ?o } } GROUP BY ?g',
    'SELECT ?x (COUNT(*) AS ?n) { { ?a :link ?x } UNION { ?a :rank ?r BIND(?r + 2000 AS ?x) } } GROUP BY ?x',
    'SELECT DISTINCT ?t { ?s a ?t }',
    'SELECT DISTINCT ?p { ?s ?p ?o }',
    'SELECT ?o (COUNT(?s) AS ?n) { ?s :link ?o } GROUP BY ?o',
    'SELECT * { ?a a :T0 OPTIONAL { ?a :rank ?r FILTER(?r < 2000) } }',
    'SELECT * { ?a a :T3 OPTIONAL { ?a :rank ?r } { SELECT ?r (COUNT(*) AS ?n) { ?b :rank ?r FILTER(?r < 9) } GROUP BY ?r } }',
    'SELECT ?a { ?a :name ?n MINUS { ?a :link ?b . ?b a :T0 } }',
    'SELECT ?a { ?a :name ?n FILTER EXISTS { ?b :link ?a } FILTER NOT EXISTS { ?a :rank ?r } }',
    'SELECT DISTINCT ?n ?t { ?a :name ?n ; a ?t }',
    'SELECT ?t (SUM(?r) AS ?s) (MIN(?r) AS ?low) (MAX(?n) AS ?high) { ?a a ?t ; :rank ?r ; :name ?n } GROUP BY ?t',
    'SELECT ?a ?x { ?a :rank ?r ; :name ?n FILTER(?r >= 1000 && ?r < 2500.5 && CONTAINS(?n, "1")) BIND(?r * 2 AS ?x) }',
    'SELECT * { ?a :up+ :i1 }',
    'SELECT (COUNT(*) AS ?n) { ?a :up* ?b }',
    'SELECT * { GRAPH ?g { ?a :link ?b . ?b :tag :t0 } }',
    'SELECT * { GRAPH :g0 { ?a :tag :t0 ; ?p ?o } }',
    'SELECT ?a ?r { ?a :rank ?r } ORDER BY DESC(?r) ?a LIMIT 700 OFFSET 20',
    'SELECT ?a ?n { ?a :name ?n } ORDER BY ?n DESC(?a) LIMIT 3',
    'SELECT ?a ?r { ?a :name ?n OPTIONAL { ?a :rank ?r } } ORDER BY ?r ?n ?a',
  ])('%s', async (query) => {
    const rowsOf = (json) => {
      const rows = JSON.parse(json).results.bindings.map((row) =>
        Object.entries(row)
          .map(([name, { value }]) => `${name}=${value}`)
          .sort()
          .join(),
      );
      return query.includes('ORDER BY') ? rows : rows.sort();
    };
    const expected = rowsOf(peer.query(PREFIXES + query, { results_format: 'json' }));
    expect(expected.length).toBeGreaterThan(0);
    // Twice, since the second run finds warm caches.
    for (let run = 0; run < 2; run++)
      expect(rowsOf(await store.text('query', { text: PREFIXES + query }))).toEqual(expected);
  });
});

describe('limits', () => {
  const HUGE = '?a :name ?x . ?b :name ?y . ?c :name ?z';

  it('a product is counted without being listed', async () => {
    expect(await store.rows(`SELECT (COUNT(*) AS ?n) { ${HUGE} }`)).toEqual([String(ITEMS ** 3)]);
  });

  it('a LIMIT ends a join that would never finish', async () => {
    expect(await store.rows(`SELECT * { ${HUGE} } LIMIT 3`)).toHaveLength(3);
  });

  it.each([`SELECT (SUM(STRLEN(?z)) AS ?n) { ${HUGE} }`, `ASK { ${HUGE} FILTER(CONCAT(?x, ?y) = ?z) }`])(
    'the time limit stops %s',
    async (query) => {
      await expect(store.text('query', { text: PREFIXES + query }, { timeoutMs: 50 })).rejects.toMatchObject({
        code: 'timeout',
      });
    },
  );

  it.each([
    `SELECT DISTINCT * { ${HUGE} }`,
    `SELECT * { ${HUGE} } ORDER BY ?x`,
    `SELECT ?a (COUNT(*) AS ?n) { ${HUGE} } GROUP BY ?a ?b ?c`,
  ])('the memory limit stops %s', async (query) => {
    const settings = { queryMemoryBytes: 2 << 20 };
    await expect(store.run('explain', { text: PREFIXES + query }, { settings })).rejects.toThrow(
      /2 MB.*--query-memory/,
    );
  });

  it('another thread cancels through the shared flag', () => {
    const cancelled = new Int32Array(new SharedArrayBuffer(4));
    const budget = new Budget({ cancelled });
    budget.check();
    cancelled[0] = 1;
    expect(() => budget.check()).toThrow(/cancelled/);
  });
});
