import { describe, expect, it } from 'vitest';
import { endpointWith } from '../federation/endpoints.js';
import { seededRandom } from '../support/random.js';
import { IndexedStore, numbered } from './support.js';

const PEOPLE = `
  :ann :in :x ; :age 30 ; :name "Ann"@en-GB . :bob :in :x ; :age 25 . :cy :in :y ; :age "030"^^xsd:integer .
  :g { :dee :in :x }`;
const MEMBERS = 'DEFINE members(?team) AS SELECT ?who { ?who :in ?team }';

describe('GET', () => {
  it('groups, orders and limits for each key', async () => {
    const store = await IndexedStore.with(PEOPLE);
    await store.define('DEFINE youngest(?t) AS SELECT ?who { ?who :in ?t ; :age ?age } ORDER BY ?age LIMIT 1');
    await store.define('DEFINE count(?t) AS SELECT (COUNT(*) AS ?n) (MAX(?who) AS ?last) { ?who :in ?t }');
    await store.define('DEFINE few(?t) AS SELECT (COUNT(*) AS ?n) { ?who :in ?t } HAVING (COUNT(*) < 2)');
    const each = async (name) => [
      await store.get(`${name}(:x)`),
      await store.get(`${name}(:y)`),
      await store.get(`${name}(:z)`),
    ];
    expect(await each('youngest')).toEqual([[':bob'], [':cy'], []]);
    expect(await each('count')).toEqual([['2 :bob'], ['1 :cy'], ['0 -']]);
    expect(await each('few')).toEqual([[], ['1'], ['0']]);
    await store.update('DELETE DATA { :ann :in :x . :bob :in :x } ; INSERT DATA { :bob :in :y }');
    expect(await each('few')).toEqual([['0'], [], ['0']]);
    expect(await store.get('count(:z) OFFSET 1')).toEqual([]);
  });

  it('takes keys as terms', async () => {
    const store = await IndexedStore.with(PEOPLE);
    await store.define('DEFINE aged(?age) AS SELECT ?who { ?who :age ?age }');
    await store.define('DEFINE :named(?name) AS SELECT * { ?who :name ?name }');
    expect([await store.get('aged(30)'), await store.get('aged(030)'), await store.get('aged(30.0)')]).toEqual([
      [':ann'],
      [':cy'],
      [],
    ]);
    expect(await store.get(':named("Ann"@EN-gb)')).toEqual([':ann "Ann"@en-GB']);
  });

  it('holds triple terms, blank nodes and long or unusual text, as keys and as values', async () => {
    const terms = [
      '<<( :a :b "c d"@en )>>',
      '"tab\\tline\\n\\u0000 é😀"',
      `"${'long '.repeat(30_000)}"`,
      '""',
      '"x"@ar--rtl',
    ];
    const store = await IndexedStore.with(
      terms.map((term) => `[] :key ${term} ; :value ${terms.join(', ')} .`).join('\n'),
      { indexRewrite: false },
    );
    await store.define('DEFINE f(?k) AS SELECT * { ?s :key ?k ; :value ?v }');
    for (const term of terms) {
      const expected = await store.rows(`SELECT ?s ?k ?v { ?s :key ?k ; :value ?v FILTER(sameTerm(?k, ${term})) }`);
      expect(expected).toHaveLength(terms.length);
      expect(await store.sorted(`f(${term})`)).toEqual(expected);
    }
  });

  it('has no parameter, several, or a computed one', async () => {
    const store = await IndexedStore.with(PEOPLE);
    await store.define('DEFINE oldest() AS SELECT ?who { ?who :age ?age } ORDER BY DESC(?age) ?who LIMIT 2');
    await store.define('DEFINE both(?t, ?age) AS SELECT { ?who :in ?t ; :age ?age }');
    await store.define(
      'DEFINE byText(?k) AS SELECT ?who { ?who :name ?n BIND(LCASE(STR(?n)) AS ?k) FILTER(BOUND(?k)) }',
    );
    await store.update('INSERT DATA { :eve :age 99 ; :name "ANN" }');
    expect(await store.get('oldest()')).toEqual([':eve', ':ann']);
    expect([await store.get('both(:x, 25)'), await store.get('both(25, :x)')]).toEqual([[':bob'], []]);
    expect(await store.sorted('byText("ann")')).toEqual([':ann', ':eve']);
    expect((await store.run('indexes')).map(({ state }) => state)).toEqual(['current', 'current', 'current']);
  });

  it('reads windows of a large value, and leaves the whole of it to a worker', async () => {
    const store = await IndexedStore.with(numbered(20_000, (n) => `:k :n ${n} .`));
    await store.define('DEFINE all(?k) AS SELECT ?n { ?k :n ?n } ORDER BY ?n');
    const quick = (window) =>
      store.reader
        .answer({ type: 'get', name: 'all', arguments: ['<http://example.org/k>'], ...window }, { format: 'csv' })
        .body?.toString();
    expect(quick({ offset: 17_000, limit: 2 })).toBe('n\r\n17000\r\n17001\r\n');
    expect(quick({ offset: 0 })).toBeUndefined();
    expect((await store.get('all(:k) OFFSET 1000 LIMIT 9000')).join('\n')).toBe(numbered(9000, (n) => n + 1000));
  });

  it('never gives the answer of the other default graph', async () => {
    const plain = await IndexedStore.with(PEOPLE);
    const union = new IndexedStore(plain.folder, { unionDefaultGraph: true });
    await union.define(MEMBERS);
    await plain.update('INSERT DATA { GRAPH :h { :eve :in :x } }');
    expect([(await union.listing('members')).state, (await plain.listing('members')).state]).toEqual([
      'current',
      'outdated',
    ]);
    expect(await union.sorted('members(:x)')).toEqual([':ann', ':bob', ':dee', ':eve']);
    expect(await plain.sorted('members(:x)')).toEqual([':ann', ':bob']);
    expect(await plain.rows('SELECT ?who { ?who :in :x }')).toEqual([':ann', ':bob']);
    expect(await plain.define(MEMBERS)).toMatchObject({ outcome: 'refreshed', rows: 3 });
  });

  it('serves a definition with SERVICE as a snapshot', async () => {
    const remote = await endpointWith(':ann :likes :tea .');
    const store = await IndexedStore.with(PEOPLE, { allowRemote: [remote.url] });
    await store.define(`DEFINE likes(?t) AS SELECT ?what { ?who :in ?t SERVICE ${remote.iri} { ?who :likes ?what } }`);
    await remote.store.load('<http://example.org/cy> <http://example.org/likes> <http://example.org/jam> .');
    await store.update('DELETE DATA { :ann :in :x }');
    expect([await store.get('likes(:x)'), await store.get('likes(:y)')]).toEqual([[':tea'], []]);
    expect(await store.listing('likes')).toMatchObject({ state: 'snapshot', maintenance: { kind: 'snapshot' } });
    await store.define('REFRESH likes');
    expect([await store.get('likes(:x)'), await store.get('likes(:y)')]).toEqual([[], [':jam']]);
  });

  it('outlasts a restart and a new layout', async () => {
    const first = await IndexedStore.with(`${PEOPLE} ${numbered(50, (n) => `:s${n} a :T${n % 3} ; :in :t${n % 7} .`)}`);
    await first.define(MEMBERS);
    await first.run('partition', { strategy: 'hash', partitions: 3 });
    const again = new IndexedStore(first.folder);
    await again.update('INSERT DATA { :s1 :in :x }');
    expect(await again.sorted('members(:x)')).toEqual([':ann', ':bob', ':s1']);
    expect([again.index('members').state, again.store.epoch > 0]).toEqual(['current', true]);
  });
});

