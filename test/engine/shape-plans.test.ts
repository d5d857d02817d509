import { describe, expect, it } from 'vitest';
import { localTask } from '../../dist/src/commands/local-task.js';
import { recallQuery } from '../../dist/src/engine/prepare.js';
import { asNQuads, randomQuads, randomQuery } from '../execute/generate.js';
import { seededRandom } from '../support/random.js';
import { PREFIXES, TestStore } from '../support/store.js';

const isRecalled = ({ store }, text) => store.read(() => recallQuery({ text }, localTask(store)) !== undefined);

it("gives a query that takes another's plan the answer that it has on its own", async () => {
  const random = seededRandom(4);
  const warm = new TestStore();
  await warm.load(asNQuads(randomQuads(random)));
  const cold = new TestStore(warm.folder);
  let recalled = 0;
  for (let round = 0; round < 400; round++) {
    const first = randomQuery(random);
    const second = first.replace(/(?<=example.org\/)([a-d]|nowhere)(?=>)/g, (name) =>
      random.chance(0.4) ? random.pick([...'abcd']) : name,
    );
    if (first === second || !(await warm.rows(first).catch(() => undefined))) continue;
    if (await isRecalled(warm, PREFIXES + second)) recalled++;
    // A base of its own keeps a query from every earlier plan.
    expect(await warm.rows(second), second).toEqual(await cold.rows(second, { baseIri: `urn:round:${round}` }));
  }
  expect(recalled).toBeGreaterThan(20);
});

it('plans again for a constant that matches far more, for another class, and after a write', async () => {
  const members = Array.from({ length: 500 }, (_, i) => `:m${i} :in :large ; a :Member .`).join('\n');
  const store = await TestStore.with(`${members} :m1 :in :small, :tiny .`);
  const query = (group, type = 'Member') => `SELECT ?m { ?m :in :${group} ; a :${type} }`;
  await store.rows(query('small'));
  expect(await isRecalled(store, PREFIXES + query('tiny'))).toBe(true);
  expect(await isRecalled(store, PREFIXES + query('large'))).toBe(false);
  expect(await isRecalled(store, PREFIXES + query('small', 'Other'))).toBe(false);
  await store.load(`${PREFIXES} :m2 :in :tiny .`);
  expect(await isRecalled(store, PREFIXES + query('tiny'))).toBe(false);
});

describe('other constants', () => {
  const DATA = `:a :p :a, :b, 1, "x", "x"@en ; :n 1 . :b :q :a, :b, 1.0, "y" ; :n 2 . :c :p "01"^^xsd:integer .
    :g { :a :p :c } :h { :b :p :c }`;

  // Each `$` is a constant: of the first list, and then of the second.
  it.each([
    [true, 'SELECT ?x { $ :p|:q ?x FILTER(?x != $) }', ':a :a', ':b :b'],
    [true, 'SELECT * { VALUES ?s { $ $ } ?s :n ?n }', ':a :b', ':b :b'],
    [true, 'SELECT * { BIND($ AS ?s) ?s :n ?n FILTER(?n + 1 > $) }', ':a 0', ':b 2.5'],
    [true, 'SELECT * { ?s ?p ?o FILTER(?s = $ || ?o = $) }', ':a :c', ':b :a'],
    [true, 'SELECT * { ?s ?p ?o FILTER(?o = $) }', '"x"', '"y"'],
    [true, 'SELECT * { GRAPH $ { ?s :p ?o } }', ':g', ':h'],
    [true, 'SELECT * { $ :q* ?o }', ':b', ':nowhere'],
    [true, 'CONSTRUCT { $ :r ?o } { $ :n ?o }', ':a :a', ':b :b'],
    [true, 'DESCRIBE $', ':a', ':b'],
    [false, 'SELECT * { ?s ?p ?o FILTER(?o = $) }', '"x"', '1'],
    [false, 'SELECT * { ?s ?p ?o FILTER(?o IN ($, $)) }', ':a :b', ':b :b'],
    [false, 'SELECT * { ?s ?p ?o FILTER(?o IN ($, $)) }', ':a :a', ':a :b'],
    [false, 'SELECT * { ?s ?p ?o FILTER(?o IN ($, $)) }', '"z"@en "z"@EN', '"z"@en "x"@EN'],
    [false, 'SELECT * { ?s :n ?n FILTER(STR(?s) = $) }', '"http://example.org/a"', '"http://example.org/b"'],
    [false, 'SELECT * { ?s :n ?n . $ :n ?m FILTER(STR(?s) = "http://example.org/a") }', ':a', ':b'],
    [false, 'BASE <urn:a> SELECT ($ AS ?x) (IRI("#f") AS ?y) {}', '<urn:a>', '<urn:b>'],
    [false, 'SELECT * { ?s :n ?n FILTER EXISTS { ?s ?p $ } }', '"x"', '"y"'],
    [false, 'SELECT * { GRAPH $ { ?s :p ?o FILTER EXISTS { ?s ?p ?z } } }', ':g', ':h'],
    [false, 'SELECT (SUM(?n * $) AS ?sum) { ?s :n ?n }', '3', '4'],
    [false, 'SELECT * FROM $ { ?s :p ?o }', ':g', ':h'],
    [false, 'SELECT * FROM NAMED $ { GRAPH ?g { ?s :p ?o } }', ':g', ':h'],
  ])('take the plan (%s) and get their own answer: %s, %s, %s', async (takesPlan, shape, ...lists) => {
    const store = await TestStore.with(DATA);
    const [first, second] = lists.map((list) => {
      const constants = list.split(' ');
      return PREFIXES + shape.replaceAll('$', () => constants.shift());
    });
    const lines = async (call) => (await store.text('query', { ...call, format: 'txt' })).split('\n').sort();
    const firstAnswer = await lines({ text: first });
    expect(await isRecalled(store, second)).toBe(takesPlan);
    const expected = await lines({ text: second, baseIri: 'urn:alone' });
    expect(expected).not.toEqual(firstAnswer);
    expect(await lines({ text: second })).toEqual(expected);
  });
});
