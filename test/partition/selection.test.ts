import { expect, test } from 'vitest';
import { parseRequest } from '../../dist/grammar/parse.js';
import { localTask } from '../../dist/src/commands/local-task.js';
import { write } from '../../dist/src/commands/write.js';
import { Budget } from '../../dist/src/execute/budget.js';
import { Execution } from '../../dist/src/execute/execution.js';
import { readLayout } from '../../dist/src/partition/layout.js';
import { selectSources } from '../../dist/src/partition/select-sources.js';
import { planPattern } from '../../dist/src/plan/planner.js';
import { seededRandom } from '../support/random.js';
import { PREFIXES, TestStore } from '../support/store.js';
import { randomData, randomPattern, randomUpdate, STRATEGIES } from './random-data.js';

const planOf = (store, query) => planPattern(parseRequest(PREFIXES + query).pattern, store);
const within = (ranges, id) => ranges.some((first, at) => at % 2 === 0 && first <= id && id <= ranges[at + 1]);

/** The executor may skip what `sources` rule out. This makes it skip all of that, by a join after each match. */
function enforced(steps, store, onRuledOut) {
  const inner = (nested) => enforced(nested, store, onRuledOut);
  const formula = (it) => ({
    ...it,
    exists: new Map([...it.exists].map(([key, e]) => [key, { ...e, steps: inner(e.steps) }])),
  });
  const allIds = Array.from({ length: store.dictionary.size }, (_, n) => n + 1);
  return steps.flatMap((step) => {
    if (step.branches) return { ...step, branches: step.branches.map(inner) };
    if (step.subplan) return { ...step, subplan: { ...step.subplan, steps: inner(step.subplan.steps) } };
    if (step.steps) return { ...step, steps: inner(step.steps) };
    if (step.condition) return { ...step, condition: formula(step.condition) };
    if (step.formula) return { ...step, formula: formula(step.formula) };
    if (!step.sources) return step;
    const { subjects, objects, predicates } = step.sources;
    const joins = [
      [step.subject, subjects && allIds.filter((id) => within(subjects, id))],
      [step.object, objects && allIds.filter((id) => within(objects, id))],
      [step.predicate, predicates && [...predicates]],
    ].flatMap(([variable, ids]) => {
      if (!ids) return [];
      onRuledOut();
      return {
        type: 'values',
        variables: [variable],
        rows: ids.map((id) => [store.dictionary.termOf(id)]),
        estimate: 1,
      };
    });
    return [step, ...joins];
  });
}

function rowsOf(plan, store) {
  const execution = new Execution(plan, store, new Budget());
  const rows = [];
  for (const { length, columns } of execution.rows([
    '?a',
    '?b',
    '?c',
    '?p',
    '?g',
    '?n1',
    '?n2',
    '?found1',
    '?found2',
  ])) {
    for (let row = 0; row < length; row++)
      rows.push(columns.map((ids) => ids[row] && execution.terms.termOf(ids[row])).join());
  }
  return rows.sort();
}

/** In each, narrowing the inner pattern by the outer one would change the answer. */
const TRAPS = [
  '?a :p0 ?b OPTIONAL { ?a :p4 ?c } ?c a :C2',
  '?a a :C1 { SELECT ?a { ?a :p4 ?b } ORDER BY STR(?a) STR(?b) LIMIT 6 }',
  '?a a :C1 { SELECT ?b { ?a :p4 ?b } }',
  '?a a :C1 { SELECT (COUNT(*) AS ?n1) { ?a :p4 ?b } }',
  '{ ?b :p0 ?c FILTER NOT EXISTS { ?b :p4 ?a } } ?a a :C2',
  '{ ?a :p4 ?b MINUS { ?a :p4 ?c } } UNION { ?b :p0 ?a } ?c a :C2',
  '{ ?a a :C0 } UNION { ?a :p4 ?b } OPTIONAL { ?a a :C1 }',
];

test('selection changes no answer, under any strategy, k or updates', async () => {
  const queryRandom = seededRandom(0);
  const queries = [...TRAPS, ...Array.from({ length: 200 }, () => randomPattern(queryRandom))].map((pattern) => {
    const query = `SELECT * { ${pattern} }`;
    return { query, pattern: parseRequest(PREFIXES + query).pattern };
  });
  let narrowedAndAnswered = 0;
  for (let seed = 0; seed < 10; seed++) {
    const random = seededRandom(seed);
    const data = randomData(random);
    const unionDefaultGraph = seed % 4 === 3;
    const laidOut = await TestStore.with(data, { unionDefaultGraph });
    const plain = await TestStore.with(data, { unionDefaultGraph, sourceSelection: false });
    const { store } = laidOut;
    for (let round = 0; round < 4; round++) {
      if (random.chance(0.4)) {
        await laidOut.run('partition', {
          strategy: random.pick(STRATEGIES),
          partitions: random.pick([1, 2, 3, 8, 40]),
        });
      }
      for (let count = 0; count < 30; count++) {
        const { query, pattern } = count < TRAPS.length ? queries[count] : random.pick(queries);
        await store.read(() => {
          const plan = planPattern(pattern, store, { defaultGraph: unionDefaultGraph ? 'all' : undefined });
          let isNarrowed = false;
          const steps = enforced(selectSources(plan, store).steps, store, () => {
            isNarrowed = true;
          });
          const expected = rowsOf(plan, store);
          expect(rowsOf({ ...plan, steps }, store), `seed ${seed}: ${query}`).toEqual(expected);
          if (isNarrowed && expected.length > 0) narrowedAndAnswered++;
        });
        if (count % 10 === round)
          expect(await laidOut.rows(query), `seed ${seed}: ${query}`).toEqual(await plain.rows(query));
      }
      const text = PREFIXES + randomUpdate(random);
      expect(await laidOut.run('update', { text }), `seed ${seed}: ${text}`).toEqual(
        await plain.run('update', { text }),
      );
    }
  }
  expect(narrowedAndAnswered).toBeGreaterThan(120);
});