describe('DEFINE, REFRESH and UNDEFINE', () => {
  it("takes the paper's two definitions", async () => {
    const store = await IndexedStore.with(`
      :p a :professor ; :worksfor :u ; :email "e" ; :name "n" . :u :locatedin :Netherlands .
      :s a :Student ; :memberOf :d . :d a :Department ; :subOrganizationOf :u .`);
    await store.define(`DEFINE professorsOfCountry(?country) AS SELECT ?name ?email where {
      ?x a :professor. ?x :worksfor ?y. ?y :locatedin ?country. ?x :email ?email. ?x :name ?name. }`);
    await store.define(`DEFINE getStudentsOfUniversity(?P) AS SELECT
      {?X a :Student . ?Y a :Department . ?X :memberOf ?Y . ?Y :subOrganizationOf ?P . }`);
    expect(await store.get('professorsOfCountry(:Netherlands)')).toEqual(['"n" "e"']);
    expect(await store.get('getStudentsOfUniversity(:u)')).toEqual([':s :d']);
  });

  it.each([
    ['{ ?s :p ?o }', /does not bind the parameter \?k/],
    ['{ ?s :p ?o OPTIONAL { ?s :q ?k } }', /does not always bind the parameter \?k/],
    ['{ { ?k :p ?o } UNION { ?s :p ?o } }', /does not always bind/],
    ['{ ?k :p ?o FILTER(?o < NOW()) }', /NOW/],
    ['{ ?k :p ?o } ORDER BY RAND()', /RAND/],
    ['{ ?k :p ?o FILTER EXISTS { BIND(UUID() AS ?u) } }', /: UUID/],
    ['{ ?k :p ?o BIND(STRUUID() AS ?u) }', /STRUUID/],
    ['{ ?k :p ?o BIND(BNODE() AS ?u) }', /BNODE/],
    ['{ ?k :p ?o { GET g(?o) } }', /cannot hold a GET/],
  ])('refuses %s', async (body, cause) => {
    await expect(new IndexedStore().define(`DEFINE f(?k) AS SELECT * ${body}`)).rejects.toMatchObject({
      code: 'bad-request',
      message: expect.stringMatching(cause),
    });
  });

  it('repeats as a no-op, replaces only when told to, and leaves nothing behind', async () => {
    const store = await IndexedStore.with(PEOPLE);
    expect(await store.define(MEMBERS)).toMatchObject({ outcome: 'defined', keys: 2, rows: 3 });
    const { id } = store.index('members');
    const respelled =
      'define or replace members( ?team ) as select ?who where { ?who <http://example.org/in> ?team . }';
    expect(await store.define(respelled)).toMatchObject({ outcome: 'unchanged', stages: [] });
    expect(store.index('members').id).toBe(id);
    await expect(store.define(`${MEMBERS} LIMIT 1`)).rejects.toMatchObject({ code: 'conflict' });
    expect(await store.define(`${respelled} LIMIT 1`)).toMatchObject({ outcome: 'replaced', rows: 2 });
    await expect(store.get('members()')).rejects.toThrow('members(?team) takes 1 argument, and got 0');
    await store.define('UNDEFINE members');
    expect(store.tableSizes()).toEqual([0, 0, 0, 0]);
    for (const attempt of [
      () => store.get('members(:x)'),
      () => store.define('REFRESH members'),
      () => store.define('UNDEFINE members'),
    ]) {
      await expect(attempt()).rejects.toMatchObject({ code: 'not-found' });
    }
    expect(await store.define('UNDEFINE SILENT members')).toMatchObject({ outcome: 'unchanged' });
  });
});

