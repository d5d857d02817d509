// Warehouses beside embedded stores with the same data, and comparisons between the two.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, inject } from 'vitest';
import { PREFIXES, TestStore, temporaryFolder } from '../support/store.js';

/** The folder with `lubm/` and `real/`. Without it, the tests that need those are skipped. */
export const OUTSIDE_DATA = process.env.SPARQLP_TEST_DATA;

/** A catalog of its own, for a new warehouse or the given one. */
export function warehouseAt(folder = join(temporaryFolder(), 'ware house [1]'), settings = {}) {
  return new TestStore(undefined, { ...settings, warehouse: { folder, spark: inject('spark') } });
}

export async function exported(store, settings = {}) {
  const folder = join(temporaryFolder(), 'export');
  await store.run('export', { folder });
  return warehouseAt(folder, settings);
}

export function fileWith(name, content) {
  const path = join(temporaryFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** Lines of TSV or N-Triples, sorted unless the query orders them. */
export async function linesOf(store, text, command = 'query') {
  const format = /\b(CONSTRUCT|DESCRIBE)\b/.test(text) ? 'ntriples' : /\bASK\b/.test(text) ? 'json' : 'tsv';
  const lines = (await store.text(command, { text: PREFIXES + text, format }))
    .split('\n')
    .slice(0, format === 'json' ? undefined : -1);
  return /ORDER BY [^}]*$/.test(text) ? lines : lines.sort();
}

/** Returns the number of lines, a header included. */
export async function expectSameAnswer(warehouse, embedded, text, command = 'query') {
  const expected = await linesOf(embedded, text, command);
  expect(await linesOf(warehouse, text, command), text).toEqual(expected);
  return expected.length;
}

/** Compares every key that the embedded store's index has, and one that it has not. Returns the warehouse's report. */
export async function expectSameIndex(warehouse, embedded, definition, keysQuery) {
  const [report, expected] = [
    await warehouse.run('define', { text: PREFIXES + definition }),
    await embedded.run('define', { text: PREFIXES + definition }),
  ];
  await expectSameValues(warehouse, embedded, report.name, keysQuery, /ORDER BY/.test(definition));
  expect(report, definition).toMatchObject({ keys: expected.keys, rows: expected.rows });
  expect(report.rows).toBeGreaterThan(0);
  return report;
}

export async function expectSameValues(warehouse, embedded, name, keysQuery, isOrdered = false) {
  const found = keysQuery ? await embedded.text('query', { text: PREFIXES + keysQuery, format: 'json' }) : undefined;
  const keys = found ? keysIn(JSON.parse(found)) : [[]];
  for (const key of keys) {
    const call = { get: { type: 'get', name, arguments: key, offset: 0 }, format: 'tsv' };
    const [actual, expected] = [await warehouse.text('get', call), await embedded.text('get', call)].map((text) =>
      isOrdered ? text : text.split('\n').sort(),
    );
    expect(actual, `${name}(${key})`).toEqual(expected);
  }
}

function keysIn({ head, results }) {
  const termOf = ({ type, value, datatype, 'xml:lang': language }) => {
    if (type !== 'literal') return type === 'uri' ? `<${value}>` : `_:${value}`;
    return JSON.stringify(value) + (language ? `@${language}` : datatype ? `^^<${datatype}>` : '');
  };
  const keys = results.bindings.map((row) => head.vars.map((name) => termOf(row[name])));
  return [...keys, head.vars.map(() => '<urn:absent>')];
}
