// Random definitions under random writes, against the definition's query evaluated naively on the quads.
import { describe, expect, it } from 'vitest';
import { parseRequest } from '../../dist/grammar/parse.js';
import { inputsOf, mapChildren } from '../../dist/src/algebra/traverse.js';
import { certainVariables } from '../../dist/src/algebra/variables.js';
import { ALL_FEATURES, asNQuads, randomQuads, randomQuery } from '../execute/generate.js';
import { naiveSolutions } from '../execute/naive.js';
import { seededRandom } from '../support/random.js';
import { PREFIXES } from '../support/store.js';
import { IndexedStore } from './support.js';

const EFFORT = Number(process.env.SPARQLP_TEST_EFFORT ?? 1);
const iris = (...names) => names.map((name) => `<http://example.org/${name}>`);
const integer = (n) => `"${n}"^^<http://www.w3.org/2001/XMLSchema#integer>`;
const GRAPHS = iris('g1', 'g2', 'a', 'nowhere');
const [NOWHERE] = iris('nowhere');
const TERMS = [
  ...iris('a', 'b', 'c', 'd', 'g1', 'g2', 'p', 'q', 'r'),
  NOWHERE,
  ...[1, 2, 3, 9].map(integer),
  '"x"',
  '"y"@en',
];
const PLAIN_FEATURES = ['optional', 'union', 'filter', 'values', 'minus', 'nested', 'exists', 'group', 'sum'];

/** A random SELECT, with some of the variables that it always binds as parameters. */
function randomDefinition(random, name, features) {
  for (;;) {
    const select = randomQuery(random, features);
    try {
      const bound = [...certainVariables(parseRequest(`DEFINE f() AS ${select}`).body)].filter((it) => it[1] !== '.');
      const count = random.pick([0, 1, 1, 1, 1, 1, 1, 2]);
      if (bound.length < count) continue;
      const parameters = [...new Set(Array.from({ length: count }, () => random.pick(bound)))];
      const text = `DEFINE ${name}(${parameters.join(', ')}) AS ${select}`;
      return { ...parseRequest(text), text, select };
    } catch (error) {
      expect(error.message).toMatch(/in scope|already|twice/);
    }
  }
}

/** The meaning of a GET, as the language states it. */
function expectedRows({ query, body, parameters }, key, quads, settings) {
  const same = (parameter, i) => ({
    type: 'call',
    name: 'sameterm',
    operands: [
      { type: 'variable', variable: parameter },
      { type: 'term', term: key[i] },
    ],
  });
  const restrict = (node) =>
    node === body
      ? parameters.map(same).reduce((input, condition) => ({ type: 'filter', input, condition }), body)
      : mapChildren(node, (input) => (input === inputsOf(node)[0] ? restrict(input) : input));
  const solutions = naiveSolutions({ ...query, pattern: restrict(query.pattern) }, quads, settings);
  return solutions.map((row) => query.variables.map((it) => row[it] ?? '').join('\t'));
}

function keysOf({ parameters }, random) {
  if (parameters.length < 2) return parameters.length === 0 ? [[]] : TERMS.map((term) => [term]);
  return Array.from({ length: 20 }, () => [random.pick(TERMS.slice(0, 5)), random.pick(TERMS.slice(0, 9))]);
}

function randomUpdate(random, quads) {
  const { pick, int, chance } = random;
  const data = (some) =>
    some.map(([s, p, o, g]) => (g ? `GRAPH ${g} { ${s} ${p} ${o} }` : `${s} ${p} ${o} .`)).join(' ');
  // Terms that the store lacks when the indexes are defined.
  const unheard = ([s, p, o, g]) =>
    pick([
      [NOWHERE, p, o, g],
      [s, p, NOWHERE, g],
      [s, p, integer(9), g],
      [s, p, o, NOWHERE],
    ]);
  const fresh = () => randomQuads(random, 1 + int(3)).map((quad) => (chance(0.2) ? unheard(quad) : quad));
  const present = () => (quads.length > 0 ? Array.from({ length: 1 + int(3) }, () => pick(quads)) : fresh());
  const predicate = () => pick(iris('p', 'q', 'r'));
  const graph = () => pick(GRAPHS);
  const common = [() => `INSERT DATA { ${data(fresh())} }`, () => `DELETE DATA { ${data(present())} }`];
  const rare = [
    () => `DELETE { ?s ${predicate()} ?o } INSERT { ?o ${predicate()} ?s } WHERE { ?s ${predicate()} ?o }`,
    () => `DELETE WHERE { GRAPH ?g { ${pick(TERMS.slice(0, 4))} ?p ?o } }`,
    () => `${pick(['CLEAR', 'DROP'])} SILENT GRAPH ${graph()}`,
    () => `${pick(['ADD', 'COPY', 'MOVE'])} SILENT ${graph()} TO ${chance(0.3) ? 'DEFAULT' : graph()}`,
    () => `${pick(['CLEAR', 'DROP'])} ${pick(['DEFAULT', 'NAMED'])} ; INSERT DATA { ${data(randomQuads(random, 15))} }`,
    () => `CREATE SILENT GRAPH ${graph()}`,
  ];
  return Array.from({ length: chance(0.7) ? 1 : 3 }, () => pick(chance(0.8) ? common : rare)()).join(' ; ');
}

