import { expect, test } from 'vitest';
import { TestStore } from '../support/store.js';

test.each([
  'SELECT (BNODE("a") AS ?a) (BNODE(?label) AS ?same) (BNODE("b") AS ?b) { VALUES ?label { "a" "a" } }',
  'SELECT ?a ?same ?b { VALUES ?label { "a" "a" } BIND(BNODE("a") AS ?a) BIND(BNODE(?label) AS ?same) BIND(BNODE("b") AS ?b) }',
])('BNODE gives one node for each label and solution: %s', async (query) => {
  const rows = (await new TestStore().select(query)).map((row) => row.split(' '));
  expect(rows.map(([a, same]) => a === same)).toEqual([true, true]);
  expect(new Set(rows.flat()).size).toBe(4);
});