describe('a write', () => {
  const stampOf = (store, team) =>
    store.reader.answer({ type: 'get', name: 'members', arguments: [`<http://example.org/${team}>`], offset: 0 }, {})
      .stamp;

  it('renews the affected keys and no others, whichever connection makes it', async () => {
    const store = await IndexedStore.with(PEOPLE);
    await store.define(MEMBERS);
    await new IndexedStore(store.folder).update('INSERT DATA { :eve :in :y ; :age 1 . :x :age 2 }');
    expect([stampOf(store, 'x'), stampOf(store, 'y')]).toEqual([0, store.store.database.counter('version')]);
    expect(await store.listing('members')).toMatchObject({
      state: 'current',
      rows: 4,
      maintenance: { kind: 'incremental', predicates: ['http://example.org/in'], rebuiltBy: [] },
    });
  });

  it('has no time to spend on an index whose predicates it leaves alone, and outdates one that it has none for', async () => {
    const store = await IndexedStore.with(PEOPLE, { indexUpkeepMs: 0 });
    await store.define(MEMBERS);
    await store.update('INSERT DATA { :eve :age 1 . GRAPH :g { :eve :in :y } } ; CLEAR NAMED');
    expect(store.index('members').state).toBe('current');
    await store.update('INSERT DATA { :eve :in :y }');
    expect(store.index('members').state).toBe('outdated');
    expect(await store.sorted('members(:y)')).toEqual([':cy', ':eve']);
    expect(await store.rows('SELECT ?who { ?who :in :y }')).toEqual([':cy', ':eve']);
  });

  it('that fails changes no index', async () => {
    const store = await IndexedStore.with(PEOPLE);
    await store.define(MEMBERS);
    await expect(store.update('INSERT DATA { :eve :in :y } ; CLEAR DEFAULT ; DROP GRAPH :absent')).rejects.toThrow();
    expect([store.index('members').state, await store.get('members(:y)')]).toEqual(['current', [':cy']]);
  });

  it('by inference reaches the index', async () => {
    const store = await IndexedStore.with(
      `${PEOPLE} :leads <http://www.w3.org/2000/01/rdf-schema#subPropertyOf> :in . :eve :leads :y .`,
    );
    await store.define(MEMBERS);
    await store.run('infer', { rules: 'rdfs' });
    expect([store.index('members').state, await store.sorted('members(:y)')]).toEqual(['current', [':cy', ':eve']]);
  });

  it.each([
    ['?k :p ?x OPTIONAL { ?x :q ?y } MINUS { ?x :r ?z } FILTER NOT EXISTS { ?y :s ?x }', 'incremental', []],
    ['?x a/:sub* ?k', 'incremental', []],
    ['{ SELECT ?k (COUNT(*) AS ?n) { GRAPH ?g { ?k :p ?x } } GROUP BY ?k }', 'incremental', []],
    ['?k :p ?x { SELECT ?x { ?x :q ?y } ORDER BY ?y LIMIT 3 }', 'mixed', ['http://example.org/q']],
    ['GRAPH ?k { OPTIONAL { ?x :p ?y } }', 'mixed', ['graphs']],
    ['{ SELECT ?k { ?k ?p ?x } LIMIT 3 }', 'rebuild', ['*']],
  ])('treats %s as %s', async (body, kind, rebuiltBy) => {
    const store = new IndexedStore();
    await store.define(`DEFINE f(?k) AS SELECT * { ${body} }`);
    expect((await store.listing('f')).maintenance).toMatchObject({ kind, rebuiltBy });
  });
});

