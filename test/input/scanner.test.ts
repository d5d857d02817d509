import { Parser } from 'n3';
import { expect, test } from 'vitest';
import { parseLine } from '../../src/input/lines/parse-line.js';
import { fromRdfJs, SpellingFactory } from '../../src/rdf/rdfjs.js';
import { badData, read } from './reading.js';

const XSD = 'http://www.w3.org/2001/XMLSchema#';
const LINES = [
  '<http://e.org/s> <http://e.org/p> <http://e.org/o> .',
  '<http://e.org/s> <http://e.org/p> <urn:é> <http://e.org/graph> .',
  '<http://e.org/s2>\t<http://e.org/q> "a\\"b\\\\c\\n ｆ"@en-GB .',
  `_:longlabel1 <http://e.org/p> "01"^^<${XSD}integer> _:graphlabel .`,
  `_:longlabel12 <http://e.org/q> "s"^^<${XSD}string> _:graphlabel2 .`,
  '_:a.b <http://e.org/p> _:c.',
  '<http://e.org/\\u00E9> <http://e.org/p> "\\U0001F600\\u0009\t\uffff"@ar--rtl . # note',
  '<http://e.org/s> <http://e.org/p> <<( _:a <http://e.org/p> "x"@EN )>> .',
];
const CANONICAL = [
  '<http://e.org/s> <http://e.org/p> <http://e.org/o>',
  '<http://e.org/s> <http://e.org/p> <urn:é> <http://e.org/graph>',
  '<http://e.org/s2> <http://e.org/q> "a\\"b\\\\c\\n ｆ"@en-GB',
  `_:d_longlabel1 <http://e.org/p> "01"^^<${XSD}integer> _:d_graphlabel`,
  '_:d_longlabel12 <http://e.org/q> "s" _:d_graphlabel2',
  '_:d_a.b <http://e.org/p> _:d_c',
  '<http://e.org/é> <http://e.org/p> "😀\\t\\t\\uFFFF"@ar--rtl',
  '<http://e.org/s> <http://e.org/p> <<( _:d_a <http://e.org/p> "x"@en )>>',
].sort();

test.each(['\n', '\r\n', '\r'])('any chunk size gives the same quads and line numbers with %j', async (ending) => {
  const text = [...LINES, '', 'bad', '# end', 'worse'].join(ending);
  for (let chunkSize = 1; chunkSize <= Buffer.byteLength(text); chunkSize++) {
    const skipped = [];
    const onSkipped = (error) => skipped.push(error.place.line);
    expect(await read(text, { format: 'nquads', chunkSize, lenient: true, onSkipped })).toEqual(CANONICAL);
    expect(skipped).toEqual([10, 12]);
  }
});

function mangledLines(count: number) {
  let state = 20240229;
  const below = (limit: number) => {
    state = (state * 48271) % 2147483647;
    return state % limit;
  };
  const pieces = [...' \t<>"\\_:.@^-#{|`uU0aé\0\x7f\ufffe', '\\u0041', '^^', ''];
  return Array.from({ length: count }, (_, index) => {
    let line = LINES[(index >> 2) % LINES.length];
    for (let edits = below(3); edits > 0; edits--) {
      const at = below(line.length);
      line = line.slice(0, at) + pieces[below(pieces.length)] + line.slice(at + below(3));
    }
    return line;
  });
}

function exactly(line: string) {
  try {
    const statement = parseLine(line, { blankPrefix: 'd_', allowsGraphs: true });
    return statement ? [statement.filter(Boolean).join(' ')] : [];
  } catch {
    return undefined;
  }
}

function byN3(line: string) {
  try {
    const quads = new Parser({ format: 'nquads', blankNodePrefix: 'd_', factory: new SpellingFactory() }).parse(line);
    return quads.map(({ subject, predicate, object, graph }) =>
      [subject, predicate, object, ...(graph.value ? [graph] : [])].map(fromRdfJs).join(' '),
    );
  } catch {
    return undefined;
  }
}

test('the fast path agrees with the exact one on mangled lines', async () => {
  const lines = mangledLines(20_000);
  const expected = lines.map(exactly);
  const skipped = [];
  const onSkipped = (error) => skipped.push(error.place.line);
  const quads = await read(lines.join('\n'), { format: 'nquads', chunkSize: 5000, lenient: true, onSkipped });
  expect(quads).toEqual(expected.flatMap((found) => found ?? []).sort());
  expect(skipped).toEqual(expected.flatMap((found, index) => (found ? [] : index + 1)));
  expect(Math.min(quads.length, skipped.length)).toBeGreaterThan(5000);
});

test('the exact path agrees with N3.js on mangled lines', () => {
  const differing = mangledLines(8000).filter((line) => {
    // N3.js departs from the grammar on a stray "^^", a space before a direction, and two dots in a label.
    if (/(?<!")\^\^| --|_:\w*\.\./.test(line)) return false;
    const ours = exactly(line)?.map((quad) => quad.replaceAll('_:d___', '_:d__'));
    return String(ours) !== String(byN3(line));
  });
  expect(differing.slice(0, 20)).toEqual([]);
});

test.each([
  ['<s> <a:p> <a:o> .', /relative/],
  ['<a:s s> <a:p> <a:o> .', /a space; write it as %20/],
  ['<a:s> <a:p> <a:o>', /expected "\.", but the line ends/],
  ['<a:s> <a:p> <a:o> <a:g> .', /needs N-Quads/],
  ['<a:s> <a:p> "x .', /no closing quote/],
  ['<a:s> <a:p> "\\x" .', /\\x is not a valid escape/],
  ['<a:s> <a:p> "\\uD800" .', /surrogate/],
  ['<a:s> <a:p> "x"@en_GB .', /not a language tag/],
  ['<a:s> <a:p> "x"@en--up .', /neither ltr nor rtl/],
  ['<a:s> <a:p> "x"^^<http://www.w3.org/1999/02/22-rdf-syntax-ns#langString> .', /language tag/],
  [`<a:s> <a:p> ${'<<( <a:s> <a:p> '.repeat(300)}`, /nested/],
])('N-Triples refuses %s', async (line, reason) => {
  await expect(read(`${LINES[0]}\n${line}\n`, { format: 'ntriples' })).rejects.toMatchObject(badData(reason, 2));
});

test('lenient skips only the line that is not UTF-8', async () => {
  const content = Buffer.from('<a:s> <a:p> "é" .\n<a:s> <a:p> "e" .\n', 'latin1');
  const skipped = [];
  const onSkipped = (error) => skipped.push(error);
  expect(await read(content, { name: 'a.nt', lenient: true, onSkipped })).toEqual(['<a:s> <a:p> "e"']);
  expect(skipped).toMatchObject([badData(/0xE9/, 1)]);
});

test('joined files, long labels and escaped surrogate pairs are read', async () => {
  const label = 'b'.repeat(300);
  expect(await read(`#\n\ufeff_:${label} <a:p> "\\uD83D\\uDE00" .`)).toEqual([`_:d_${label} <a:p> "😀"`]);
});
