import { describe, expect, test } from 'vitest';
import { seededRandom } from '../support/random.js';
import { TestStore } from '../support/store.js';
import { naiveClosure } from './naive.js';

const NAMESPACES = {
  '': 'http://example.org/',
  rdf: 'http://www.w3.org/1999/02/22-rdf-syntax-ns#',
  rdfs: 'http://www.w3.org/2000/01/rdf-schema#',
  owl: 'http://www.w3.org/2002/07/owl#',
};
const PROLOGUE = Object.entries(NAMESPACES)
  .map(([prefix, iri]) => `PREFIX ${prefix}: <${iri}>\n`)
  .join('');
const GRAPH = '<http://example.org/inferred>';

const storeWith = (trig, settings) => TestStore.with(PROLOGUE + trig, settings);
const infer = async (store, call = {}) => (await store.run('infer', { rules: 'owl-horst', ...call })).added;
const range = (length) => Array.from({ length }, (_, i) => i);

async function triplesOf(store, graph = 'default') {
  let text = await store.text('dump', { graph, format: 'ntriples' });
  for (const [prefix, iri] of Object.entries(NAMESPACES)) text = text.replaceAll(`<${iri}`, `${prefix}:`);
  return text.replaceAll('>', '').split(' .\n').slice(0, -1).sort();
}

function randomOntology({ pick, int, chance }) {
  const thing = () => `:x${int(7)}`;
  const type = () => `:C${int(7)}`;
  const schemaProperties = ['rdfs:subClassOf', 'rdfs:subPropertyOf', 'rdf:type', 'owl:sameAs', 'rdfs:domain'];
  const property = () => (chance(0.04) ? pick(schemaProperties) : `:p${int(5)}`);
  const value = () => (chance(0.15) ? `"v${int(2)}"` : thing());
  const kinds = ['Functional', 'InverseFunctional', 'Symmetric', 'Transitive', 'Transitive'];
  const restriction = (kind, filler, on = type()) => [`${on} owl:onProperty ${property()}`, `${on} ${kind} ${filler}`];
  const axioms = [
    () => [`${type()} ${pick(['rdfs:subClassOf', 'rdfs:subClassOf', 'owl:equivalentClass', 'owl:sameAs'])} ${type()}`],
    () => [`${property()} ${pick(['rdfs:subPropertyOf', 'owl:inverseOf'])} ${property()}`],
    () => [`:p${int(5)} ${pick(['rdfs:subPropertyOf', 'owl:equivalentProperty', 'owl:sameAs'])} :p${int(5)}`],
    () => [`${property()} ${pick(['rdfs:domain', 'rdfs:range'])} ${type()}`],
    () => [`${property()} rdf:type owl:${pick(kinds)}Property`],
    () => [`${property()} rdf:type :Kind`, `:Kind rdfs:subClassOf owl:${pick(kinds)}Property`],
    () => [`${type()} rdf:type ${pick(['owl:Class', 'rdfs:Class', 'rdfs:Datatype'])}`],
    () => [`${property()} rdf:type ${pick(['rdf:Property', 'rdfs:ContainerMembershipProperty'])}`],
    () => [`${thing()} owl:sameAs ${value()}`],
    () => restriction('owl:hasValue', value()),
    () => restriction(pick(['owl:someValuesFrom', 'owl:allValuesFrom']), type()),
    (i) => [
      `${type()} owl:intersectionOf :l${i}`,
      ...[
        `:l${i} rdf:first ${type()}`,
        `:l${i} rdf:rest :m${i}`,
        `:m${i} rdf:first ${type()}`,
        `:m${i} rdf:rest rdf:nil`,
      ],
    ],
  ];
  const fact = () => (chance(0.3) ? `${thing()} rdf:type ${type()}` : `${thing()} :p${int(5)} ${value()}`);
  return [...new Set([...range(3 + int(8)).flatMap((i) => pick(axioms)(i)), ...range(4 + int(12)).map(fact)])];
}

describe.each([
  ['rdfs', 30],
  ['owl-horst', Number(process.env.INFER_SEEDS ?? 120)],
])('%s', (rules, seeds) => {
  test('gives the naive fixpoint of random ontologies, and nothing more when run again', async () => {
    let inferred = 0;
    for (const seed of range(seeds)) {
      const triples = randomOntology(seededRandom(seed));
      const store = await storeWith(`${triples.join(' .\n')} .`);
      inferred += await infer(store, { rules });
      expect(await triplesOf(store), `seed ${seed}`).toEqual(naiveClosure(triples, rules));
      expect(await infer(store, { rules })).toBe(0);
      store.store.close();
    }
    expect(inferred).toBeGreaterThan(seeds);
  });
});

