import { beforeAll, describe, expect, it } from 'vitest';
import { PREFIXES } from '../support/store.js';
import { IndexedStore } from './support.js';

const DATA = `
  :ann :in :x ; :age 30 ; :knows :bob . :bob :in :x ; :age 25 ; :knows :cy . :cy :in :y ; :age 25 .
  :x :size 2 . :y :size 1 . :z :size 0 .`;
const AGES = 'DEFINE ages(?t) AS SELECT ?who ?age { ?who :in ?t ; :age ?age } ORDER BY ?age';
const indexesOf = async (store, query) => (await store.run('explain', { text: PREFIXES + query })).indexes;

describe('a plain SELECT', () => {
  it.each([
    ['?s ?a { ?s :in ?k ; :age ?a }', '?n ?m { ?m :age ?n . ?m :in :x }', true],
    ['* { ?s :in ?k ; :age ?a }', '?a { ?s :in :x ; :age ?a }', true],
    ['?s { ?s :in ?k ; :age ?a }', '?a { ?s :in :x ; :age ?a }', false],
    ['?s { ?s :in ?k ; :knows ?o }', '?s { ?s :in :x ; :knows ?s }', false],
    ['?s { ?s :in ?k } ORDER BY ?s LIMIT 5', '?s { ?s :in :x } ORDER BY ?s LIMIT 2 OFFSET 1', true],
    ['?s { ?s :in ?k } ORDER BY ?s LIMIT 1', '?s { ?s :in :x } ORDER BY ?s', false],
    ['?s { ?s :in ?k } ORDER BY ?s', '?s { ?s :in :x } ORDER BY DESC(?s)', false],
    ['DISTINCT ?k ?s { ?s :age ?k }', 'DISTINCT ?s { ?s :age 25 }', true],
    ['DISTINCT ?s ?t { ?s :age ?k . ?o :in ?t }', 'DISTINCT ?t { ?s :age 25 . ?o :in ?t }', false],
    ['(COUNT(*) AS ?n) { ?s :in ?k }', '(COUNT(*) AS ?c) { ?s :in :nowhere }', true],
    ['(COUNT(*) AS ?n) { ?s :in ?k } GROUP BY ?k', '(COUNT(*) AS ?c) { ?s :in :nowhere }', false],
    ['?s { ?s :age ?k FILTER(?k > 1 && isIRI(?s)) }', '?s { ?s :age 25 FILTER(isIRI(?s)) FILTER(25 > 1) }', true],
    ['?s { ?s :in ?k . ?k :size ?n }', '?s { ?s :in :x . :y :size ?n }', false],
    ['* { ?k :in ?t OPTIONAL { ?k :knows ?o } }', '* { :cy :in ?t OPTIONAL { :cy :knows ?o } }', true],
    [
      '* { ?s :age ?a OPTIONAL { ?s :in ?k } ?k :size ?n }',
      '* { ?s :age ?a OPTIONAL { ?s :in :y } :y :size ?n }',
      false,
    ],
    ['?t { ?k :in ?t MINUS { ?k :knows ?o } }', '?t { :ann :in ?t MINUS { :ann :knows ?o } }', false],
    ['?o { ?k :knows* ?o }', '?o { :nobody :knows* ?o }', false],
    ['?o { ?k :knows+ ?o }', '?o { :ann :knows+ ?o }', true],
    ['?s { ?s :in ?k { SELECT ?s { ?s :age ?k } } }', '?s { ?s :in :x { SELECT ?s { ?s :age :x } } }', false],
    ['?s FROM :g { ?s :in ?k }', '?s { ?s :in :x }', false],
  ])('beside %s, %s is served: %s', async (defined, asked, isServed) => {
    const store = await IndexedStore.with(DATA);
    const expected = await store.rows(`SELECT ${asked}`);
    await store.define(`DEFINE f(?k) AS SELECT ${defined}`);
    expect(await indexesOf(store, `SELECT ${asked}`)).toEqual(isServed ? ['f'] : []);
    expect(await store.rows(`SELECT ${asked}`)).toEqual(expected);
  });

  it('follows writes and UNDEFINE, and can be kept from the index', async () => {
    const store = await IndexedStore.with(DATA);
    const other = new IndexedStore(store.folder, { indexRewrite: false });
    const query = 'SELECT ?w { ?w :age ?a ; :in :x } ORDER BY ?a';
    await other.define(AGES);
    expect((await store.run('explain', { text: PREFIXES + query })).steps).toMatchObject([
      { operator: 'index', detail: 'ages(<http://example.org/x>)', rows: 2 },
    ]);
    expect(await indexesOf(other, query)).toEqual([]);
    await other.update('INSERT DATA { :dee :in :x ; :age 27 }');
    expect(await store.select(query)).toEqual([':bob', ':dee', ':ann']);
    await other.define('UNDEFINE ages');
    expect(await store.select(query)).toEqual([':bob', ':dee', ':ann']);
  });
});

