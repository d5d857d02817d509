import { describe, expect, test } from 'vitest';
import { starRows } from '../../dist/src/schema/star-estimates.js';
import { PREFIXES, TestStore } from '../support/store.js';

const EX = 'http://example.org/';
const DATA = `
  PREFIX rdfs: <http://www.w3.org/2000/01/rdf-schema#>
  :ann a :Person; :name "Ann"; :livesIn :paris; :drives :polo; :job "doctor"; rdfs:label "a" .
  :bob a :Person, :Agent; :name "Bob"; :livesIn :paris; :drives :golf, :polo .
  :cyd :name "Cyd"; :livesIn :lyon; :drives :golf .
  :dan a :Person; :name "Dan"; :livesIn :lyon .
  :paris a :City; :name "Paris"; :country "FR"; :region "IDF" .
  :g { :lyon a :City; :name "Lyon"; :country "FR"; :region "ARA" . }
  :polo :colour "red"; :year 2001 . :golf :colour "blue"; :year 2004 .
  :shop :name "Shop"; :livesIn :paris; :a 1; :b 1; :c 1; :d 1; :e 1 .
  :note a :Person2; rdfs:comment "only primitive properties" .`;

const schemaOf = async (store, call) => JSON.parse(await store.text('schema', call));
const profileOf = ({ properties }) =>
  properties.map((it) => `${it.direction} ${it.property.replace(EX, '')} ${it.probability}`);

describe('schema', async () => {
  const store = await TestStore.with(DATA);
  const schema = await schemaOf(store);
  const [person] = schema.types;
  const typeWith = (name) => schema.types.find((type) => type.properties.some((it) => it.property === EX + name));

  test('finds types with their profiles, and names them by their most frequent class', () => {
    expect(schema).toMatchObject({ entities: 9, patterns: 6, noise: 0, comparedTypes: 4 });
    expect(person).toMatchObject({ id: 1, class: `${EX}Person`, entities: 4, patterns: 3 });
    expect(profileOf(person)).toEqual(['out livesIn 1', 'out name 1', 'out drives 0.75', 'out job 0.25']);
    expect(profileOf(typeWith('region'))).toEqual(['out country 1', 'out name 1', 'out region 1', 'in livesIn 1']);
    expect(typeWith('region').class).toBe(`${EX}City`);
    expect(typeWith('colour').class).toBeUndefined();
  });

  test('finds overlaps, semantic links and a hierarchy', () => {
    const [shop, city, car] = ['e', 'region', 'colour'].map(typeWith);
    expect(schema.types.flatMap(({ id, overlaps }) => overlaps.map((it) => ({ id, ...it })))).toEqual([
      { id: 1, type: shop.id, entities: 1 },
    ]);
    expect(schema.links).toEqual([
      { from: 1, property: `${EX}drives`, to: car.id, triples: 4 },
      { from: 1, property: `${EX}livesIn`, to: city.id, triples: 4 },
      { from: shop.id, property: `${EX}livesIn`, to: city.id, triples: 1 },
    ]);
    const [closest, top] = schema.genericTypes;
    expect([person, shop, city, car, closest, top].map((it) => it.subClassOf)).toEqual([
      5,
      5,
      6,
      undefined,
      6,
      undefined,
    ]);
    expect(profileOf(closest).slice(0, 3)).toEqual(['out livesIn 1', 'out name 1', 'out drives 0.6']);
  });

  test('eps splits types, and min-points turns rare ones into noise', async () => {
    expect((await schemaOf(store, { eps: 1 })).types).toHaveLength(6);
    expect(await schemaOf(store, { minPoints: 3 })).toMatchObject({ noise: 5, types: [{ entities: 4 }] });
  });

  test('writes text', async () => {
    const text = await store.text('schema', { format: 'text' });
    expect(text).toContain('Person (1)  entities: 4, patterns: 3');
    expect(text).toMatch(/100% \^<http:\/\/example.org\/livesIn> {2}from Person \(1\), Unnamed \(4\)/);
  });

  test('writes shapes that require the strong properties, and target a class only when they cover it', async () => {
    const required = async (from) => {
      const shapes = await TestStore.with(await from.text('schema', { accept: 'text/turtle' }));
      return shapes.rows(`PREFIX sh: <http://www.w3.org/ns/shacl#>
        SELECT ?class ?out ?in { ?shape a sh:NodeShape; sh:targetClass ?class; sh:property ?p . ?p sh:minCount 1
          { ?p sh:path ?out FILTER isIRI(?out) } UNION { ?p sh:path/sh:inversePath ?in } }`);
    };
    const ofCity = [':City - :livesIn', ':City :country -', ':City :name -', ':City :region -'];
    expect(await required(store)).toEqual([...ofCity, ':Person :livesIn -', ':Person :name -']);
    expect(await required(await TestStore.with(`${DATA} :eve a :Person .`))).toEqual(ofCity);
  });

  test('refuses bad options', async () => {
    for (const eps of [0, 1.5, Number.NaN]) await expect(schemaOf(store, { eps })).rejects.toThrow(/eps must be/);
    await expect(schemaOf(store, { minPoints: 0.5 })).rejects.toThrow(/min-points must be/);
    await expect(schemaOf(store, { accept: 'image/png' })).rejects.toMatchObject({ code: 'not-acceptable' });
  });

  test('says when there are too many types to compare them all', async () => {
    const many = await TestStore.with(Array.from({ length: 300 }, (_, n) => `:s${n} :p${n} 1 .`).join('\n'));
    expect(await many.text('schema', { format: 'text' })).toMatch(/types: 300.*\n.*the 256 largest types only/);
  });

  test.each(['dap', 'hash'])('tells in which partitions the entities of each type lie (%s)', async (strategy) => {
    const things = (name, count) => Array.from({ length: count }, (_, n) => `:${name}${n} :${name} ${n} .`).join('');
    const laidOut = await TestStore.with(things('a', 30) + things('b', 20));
    const { partitions } = await laidOut.run('partition', { strategy, partitions: 2 });
    await laidOut.run('update', { text: `${PREFIXES}INSERT DATA { :late :a 0 }` });
    const { types } = await schemaOf(laidOut);
    const sum = (places) => places.reduce((total, { entities }) => total + entities, 0);
    expect(types.map((type) => [type.entities, sum(type.partitions), type.partitions.length])).toEqual([
      [31, 30, strategy === 'dap' ? 1 : 2],
      [20, 20, strategy === 'dap' ? 1 : 2],
    ]);
    // Each entity has one quad, and the layout's report counts those by other means.
    const places = types.flatMap((type) => type.partitions);
    expect(partitions.map((_, at) => sum(places.filter(({ partition }) => partition === at)))).toEqual(
      partitions.map(({ quads }) => quads),
    );
  });

  test('of an empty store is empty', async () => {
    expect(await schemaOf(new TestStore())).toMatchObject({ entities: 0, types: [], links: [] });
  });
});

