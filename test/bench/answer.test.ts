import { describe, expect, it } from 'vitest';
import { digestAnswer, judge } from '../../bench/measure/answer.js';
import { Contest } from '../../bench/measure/outcome.js';
import { XSD } from '../../src/rdf/vocabulary.js';

const digest = (...bindings) => digestAnswer(JSON.stringify({ results: { bindings } }));
const iri = (value) => ({ type: 'uri', value });
const plain = (value) => ({ type: 'literal', value });
const typed = (value, type) => ({ type: 'literal', value, datatype: XSD + type });
const [a, b, c] = ['a', 'b', 'c'].map((name) => digest({ x: iri(name) }));

describe('digestAnswer', () => {
  it('ignores the order of rows and of variables', () => {
    expect(digest({ x: iri('a'), y: iri('b') }, { x: iri('c') })).toEqual(
      digest({ x: iri('c') }, { y: iri('b'), x: iri('a') }),
    );
  });

  it('notices which rows repeat, and which values share a row or a variable', () => {
    const [x, y] = [{ x: iri('a') }, { x: iri('b') }];
    expect(digest(x, x, y)).not.toEqual(digest(x, y, y));
    expect(digest(x, x)).not.toEqual(digest(y, y));
    expect(digest({ x: iri('a') })).not.toEqual(digest({ y: iri('a') }));
    expect(digest({ ...x, y: iri('1') }, { ...y, y: iri('2') })).not.toEqual(
      digest({ ...x, y: iri('2') }, { ...y, y: iri('1') }),
    );
  });

  it.each([
    [typed('5', 'integer'), { ...typed('05', 'int'), type: 'typed-literal' }],
    [typed('5', 'integer'), typed('5.0', 'decimal')],
    [typed('1.50', 'decimal'), typed('1.5E0', 'double')],
    [typed('0.333333333333333', 'decimal'), typed('0.333333333333333333333333', 'decimal')],
    [typed('true', 'boolean'), typed('1', 'boolean')],
    [typed('2020-01-01T01:00:00+01:00', 'dateTime'), typed('2020-01-01T00:00:00.000Z', 'dateTime')],
    [plain('a'), typed('a', 'string')],
    [
      { type: 'bnode', value: 'b0' },
      { type: 'bnode', value: 'n7' },
    ],
  ])('equates %j and %j', (first, second) => {
    expect(digest({ x: first })).toEqual(digest({ x: second }));
  });

  it.each([
    [typed('9007199254740992', 'integer'), typed('9007199254740993', 'integer')],
    [typed('1.00001', 'decimal'), typed('1.00002', 'decimal')],
    [typed('5', 'integer'), plain('5')],
    [iri('a'), plain('a')],
    [plain('a'), { ...plain('a'), 'xml:lang': 'en' }],
  ])('tells %j from %j', (first, second) => {
    expect(digest({ x: first })).not.toEqual(digest({ x: second }));
  });

  it('refuses what is not a whole result', () => {
    expect(() => digestAnswer('{"error":"busy"}')).toThrow('not a SELECT result');
    expect(() => digestAnswer('{"results":{"bindings":[')).toThrow(SyntaxError);
  });
});

describe('judge', () => {
  const verdicts = (...answers) => [...judge(new Map(answers.map((each, index) => [`${index}`, each]))).values()];

  it('compares as far as both engines went', () => {
    expect(verdicts([a, b, c], [a, b])).toEqual(['agreed', 'agreed']);
    expect(verdicts([a, b], [a, b], [a, c])).toEqual(['agreed', 'agreed', 'differs']);
  });

  it('believes neither side of a tie, nor a lone engine', () => {
    expect(verdicts([a], [b])).toEqual(['differs', 'differs']);
    expect(verdicts([a])).toEqual(['unchecked']);
  });
});

describe('Contest', () => {
  const advantage = (outcomes) => new Contest(new Map(Object.entries(outcomes))).advantage(({ ms }) => ms);
  const right = (ms) => ({ ms, answers: [a] });
  const wrong = (ms) => ({ ms, answers: [b] });
  const timeout = { failure: 'timeout', detail: '' };

  it('measures against the best peer that agreed', () => {
    expect(advantage({ sparqlp: right(2), p: right(8), q: right(6), r: wrong(1), s: timeout })).toBe(3);
  });

  it('gives no ratio for a wrong or unchecked answer', () => {
    expect(advantage({ sparqlp: wrong(1), p: right(8), q: right(6) })).toBeUndefined();
    expect(advantage({ sparqlp: right(1), p: timeout })).toBeUndefined();
  });
});
