import { expect, it } from 'vitest';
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

it('keeps a plan from a constant that also stands outside its triple patterns', async () => {
  const store = await TestStore.with(':a :p :a, :b . :b :q :a, :b .');
  const query = (node) => `SELECT ?x { :${node} :p|:q ?x FILTER(?x != :${node}) }`;
  expect([await store.rows(query('a')), await store.rows(query('b'))]).toEqual([[':b'], [':a']]);
});
