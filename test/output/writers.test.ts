import { Readable } from 'node:stream';
import { JsonLdParser } from 'jsonld-streaming-parser';
import { Parser } from 'n3';
import { RdfXmlParser } from 'rdfxml-streaming-parser';
import { SparqlJsonParser } from 'sparqljson-parse';
import { SparqlXmlParser } from 'sparqlxml-parse';
import { describe, expect, test } from 'vitest';
import { termBytes } from '../../src/output/bytes.js';
import { createGraphWriter, createSolutionWriter, writeBoolean, writeRow } from '../../src/output/formats.js';
import { blank, iri, languageLiteral, literal, tripleTerm } from '../../src/rdf/term.js';
import { RDF, XSD } from '../../src/rdf/vocabulary.js';

const [s, p, q, g] = ['s', 'p', 'q', 'g'].map((name) => iri(`http://example.org/${name}`));
const TERMS = [
  s,
  iri('http://example.org/é?a=1&b=2,3'),
  ...['', ' ', 'plain', 'a "b" \\ c\\', 'l1\r\nl2\tx', '<&>]]>', '日本😀\u007f', 'x"@en', 'y'.repeat(20_000)].map(
    (text) => literal(text),
  ),
  literal('01', `${XSD}integer`),
  literal('a--b', 'http://example.org/t?a&b--ltr'),
  languageLiteral('a--', 'e'),
  languageLiteral('colour', 'en-gb'),
  languageLiteral('שלום', 'he', 'rtl'),
];
const NESTED = tripleTerm(s, p, tripleTerm(s, q, languageLiteral('a b )>>', 'en', 'ltr')));

function write(writer, rows) {
  for (const row of rows) writeRow(writer, row);
  writer.end();
  return Buffer.from(writer.take()).toString();
}
const solutions = (format, rows, variables = ['?a', '?b']) => write(createSolutionWriter(format, variables), rows);
const graph = (format, rows) => write(createGraphWriter(format), rows);

function termOf(term) {
  if (!term || term.termType === 'DefaultGraph') return undefined;
  if (term.termType === 'NamedNode') return iri(term.value);
  if (term.termType === 'BlankNode') return blank(term.value);
  if (term.termType === 'Quad') return tripleTerm(termOf(term.subject), termOf(term.predicate), termOf(term.object));
  if (term.language) return languageLiteral(term.value, term.language, term.direction);
  return literal(term.value, term.datatype.value);
}
const collect = (stream) => Readable.from(stream).toArray();

describe('solutions', () => {
  const rows = [
    [undefined, undefined],
    ...[...TERMS, NESTED, blank('b1')].flatMap((term) => [
      [term, s],
      [undefined, term],
      [term, undefined],
    ]),
    [undefined, undefined],
  ];
  const readers = {
    json: (text) => new SparqlJsonParser().parseJsonResults(JSON.parse(text)),
    xml: (text) => collect(new SparqlXmlParser().parseXmlResultsStream(Readable.from([text]))),
  };

  test.each(['json', 'xml'])('%s reads back', async (format) => {
    const read = await readers[format](solutions(format, rows));
    expect(read.map(({ a, b }) => [termOf(a), termOf(b)])).toEqual(rows);
    expect(await readers[format](solutions(format, []))).toEqual([]);
    expect(await readers[format](solutions(format, [[]], []))).toEqual([{}]);
  });

  test('booleans read back', async () => {
    expect(JSON.parse(String(writeBoolean('json', false)))).toEqual({ head: {}, boolean: false });
    const xml = Readable.from([String(writeBoolean('xml', true))]);
    expect(await new SparqlXmlParser().parseXmlBooleanStream(xml)).toBe(true);
  });

  test('TSV cells are terms', () => {
    const lines = solutions('tsv', rows).split('\n');
    expect(lines.map((line) => line.split('\t'))).toEqual([
      ['?a', '?b'],
      ...rows.map((row) => row.map((term) => term ?? '')),
      [''],
    ]);
  });

  test.each([
    [iri('http://a/b,c'), '"http://a/b,c"'],
    [blank('x'), '_:x'],
    [literal(''), '""'],
    [literal('say "hi"\r\n'), '"say ""hi""\r\n"'],
    [literal('a\\b\t'), 'a\\b\t'],
    [languageLiteral('=1', 'en'), '=1'],
    [tripleTerm('<a:s>', '<a:p>', literal('o')), '"<<( a:s a:p ""o"" )>>"'],
  ])('CSV writes %s', (term, cell) => {
    expect(solutions('csv', [[term], [undefined, term]])).toBe(`a,b\r\n${cell},\r\n,${cell}\r\n`);
  });

  test('safe CSV defuses formulas and leaves numbers', () => {
    const cells = ['=1+1', '@a', ' +a', '-1+2', 'a;=b', '-1.5', 'a-b'].map((text) => [literal(text)]);
    expect(solutions('csv-safe', cells, ['?a'])).toBe("a\r\n'=1+1\r\n'@a\r\n' +a\r\n'-1+2\r\na;'=b\r\n-1.5\r\na-b\r\n");
  });

  test('a table aligns, escapes control characters and streams', () => {
    const rows = [
      [literal('日本'), literal('1', `${XSD}integer`)],
      [undefined, literal('\u001b\u009b\u202e')],
    ];
    expect(solutions('table', rows).split('\n')).toEqual([
      '?a     | ?b',
      '------ | --------------------',
      '"日本" | 1',
      '       | "\\u001B\\u009B\\u202E"',
      '(2 rows)',
      '',
    ]);
    const writer = createSolutionWriter('table', ['?a']);
    for (let i = 0; i < 200; i++) writeRow(writer, [s]);
    expect(writer.pending).toBeGreaterThan(200 * s.length);
  });

  test.each(['\u0000', '\u0008', '\uffff'])('XML refuses %j', (character) => {
    expect(() => solutions('xml', [[literal(character)]])).toThrow(/XML cannot carry the character U\+/);
    expect(() => graph('rdfxml', [[s, p, literal(character)]])).toThrow(/XML cannot carry/);
  });
});