describe.each(['current', 'outdated'])('a GET within a pattern, of an index that is %s', (state) => {
  let store;
  beforeAll(async () => {
    store = await IndexedStore.with(DATA.replace(':cy :in :y ;', ':cy'), {
      indexUpkeepMs: state === 'current' ? 60_000 : 0,
    });
    await store.define(AGES);
    await store.define('DEFINE heads(?t) AS SELECT (COUNT(*) AS ?n) { ?s :in ?t }');
    await store.define('DEFINE friends(?s) AS SELECT ?friend { ?s :knows ?friend }');
    await store.update('INSERT DATA { :cy :in :y }');
    expect(store.index('ages').state).toBe(state);
  });

  it.each([
    ['* { GET ages(:y) }', [':cy 25']],
    ['* { ?g :size ?z { GET ages(?g) LIMIT 1 } }', [':x 2 :bob 25', ':y 1 :cy 25']],
    ['?g ?n { { GET heads(?g) } ?g :size ?z }', [':x 2', ':y 1', ':z 0']],
    ['?g ?who { ?g :size ?z OPTIONAL { GET ages(?g) OFFSET 1 } }', [':x :ann', ':y -', ':z -']],
    ['?g { ?g :size ?z FILTER NOT EXISTS { GET ages(?g) } }', [':z']],
    ['?g { ?g :size ?z MINUS { GET ages(?g) } }', [':z']],
    ['?friend { { GET friends(?who) } { GET ages(:x) } }', [':bob', ':cy']],
    ['?who { BIND(IRI("http://example.org/y") AS ?g) { GET ages(?g) } }', [':cy']],
    ['?who { { SELECT ?g { ?g :size ?z } ORDER BY ?z LIMIT 2 } { GET ages(?g) } }', [':cy']],
    ['?who { { SELECT (MIN(?t) AS ?g) { ?s :in ?t } } { GET ages(?g) } FILTER(?age > 26) }', [':ann']],
    ['?friend { VALUES ?friend { :ann :bob } { GET friends(?friend) } }', []],
    ['(SUM(?age) AS ?sum) { ?g :size ?z { { GET ages(?g) } UNION { GET ages(:y) } } }', ['155']],
  ])('%s', async (query, rows) => {
    expect(await store.rows(`SELECT ${query}`)).toEqual(rows);
  });

  it.each([
    ['* { GET ages(?g) }', /binds \?g in every solution/],
    ['* { ?s :age ?a OPTIONAL { ?s :knows ?o } OPTIONAL { GET friends(?o) } }', /binds \?o in every solution/],
    ['* { GET nothing(1) }', /no index named nothing/],
    ['?who { GET ages(1, 2) }', /takes 1 argument/],
  ])('refuses %s', (query, cause) => expect(store.rows(`SELECT ${query}`)).rejects.toThrow(cause));

  it('sees the earlier operations of its update', async () => {
    await store.update('INSERT DATA { :dee :in :z } ; INSERT { ?g :heads ?n } WHERE { ?g :size 0 { GET heads(?g) } }');
    expect(await store.rows('SELECT ?n { :z :heads ?n }')).toEqual(['1']);
  });
});