describe('GET in the thread of the request', () => {
  it.each([30_000, 1 << 24])(
    'finds every key and no other with a cache of %i bytes, across writes',
    async (cacheBytes) => {
      const store = await IndexedStore.with(
        numbered(1500, (n) => `:k${n * 2} :is ${n} .`),
        { cacheBytes },
      );
      const writer = new IndexedStore(store.folder);
      await writer.define('DEFINE f(?k) AS SELECT ?n { ?k :is ?n }');
      const expected = new Map(Array.from({ length: 1500 }, (_, n) => [n * 2, n]));
      const random = seededRandom(2);
      for (let round = 0; round < 6000; round++) {
        const key = random.int(3000);
        const get = { type: 'get', name: 'f', arguments: [`<http://example.org/k${key}>`], offset: 0 };
        const found = () => Buffer.from(store.reader.answer(get, { format: 'csv' }).body).toString();
        expect(found()).toBe(expected.has(key) ? `n\r\n${expected.get(key)}\r\n` : 'n\r\n');
        if (round % 1000 !== 999) continue;
        await writer.update(`DELETE WHERE { :k${key} :is ?n } ; INSERT DATA { :k${key} :is -1 }`);
        expected.set(key, -1);
        expect(found()).toBe('n\r\n-1\r\n');
      }
      expect(store.store.cache.bytes).toBeLessThanOrEqual(cacheBytes);
    },
  );
});