describe('chunks', () => {
  test('survive later writes, other writers and transfers', () => {
    const rows = Array.from({ length: 4000 }, (_, i) => [literal('x'.repeat(i % 50)), iri(`a:${i}`)]);
    const runs = [1, 5000, 70_000].map((size) => ({
      size,
      writer: createSolutionWriter('json', ['?a', '?b']),
      chunks: [],
    }));
    for (const row of rows) {
      for (const { size, writer, chunks } of runs) {
        writeRow(writer, row);
        if (writer.pending < size) continue;
        const chunk = writer.take();
        chunks.push(size > 1 ? structuredClone(chunk, { transfer: [chunk.buffer] }) : chunk);
      }
    }
    for (const { writer, chunks } of runs) {
      writer.end();
      expect(String(Buffer.concat([...chunks, writer.take(), writer.take()]))).toBe(solutions('json', rows));
    }
  });

  test('do not depend on the bytes that follow a term', () => {
    for (let length = 0; length < 17; length++) {
      const term = literal('z'.repeat(length));
      const bytes = Buffer.alloc(40, 0xff);
      const writer = createSolutionWriter('tsv', ['?a']);
      writer.term(0, termBytes(bytes), 3, 3 + bytes.write(term, 3));
      writer.endRow();
      expect(String(writer.take())).toBe(`?a\n${term}\n`);
    }
  });
});

describe('graphs', () => {
  const n3 = (format) => (text) => new Parser({ format, blankNodePrefix: '' }).parse(text);
  const readers = {
    ntriples: n3('N-Triples'),
    nquads: n3('N-Quads'),
    turtle: n3('Turtle'),
    trig: n3('TriG'),
    rdfxml: (text) => collect(Readable.from([text]).pipe(new RdfXmlParser())),
    jsonld: (text) => collect(Readable.from([text]).pipe(new JsonLdParser())),
  };
  async function expectRoundTrip(format, rows) {
    const quads = await readers[format](graph(format, rows));
    const read = quads.map((quad) => [quad.subject, quad.predicate, quad.object, quad.graph].map(termOf));
    const lines = (quads) => quads.map((quad) => quad.filter(Boolean).join(' ').replace('_:b1', '_:1')).sort();
    expect(lines(read)).toEqual(lines(rows));
  }
  const triples = [
    ...TERMS.map((term, i) => [i % 7 < 5 ? s : g, i % 3 === 1 ? q : p, term]),
    [blank('1'), iri(`${RDF}type`), s],
    [s, iri('http://example.org/1é-2'), blank('1')],
  ];

  test.each(Object.keys(readers))('%s reads back', async (format) => {
    await expectRoundTrip(format, []);
    await expectRoundTrip(format, format === 'jsonld' ? triples : [...triples, [s, p, NESTED]]);
  });

  test.each(['nquads', 'trig', 'jsonld'])('%s keeps graphs apart', async (format) => {
    const graphs = [g, g, undefined, undefined, g, q, blank('1')];
    await expectRoundTrip(
      format,
      graphs.map((name, i) => [s, p, literal(`${i}`), name]),
    );
  });

  test.each(['ntriples', 'turtle', 'rdfxml'])('%s refuses a named graph', (format) => {
    expect(() => graph(format, [[s, p, s, g]])).toThrow(`cannot hold the named graph ${g}`);
  });

  test('Turtle groups consecutive subjects and predicates', () => {
    const rows = ['a b c', 'a b d', 'a e f', 'g e h'].map((row) => row.split(' ').map(iri));
    expect(graph('turtle', rows)).toBe('<a> <b> <c> ,\n        <d> ;\n    <e> <f> .\n<g> <e> <h> .\n');
  });

  test.each(['http://example.org/', 'http://example.org/12', `${RDF}li`])(
    'RDF/XML refuses the predicate %s',
    (name) => {
      expect(() => graph('rdfxml', [[s, iri(name), s]])).toThrow(`cannot write the predicate <${name}>`);
    },
  );

  test('JSON-LD refuses a triple term', () => {
    expect(() => graph('jsonld', [[s, p, NESTED]])).toThrow(/cannot hold the triple term/);
  });
});
