import { expect, test } from 'vitest';
import { assertSame } from '../../conformance/isomorphism.js';

const edges = (text) => text.split(' ').map(([from, to]) => [`_:${from}`, `_:${to}`]);

test('rows are the same under any one-to-one naming of blank nodes', () => {
  expect(() => assertSame(edges('ab bc ca de ef fg gd'), edges('pq qr rs sp xy yz zx'))).not.toThrow();
  expect(() => assertSame([['_:a', '<<( _:a <p:> "x"@en )>>']], [['_:b', '<<( _:b <p:> "x"@en )>>']])).not.toThrow();
});

test.each([
  ['a ring and two triangles', edges('ab bc cd de ef fa'), edges('ab bc ca de ef fd')],
  ['two nodes and one', edges('ab'), edges('aa')],
  ['a row once and twice', [['"1"']], [['"1"'], ['"1"']]],
  ['nodes in triple terms', [['_:a', '<<( _:a <p:> <o:> )>>']], [['_:a', '<<( _:b <p:> <o:> )>>']]],
])('%s differ', (_, expected, actual) => {
  expect(() => assertSame(expected, actual)).toThrow();
});
