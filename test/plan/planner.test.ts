import { beforeAll, describe, expect, it } from 'vitest';
import { PREFIXES, TestStore } from '../support/store.js';

const ITEMS = 3000;
let store;

beforeAll(async () => {
  const item = (i) => `:i${i} a :Item ; :name "n${i}" ; :in :box${i % 100} ; ${i % 2 ? ':odd' : ':even'} ${i} .`;
  store = await TestStore.with(
    `${Array.from({ length: ITEMS }, (_, i) => item(i)).join('\n')} :box7 :on :shelf . :i1 :even 0 .`,
  );
});

const explain = async (query) => (await store.run('explain', { text: PREFIXES + query })).steps;
const everyStep = (steps) => steps.flatMap((step) => [step, ...step.pipelines.flatMap(everyStep)]);
const outline = (steps) =>
  steps.map(({ operator, detail }) => (operator === 'match' ? detail.match(/\w+(?=>)/)[0] : operator));
const rowsRead = async (query) => everyStep(await explain(query)).reduce((sum, step) => sum + step.rowsRead, 0);

describe('the planner', () => {
  it('starts from the most selective pattern, whatever the order in the text', async () => {
    expect(outline(await explain('SELECT * { ?i :name ?n . ?i :in ?b . ?b :on :shelf }'))).toEqual([
      'on',
      'in',
      'name',
    ]);
  });

  it('joins before it applies OPTIONAL, and filters as early as it can', async () => {
    const steps = await explain('SELECT * { ?i :in ?b OPTIONAL { ?i :odd ?n } ?b :on ?s FILTER(isIRI(?s)) }');
    expect(outline(steps)).toEqual(['on', 'filter', 'in', 'optional']);
  });

  it.each([
    'SELECT * { ?i :name ?n FILTER(?n = "n5") }',
    'SELECT * { ?i :name ?n FILTER(?i IN (:i1, :i2) || sameTerm(?i, :i3)) }',
    'SELECT * { VALUES ?j { :i1 } ?i :name ?n FILTER(?i = ?j) }',
    'SELECT * { ?i :name "n5" { ?i :odd ?x } UNION { ?i :even ?x } }',
    'SELECT * { ?i :name "n5" { SELECT ?i ?b { ?i :in ?b ; a ?t } } }',
    'SELECT (COUNT(*) AS ?n) { ?s ?p ?o }',
    'SELECT DISTINCT ?p { ?s ?p ?o }',
  ])('reads next to nothing for %s', async (query) => {
    expect(await rowsRead(query)).toBeLessThan(10);
  });

  it.each([
    'SELECT * { ?i :odd ?x . ?j :even ?y FILTER(?x + 1 = ?y) }',
    'SELECT * { ?i :odd ?x OPTIONAL { ?j :even ?y FILTER(?x = ?y) } }',
    'SELECT * { ?i :name ?x FILTER NOT EXISTS { ?j :name ?y FILTER(STR(?y) = UCASE(?x)) } }',
  ])('makes no product for %s', async (query) => {
    expect(await rowsRead(query)).toBeLessThanOrEqual(ITEMS * 2);
  });

  it('knows from the discovered patterns which properties seldom go together', async () => {
    const [, second] = await explain('SELECT * { ?i :odd ?x ; :even ?y }');
    expect([second.rows, second.estimatedRows]).toEqual([1, 1]);
  });
});
