import { expect, test } from 'vitest';
import { scanGet } from '../../grammar/get-scanner.js';
import { parseRequest } from '../../grammar/parse.js';
import { queryForm, requestKind } from '../../grammar/request-kind.js';
import { seededRandom } from '../support/random.js';
import { EXTENDED, fill, GETS, mangle, outcome, SPARQL_11 } from './samples.js';

test('scanGet reads every ordinary GET', () => {
  const random = seededRandom(2);
  const texts = Array.from({ length: 200 }, () => fill(random.pick(GETS), random));
  for (const text of [...texts, 'GET a(TRUE, -1)']) expect(scanGet(text), text).toStrictEqual(parseRequest(text));
});

test('scanGet forgets the prefixes of an earlier request', () => {
  expect(scanGet('PREFIX a: <urn:1> PREFIX b: <urn:2> GET f(b:x)')?.arguments).toEqual(['<urn:2x>']);
  expect(scanGet('PREFIX a: <urn:1> PREFIX b: <urn:2> PREFIX b: <urn:3> GET f(b:x)')?.arguments).toEqual(['<urn:3x>']);
  expect(scanGet('PREFIX a: <urn:1> GET f(b:x)')).toBeUndefined();
  expect(scanGet('GET f(a:x)')).toBeUndefined();
});

test('whatever scanGet reads, the parser reads alike', { timeout: 60_000 }, () => {
  const random = seededRandom(3);
  let read = 0;
  for (let round = 0; round < 20_000; round++) {
    const sample = random.pick(GETS);
    const text = random.chance(0.5) ? mangle(fill(sample, random), random) : fill(mangle(sample, random), random, true);
    const scanned = scanGet(text);
    if (!scanned) continue;
    expect({ result: scanned }, text).toStrictEqual(outcome(() => parseRequest(text)));
    read++;
  }
  expect(read).toBeGreaterThan(1000);
});

test.each([
  ['', 'update', undefined],
  ['PREFIX select: <urn:ask#> # SELECT', 'update', undefined],
  ['BASE <urn:a> VERSION "insert\\"" # DROP\rprefix # :\n get:<urn:b>Ask{}', 'query', 'ask'],
  ['prefixé:<urn:a>SELECT*{}', 'query', 'select'],
  ['WITH <urn:g> DELETE {} WHERE {}', 'update', undefined],
  ['undefine f', 'undefine', undefined],
  ['getting there', 'query', undefined],
])('the kind of %j is %s', (text, kind, form) => {
  expect([requestKind(text), queryForm(text)]).toEqual([kind, form]);
});

test('mangled text gives a request of the foretold kind, or an error with a place', { timeout: 60_000 }, () => {
  const random = seededRandom(4);
  let parsed = 0;
  for (let round = 0; round < 4000; round++) {
    const text = mangle(fill(random.pick([...SPARQL_11, ...EXTENDED]), random, true), random);
    const { result, error } = outcome(() => parseRequest(text));
    if (result) {
      expect(requestKind(text) === 'query' ? queryForm(text) : requestKind(text), text).toBe(result.type);
      parsed++;
    } else {
      expect(error, text).toMatch(/^(syntax|bad-request): line \d+, column \d+: .{5,120}$/);
      expect(error, text).not.toMatch(/undefined|Cannot read|not a function/);
    }
  }
  expect(parsed).toBeGreaterThan(400);
});
