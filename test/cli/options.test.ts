import { expect, test } from 'vitest';
import { parseGraph, parseSeconds, parseSize } from '../../src/cli/options.js';
import { ProgressBar } from '../../src/cli/progress-bar.js';
import { showPlace } from '../../src/cli/request-text.js';
import { SparqlpError } from '../../src/errors.js';

test('sizes take the usual spellings', () => {
  const texts = ['4GB', '4g', '4 GiB', '4Gi', '512MiB', '1.5k', '100', '100B'];
  expect(texts.map(parseSize)).toEqual([2 ** 32, 2 ** 32, 2 ** 32, 2 ** 32, 2 ** 29, 1536, 100, 100]);
  for (const text of ['', 'GB', '-1', '0', '4x', '1,5GB', '1e3']) expect(() => parseSize(text), text).toThrow();
});

test('seconds are a plain number', () => {
  expect(['30', '0.5', '0', '5s'].map(parseSeconds)).toEqual([30, 0.5, 0, 5]);
  for (const text of ['', '5m', '-1', '99999999']) expect(() => parseSeconds(text), text).toThrow();
});

test('a graph is an absolute IRI, bare or in brackets', () => {
  expect(['urn:g', '<urn:g>'].map(parseGraph)).toEqual(['<urn:g>', '<urn:g>']);
  for (const text of ['g', '<g>', '', 'http://example.org/a b']) expect(() => parseGraph(text), text).toThrow();
});

test('the caret stays under its place in a long line', () => {
  const text = `ASK\r\n${'a'.repeat(500)}!${'b'.repeat(500)}`;
  const { message } = showPlace(new SparqlpError('syntax', 'no', { line: 2, column: 501 }), { text, file: 'q.rq' });
  const [heading, line, caret] = message.split('\n');
  expect(heading).toBe('q.rq, line 2, column 501: no');
  expect(line.length).toBeLessThan(110);
  expect(line[caret.indexOf('^')]).toBe('!');
});

test.each([true, false])('the bar shows only on a terminal (%s), and warnings always', (isTTY) => {
  let shown = '';
  const write = (text) => {
    shown += text;
  };
  const bar = new ProgressBar({ isTTY, write });
  bar.show({ stage: 'reading', count: 1234, fraction: 0.5 });
  expect(shown.includes('reading  [############............] 50%  1,234')).toBe(isTTY);
  bar.show({ stage: 'reading', warning: 'odd\u001b[2J' });
  expect(shown.split('\r\u001b[K').at(-1)).toBe('sparqlp: warning: odd\ufffd[2J\n');
});
