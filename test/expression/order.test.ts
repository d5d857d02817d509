import { expect, test } from 'vitest';
import { compareValues } from '../../src/expression/compare.js';
import { compareForOrder, numericSortKey, sortClass } from '../../src/expression/order.js';
import { toValue } from '../../src/expression/value.js';
import { AWKWARD_TERMS, term } from './notation.js';

const huge = '9'.repeat(400);
const extra = ['_:a', '_:b', "'a'@EN", huge, `-${huge}`, `${huge}.5`, '0.10000000000000000001', 'float:NaN'];
const triples = ['9', '10'].map((object) => `<<( <urn:s> <urn:p> ${term(object)} )>>`);
const values = [...AWKWARD_TERMS, ...extra, ...triples].map((text) => toValue(term(text)));

test('the order is total', () => {
  const sorted = values.toSorted(compareForOrder);
  let rank = 0;
  const ranks = sorted.map((value, i) => (i > 0 && compareForOrder(sorted[i - 1], value) !== 0 ? ++rank : rank));
  for (const [i, a] of sorted.entries()) {
    const signs = sorted.map((b) => Math.sign(compareForOrder(a, b)) + 0);
    expect(signs, a.term).toEqual(ranks.map((other) => Math.sign(ranks[i] - other)));
  }
});

test('the order agrees with < and with the numeric keys', () => {
  for (const a of values) {
    for (const b of values) {
      const byKey = sortClass(a) === sortClass(b) && numericSortKey(a) < numericSortKey(b);
      if (byKey || compareValues(a, b) < 0) expect(compareForOrder(a, b), `${a.term} ${b.term}`).toBeLessThan(0);
    }
  }
});

test('unbound, blank nodes, IRIs, literals and triple terms come in that order', () => {
  const ascending = [undefined, ...['_:z', '<urn:a>', '<urn:a!>', '"a"', ...triples].map(toValue)];
  for (let i = 1; i < ascending.length; i++) expect(compareForOrder(ascending[i - 1], ascending[i])).toBeLessThan(0);
});

test.each(['01', '1.0', '1e0', 'float:1'])('%s ties with 1', (text) => {
  expect(compareForOrder(toValue(term(text)), toValue(term('1')))).toBe(0);
});
