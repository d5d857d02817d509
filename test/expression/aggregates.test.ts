import { expect, test } from 'vitest';
import { createAccumulator } from '../../src/expression/aggregates.js';
import { toValue } from '../../src/expression/value.js';
import { term } from './notation.js';

const TABLE = `
  count => 0
  count 1 unbound 'a' => 2
  sum => 0
  sum 1 int:2 03 => 6
  sum 1 2.2 3 => 6.2
  sum 9007199254740991 2 -1 => 9007199254740992
  sum 1.0E2 2.0E3 3.0E4 => 3.21E4
  sum 1 unbound 2 => error
  sum 1 'a' 2 => error
  avg => 0
  avg 1 2 3 => 2.0
  avg 2E-1 0.2 => 2.0E-1
  avg 1 _:a => error
  min => error
  min 2 01 1.5 => 01
  min 1 <urn:a> => <urn:a>
  max 2 10 1.5 => 10
  max 1 unbound 2 => error
  sample => error
  sample unbound 1 2 => 1
  group_concat => ''
  group_concat '' 'a'@en 01 <urn:a> => '|a|01|urn:a'
  group_concat 'a' _:a 'b' => error
  group_concat unbound 'a' => error`;

test.each(TABLE.trim().split(/\n\s*/))('%s', (line) => {
  const [input, result] = line.split(' => ');
  const [name, ...members] = input.split(' ');
  const accumulator = createAccumulator({ variable: '?x', name, distinct: false, separator: '|' });
  for (const member of members) {
    accumulator.add(2, member === 'unbound' ? undefined : toValue(term(member)));
    accumulator.add(4, toValue(term('99')));
  }
  expect(accumulator.result(2)?.term).toBe(result === 'error' ? undefined : term(result));
  expect(accumulator.result(1)?.term).toBe(accumulator.result(9)?.term);
});