const ZOO = Array.from(
  { length: 50 },
  (_, n) => `:cat${n} a :Cat; :name "c${n}"; :chases :mouse${n} . :mouse${n} a :Mouse; :name "m${n}"; :eats :cheese .`,
).join('\n');

/** For each match, in the plan's order: its predicate, and the names of the terms that it is narrowed to. */
function selection({ store }, query) {
  const namesOf = (ids) =>
    [...new Set(ids.map((id) => /([a-zA-Z]+)\d*>$/.exec(store.dictionary.termOf(id))?.[1]))].sort();
  const visit = (steps) =>
    steps.flatMap((step) => {
      if (step.type !== 'match') return visit(step.steps ?? step.branches?.flat() ?? []);
      const ids = Array.from({ length: store.dictionary.size }, (_, n) => n + 1);
      const { subjects, predicates, partitions } = step.sources;
      return {
        predicate: step.predicate.replace(/.*[/#]|>/g, ''),
        subjects: subjects && namesOf(ids.filter((id) => within(subjects, id))),
        predicates:
          predicates && [...predicates].map((id) => store.dictionary.termOf(id).replace(/.*[/#]|>/g, '')).sort(),
        partitions,
      };
    });
  return store.read(() => visit(selectSources(planOf(store, query), store).steps));
}

test('a type, another predicate or a constant narrows a pattern', async () => {
  const zoo = await TestStore.with(ZOO);
  const { store } = zoo;
  const cats = await store.read(() =>
    readLayout(store).partitionOf(store.dictionary.idOf('<http://example.org/cat0>')),
  );
  const find = async (predicate, pattern) =>
    (await selection(zoo, `SELECT * { ${pattern} }`)).find((it) => it.predicate === predicate);
  expect(await find('name', '?x a :Cat; :name ?n')).toMatchObject({ subjects: ['cat'], partitions: [cats] });
  expect((await find('name', '?y :chases ?x . ?x :name ?n')).subjects).toEqual(['mouse']);
  expect((await find('name', '?x a :Cat OPTIONAL { ?x :name ?n }')).subjects).toEqual(['cat']);
  expect((await find('name', '?x :name ?n OPTIONAL { ?x a :Cat }')).subjects).toBeUndefined();
  expect((await find('name', '?x a :Unicorn; :name ?n')).subjects).toEqual([]);
  expect((await find('?p', '?x a :Mouse; ?p ?o')).predicates).toEqual(['eats', 'name', 'type']);
  expect(await find('?p', ':cat3 ?p ?o')).toMatchObject({ predicates: ['chases', 'name', 'type'], partitions: [cats] });
});

test('the indexes widen for retyped and new entities, and not for changes that were undone', async () => {
  const zoo = await TestStore.with(ZOO);
  const { store } = zoo;
  const catNames = async () =>
    (await selection(zoo, 'SELECT * { ?x a :Cat; :name ?n }')).find((it) => it.predicate === 'name').subjects;
  const retype = () => {
    const [subjects, objects] = ['mouse1', 'Cat'].map((it) =>
      Int32Array.of(store.dictionary.idOf(`<http://example.org/${it}>`)),
    );
    store.quads.insert({ subjects, predicates: Int32Array.of(1), objects, graphs: Int32Array.of(0) });
  };
  const undone = () =>
    store.attempt(() => {
      retype();
      selectSources(planOf(store, 'ASK { ?x a :Cat }'), store);
      throw new Error('undone');
    });
  await write(localTask(store), () => expect(undone()).rejects.toThrow('undone'));
  expect(await catNames()).toEqual(['cat']);

  await zoo.run('update', {
    text: `${PREFIXES} INSERT DATA { :lion a :Cat; :name "l" . :dog :name "d" . :cheese :name "x" }`,
  });
  expect(await catNames()).toEqual(['cat', 'dog', 'lion', undefined]);
  await write(localTask(store), async () => {
    await undone().catch(() => {});
    retype();
  });
  expect(await catNames()).toContain('mouse');
  expect(await catNames()).not.toContain('cheese');
});