const lines = (tsv) => tsv.split('\n').slice(1, -1);

async function contentOf(store) {
  const select = async (text) =>
    lines(await store.text('query', { text, format: 'tsv' })).map((row) => row.split('\t').filter(Boolean));
  const quads = await select('SELECT ?s ?p ?o ?g { { ?s ?p ?o } UNION { GRAPH ?g { ?s ?p ?o } } }');
  const graphs = (await select('SELECT ?g { GRAPH ?g {} }')).flat();
  return { quads, graphs };
}

function expectSame(actual, expected, { query }, context) {
  if (query.pattern.type === 'slice') expect(actual, context).toEqual(expected);
  else expect(actual.toSorted(), context).toEqual(expected.toSorted());
}

describe('GET', () => {
  it.each([
    { name: 'joins, negation and aggregates', seed: 1, stores: 4, features: PLAIN_FEATURES, settings: {}, kept: 0.5 },
    { name: 'every operator', seed: 2, stores: 6, features: ALL_FEATURES, settings: {}, kept: 0.5 },
    {
      name: 'the union graph',
      seed: 3,
      stores: 2,
      features: ALL_FEATURES,
      settings: { unionDefaultGraph: true },
      kept: 0.4,
    },
  ])(
    'equals the query after every write, for $name',
    { timeout: 60_000 * EFFORT },
    async ({ seed, stores, features, settings, kept }) => {
      const changes = { all: 0, inPlace: 0 };
      for (let round = 0; round < stores * EFFORT; round++) {
        const random = seededRandom(seed * 100_000 + round);
        const store = new IndexedStore(undefined, { ...settings, indexRewrite: false });
        await store.load(asNQuads(randomQuads(random, 30)));
        const definitions = Array.from({ length: 12 }, (_, n) => randomDefinition(random, `f${n}`, features));
        for (const definition of definitions) {
          await store.define(definition.text);
          definition.keys = keysOf(definition, random);
        }
        let write = 'no write';
        for (let step = 0; step < 8; step++) {
          const { quads, graphs } = await contentOf(store);
          for (const definition of definitions) {
            const { name, keys } = definition;
            const context = `${definition.text} after ${write} (round ${round})`.replaceAll('http://example.org/', '');
            const isCurrent = store.index(name).state === 'current';
            const answers = keys.map((key) => expectedRows(definition, key, quads, { ...settings, graphs }));
            for (const [i, key] of keys.entries()) {
              const get = { type: 'get', name, arguments: key, offset: 0 };
              const { body } = store.reader.answer(get, { format: 'tsv' });
              expect(body !== undefined).toBe(isCurrent);
              const tsv = body ? Buffer.from(body).toString() : await store.text('get', { get, format: 'tsv' });
              expectSame(lines(tsv), answers[i], definition, `${key} of ${context}`);
            }
            const summary = JSON.stringify(answers.map((rows) => rows.toSorted()));
            if (step > 0 && summary !== definition.summary) {
              changes.all++;
              if (isCurrent) changes.inPlace++;
            }
            definition.summary = summary;
            if (isCurrent) continue;
            const isExplained =
              store.index(name).maintenance.kind !== 'incremental' || /(CLEAR|DROP|TO) (DEFAULT|NAMED)/.test(write);
            expect(isExplained, `out of date: ${context}`).toBe(true);
            await store.run('define', { type: 'refresh', name });
          }
          const isLoad = random.chance(0.1);
          write = isLoad ? asNQuads(randomQuads(random, 5)) : randomUpdate(random, quads);
          await (isLoad ? store.load(write) : store.update(write));
        }
      }
      expect(changes.all).toBeGreaterThan(stores * 5);
      expect(changes.inPlace / changes.all).toBeGreaterThan(kept);
    },
  );
});