describe('star estimates', () => {
  const estimate = ({ store }, predicates, classes = []) => {
    const idOf = (name) => store.dictionary.idOf(`<${EX}${name}>`);
    return store.read(() => starRows(store, predicates.map(idOf), classes.map(idOf)));
  };
  const repeat = (count, line) => Array.from({ length: count }, (_, n) => line(n)).join('\n');
  const BOOKS = repeat(10, (n) => `:b${n} a :Book; :title ${n}; :author :x, :y, :z .`);
  const STARS = `${BOOKS} ${BOOKS} ${repeat(30, (n) => `:f${n} a :Film; :title ${n}; :actor :x, :y .`)}`;

  test('know which predicates and classes go together, in any layout', async () => {
    const store = await TestStore.with(STARS);
    for (let round = 0; round < 2; round++) {
      expect(await estimate(store, ['title'])).toEqual({ subjects: 40, rows: 40 });
      expect(await estimate(store, ['title', 'author'])).toEqual({ subjects: 10, rows: 30 });
      expect(await estimate(store, ['actor', 'actor'], ['Film'])).toEqual({ subjects: 30, rows: 120 });
      expect(await estimate(store, ['actor'], ['Book'])).toEqual({ subjects: 0, rows: 0 });
      await store.run('partition', { strategy: 'hash' });
    }
  });

  test('follow small changes, and give up after large ones', async () => {
    const store = await TestStore.with(STARS);
    const update = (text) => store.run('update', { text: PREFIXES + text });
    await update(`INSERT DATA { ${repeat(5, (n) => `:n${n} a :Book; :author :x, :y, :z; :isbn ${n} .`)} }`);
    expect(await estimate(store, ['author'], ['Book'])).toEqual({ subjects: 15, rows: 45 });
    expect(await estimate(store, ['author', 'isbn'])).toBeUndefined();
    await update('INSERT { ?film a :Book } WHERE { ?film a :Film }');
    expect(await estimate(store, ['actor'], ['Book'])).toBeUndefined();
  });

  test('give up on a star that is mostly in sets too rare to be kept', async () => {
    const store = await TestStore.with(`${BOOKS} ${repeat(6000, (n) => `:s${n} :title 1; :p${n} 1 .`)}`);
    expect(await estimate(store, ['title'])).toBeUndefined();
    expect(await estimate(store, ['title', 'author'])).toEqual({ subjects: 10, rows: 30 });
  });
});