describe('graphs', () => {
  const DATA = ':Moon rdfs:subClassOf :Body . :Io a :Moon . :g { :Body rdfs:subClassOf :Thing . :Io a :Body }';

  test('named graphs are no premises', async () => {
    const store = await storeWith(DATA);
    expect(await infer(store)).toBe(1);
    expect(await store.rows('SELECT ?c { :Io a ?c }')).toEqual([':Body', ':Moon']);
  });

  test('a target graph gets the new triples alone, and the default graph stays as it was', async () => {
    const store = await storeWith(DATA);
    const before = await triplesOf(store);
    expect([await infer(store, { graph: GRAPH }), await infer(store, { graph: GRAPH })]).toEqual([1, 0]);
    expect(await triplesOf(store, GRAPH)).toEqual([':Io rdf:type :Body']);
    expect(await triplesOf(store)).toEqual(before);
  });

  test('under the union every graph is a premise, and none is copied', async () => {
    const store = await storeWith(DATA, { unionDefaultGraph: true });
    expect([await infer(store), await infer(store)]).toEqual([2, 0]);
    expect(await triplesOf(store)).toEqual([
      ':Io rdf:type :Moon',
      ':Io rdf:type :Thing',
      ':Moon rdfs:subClassOf :Body',
      ':Moon rdfs:subClassOf :Thing',
    ]);
  });
});

test('a blank property leads to valid triples and is not stored as a predicate', async () => {
  const store = await storeWith(':orbits rdfs:subPropertyOf [ owl:inverseOf :holds ] . :Io :orbits :Jupiter .');
  expect(await infer(store)).toBe(1);
  expect(await store.rows('SELECT ?p ?o { :Jupiter ?p ?o }')).toEqual([':holds :Io']);
});

test('literals and triple terms never become subjects', async () => {
  const store = await storeWith(':p rdfs:range :C ; a owl:SymmetricProperty . :a :p 1, <<( :a :p :b )>> .');
  expect(await infer(store)).toBe(0);
});

test('an intersection needs all its members, and a broken list gives nothing', async () => {
  const store = await storeWith(`:All owl:intersectionOf (:A :B :C) . :None owl:intersectionOf () .
    :Cut owl:intersectionOf [ rdf:first :A ] . :Loop owl:intersectionOf _:l . _:l rdf:first :A ; rdf:rest _:l .
    :x a :A, :B, :C . :y a :A, :B . :z a :All .`);
  await infer(store);
  expect(await store.rows('SELECT ?s ?c { ?s a ?c FILTER(?c NOT IN (:A, :B)) }')).toEqual([
    ':x :All',
    ':x :C',
    ':z :All',
    ':z :C',
  ]);
});

test('closes a long chain together with its transitive inverse', async () => {
  const edges = range(599).map((i) => `:n${i} :next :n${i + 1} .`);
  const schema = ':next a owl:TransitiveProperty ; owl:inverseOf :previous . :previous a owl:TransitiveProperty .';
  expect(await infer(await storeWith(schema + edges.join('\n')))).toBe(600 * 599 - 599);
});

test('closes two large cliques and the triples between them', async () => {
  const cliques = range(399).map((i) => `:a${i} owl:sameAs :a${i + 1} . :a${i} :p :b${i + 1} .`);
  const store = await storeWith(`:p a owl:FunctionalProperty . :a0 :p :b0 . ${cliques.join('\n')}`);
  expect(await infer(store)).toBe(2 * 400 * 399 + 400 * 400 - 399 - 400);
});

test('follows a restriction down a chain, one round for each link', async () => {
  const edges = range(200).map((i) => `:n${i} :next :n${i + 1} .`);
  const store = await storeWith(`:C owl:onProperty :next ; owl:allValuesFrom :C . :n0 a :C . ${edges.join('\n')}`);
  expect(await infer(store)).toBe(200);
});

test('past its memory it fails and leaves the store as it was', async () => {
  const edges = range(200).map((i) => `:n${i} rdfs:subClassOf :n${i + 1} .`);
  const store = await storeWith(edges.join('\n'), { queryMemoryBytes: 100_000 });
  await expect(infer(store)).rejects.toThrow('--query-memory');
  expect(await triplesOf(store)).toHaveLength(200);
});

test('a pattern index reflects the inferred triples', async () => {
  const store = await storeWith(':Moon rdfs:subClassOf :Body . :Io a :Moon .');
  await store.run('define', { text: 'DEFINE types(?s) AS SELECT ?c { ?s a ?c } ORDER BY ?c' });
  await infer(store);
  const text = await store.text('get', { text: `${PROLOGUE} GET types(:Io)`, format: 'tsv' });
  expect(text).toBe('?c\n<http://example.org/Body>\n<http://example.org/Moon>\n');
});