describe('a change that reaches keys in a roundabout way', () => {
  it.each([
    // The solution that goes is the one without the OPTIONAL, which joined with every key.
    '* { ?s :p ?a OPTIONAL { ?a :q ?b } ?b :r ?k . ?s ?any ?k }',
    '* { { ?k :p ?a MINUS { ?a :q ?b } } ?k :r ?b }',
    '* { { ?k :p ?a FILTER NOT EXISTS { ?a :q ?b } } ?k :r ?b }',
    '* { ?k :p ?a OPTIONAL { ?a :q ?b FILTER EXISTS { ?b :r ?c } } ?k :q ?c }',
    '* { ?k :p ?b { SELECT ?k (COUNT(*) AS ?n) { ?k :q ?b } GROUP BY ?k } }',
    '* { ?k :p ?a { SELECT ?a { ?a :q ?b } ORDER BY ?a LIMIT 1 } }',
    '* { ?k :p* ?a }',
    '* { ?k (:p/:q)+ ?a }',
    '* { GRAPH ?g { ?k :p ?a OPTIONAL { ?a :q ?g } } }',
    '(COUNT(*) AS ?n) (EXISTS { :a :q :b } AS ?e) { ?k :p ?a }',
  ])('is followed in SELECT %s', async (select) => {
    const random = seededRandom(7);
    const text = `${PREFIXES}DEFINE f(?k) AS SELECT ${select}`;
    const definition = parseRequest(text);
    const store = new IndexedStore();
    await store.run('define', { text });
    const nodes = iris('a', 'b', 'c');
    const held = new Map();
    for (let step = 0; step < 80; step++) {
      const graph = select.includes('GRAPH') ? [random.pick(nodes.slice(1))] : [];
      const isRemoval = held.size > 8;
      const quad = isRemoval
        ? random.pick([...held.values()])
        : [random.pick(nodes), random.pick(iris('p', 'q', 'r')), random.pick(nodes), ...graph];
      const triple = quad.slice(0, 3).join(' ');
      await store.update(
        `${isRemoval ? 'DELETE' : 'INSERT'} DATA { ${quad[3] ? `GRAPH ${quad[3]} { ${triple} }` : triple} }`,
      );
      if (isRemoval) held.delete(quad.join());
      else held.set(quad.join(), quad);
      for (const key of nodes) {
        const actual = lines(await store.text('get', { text: `GET f(${key})`, format: 'tsv' }));
        expectSame(actual, expectedRows(definition, [key], [...held.values()]), definition, `${key} at step ${step}`);
      }
      if (store.index('f').state !== 'current') await store.define('REFRESH f');
    }
  });
});

describe('a SELECT with constants in the places of parameters', () => {
  it('has the same answer whether or not an index serves it', { timeout: 60_000 * EFFORT }, async () => {
    let served = 0;
    for (let round = 0; round < 6 * EFFORT; round++) {
      const random = seededRandom(400_000 + round);
      const quads = randomQuads(random);
      const store = new IndexedStore();
      await store.load(asNQuads(quads));
      for (let n = 0; n < 30; n++) {
        const { text, select, parameters } = randomDefinition(random, `f${n}`, ALL_FEATURES);
        await store.define(text);
        for (const key of keysOf({ parameters }, random)) {
          const withKey = (part) => parameters.reduce((it, parameter, i) => it.replaceAll(parameter, key[i]), part);
          const [head, rest] = [select.slice(0, select.indexOf('WHERE')), select.slice(select.indexOf('WHERE'))];
          const columns = parameters.reduce(
            (it, parameter) => it.replace(new RegExp(`(?<!AS) \\${parameter} `), ' '),
            head,
          );
          const plain = withKey(columns + rest).replace(
            /\?([a-d])\b/g,
            (_, name) => `?${{ a: 'b', b: 'a' }[name] ?? name}2`,
          );
          let query;
          try {
            query = parseRequest(plain);
          } catch {
            continue;
          }
          if ((await store.run('explain', { text: plain })).indexes.length === 0) continue;
          served++;
          const expected = expectedRows({ query, body: query.pattern, parameters: [] }, [], quads);
          expectSame(
            lines(await store.text('query', { text: plain, format: 'tsv' })),
            expected,
            { query },
            `${plain} by ${text}`,
          );
        }
      }
    }
    expect(served).toBeGreaterThan(400);
  });
});
