import { describe, expect, test } from 'vitest';
import { SparqlpError } from '../../src/errors.js';
import { RDF, XSD } from '../../src/rdf/vocabulary.js';
import { badData, fixture, read } from './reading.js';

/** Shortens the RDF namespace, and hides the serial numbers of generated blank nodes. */
const short = (quads: string[]) => quads.map((quad) => quad.replaceAll(RDF, '').replace(/_:d__g\d+/g, '[]')).sort();

describe('Turtle and TriG', () => {
  test('take over from the scanner with the same blank nodes and line numbers', async () => {
    const start = '_:a <a:p> _:_g0 .\n'.repeat(5000);
    const quads = new Set(await read(`${start}_:a <a:p> [], _:_g0 .`, { name: 'a.nt', chunkSize: 4000 }));
    expect([...quads]).toEqual(['_:d_a <a:p> _:d___g0', '_:d_a <a:p> _:d__g0']);
    await expect(read(`${start}@prefix : <a:> .\n:s x:p 1 .`)).rejects.toMatchObject(badData(/prefix "x:"/, 5002));
  });

  test('keep triple terms and directions', async () => {
    expect(await read('<a:g> { _:r <a:p> <<( _:b <a:p> "x"@ar--rtl )>> }')).toEqual([
      '_:d_r <a:p> <<( _:d_b <a:p> "x"@ar--rtl )>> <a:g>',
    ]);
  });

  test('resolve relative IRIs, except in a file named as N-Triples', async () => {
    const settings = { baseIri: 'http://b/c' };
    expect(await read('<s> <#p> <> .', settings)).toEqual(['<http://b/s> <http://b/c#p> <http://b/c>']);
    expect(await read('BASE <urn:a:b> <s> <#p:q> <> .')).toEqual(['<urn:s> <urn:a:b#p:q> <urn:a:b>']);
    await expect(read('<s> <#p> <> .', { ...settings, name: 'a.nt' })).rejects.toMatchObject(badData(/relative/, 1));
  });

  test.each([
    ['<s> <a:p> 1 .', /--base/],
    ['<a:s> <a:p> 1', /punctuation to follow "1"/],
    ['<a:s> ^^<a:p> 1 .', /must follow a string/],
    ['<a:s> <a:p> """cut', /Unexpected/],
    ['<a:s> <a:p> "\\uD800" .', /Unexpected/],
    ['?x <a:p> 1 .', /Unexpected/],
    ['<a:s> = <a:o> .', /Unexpected/],
    ['<a:g> { <a:s> <a:p> 1 }', /Expected/],
  ])('refuse %s', async (text, reason) => {
    await expect(read(`\n${text}`, { format: 'turtle' })).rejects.toMatchObject(badData(reason, 2));
  });

  test('say what lenient covers', async () => {
    await expect(read('<a:s> .', { name: 'a.ttl', lenient: true })).rejects.toMatchObject(badData(/only in N-Triples/));
  });
});

describe('RDF/XML', () => {
  const namespaces = `xmlns:rdf="${RDF}" xmlns:e="e:"`;
  const xml = (body: string, entities = '') =>
    `<!DOCTYPE rdf:RDF [${entities}]><rdf:RDF ${namespaces}>\n<rdf:Description rdf:about="e:s">${body}</rdf:Description></rdf:RDF>`;

  test.each([
    ['<e:p>a<!-- c -->b<![CDATA[<c>]]>d</e:p>', ['<e:s> <e:p> "ab<c>d"']],
    ['<e:p xml:base="http://b/" rdf:resource="o"/>', ['<e:s> <e:p> <http://b/o>']],
    ['<e:p xml:base="http://b/c" rdf:resource="#a:b"/>', ['<e:s> <e:p> <http://b/c#a:b>']],
    ['<e:p rdf:resource="http://b/c/../d"/>', ['<e:s> <e:p> <http://b/c/../d>']],
    ['<e:p resource="e:o"/>', ['<e:s> <e:p> <e:o>']],
    ['<e:p e:q="v" xml:lang="en-GB" rdf:nodeID="n"/>', ['<e:s> <e:p> _:d_n', '_:d_n <e:q> "v"@en-GB']],
    ['<e:p rdf:resource="e:o" rdf:type="e:T"/>', ['<e:o> <type> <e:T>', '<e:s> <e:p> <e:o>']],
    [
      '<e:p rdf:annotation="e:r"><e:T rdf:about="e:o"/></e:p>',
      ['<e:o> <type> <e:T>', '<e:r> <reifies> <<( <e:s> <e:p> <e:o> )>>', '<e:s> <e:p> <e:o>'],
    ],
    [
      '<e:p rdf:parseType="Literal">&lt;<e:b z="&amp;" a="1"><e:i/></e:b></e:p>',
      ['<e:s> <e:p> "&lt;<e:b xmlns:e=\\"e:\\" a=\\"1\\" z=\\"&amp;\\"><e:i></e:i></e:b>"^^<XMLLiteral>'],
    ],
  ])('reads %s', async (body, expected) => {
    expect(short(await read(xml(body)))).toEqual(expected);
  });

  test.each(['<?xml-stylesheet href="a"?>', '<?page break?>\n'])('is known when it starts with %s', async (start) => {
    expect(await read(start + xml('<e:p>v</e:p>'))).toEqual(['<e:s> <e:p> "v"']);
  });

  test('takes a node element as the root', async () => {
    const quads = await read(`<e:T ${namespaces} rdf:about="e:s" e:p="v"/>`);
    expect(short(quads)).toEqual(['<e:s> <e:p> "v"', '<e:s> <type> <e:T>']);
  });

  test('expands entities within entities', async () => {
    const entities = `<!ENTITY a "it's"><!ENTITY b '&a; &#233;&amp;'>`;
    expect(await read(xml('<e:p>&b;</e:p>', entities))).toEqual([`<e:s> <e:p> "it's é&"`]);
  });

  const tenfold = Array.from({ length: 10 }, (_, i) => `<!ENTITY e${i} "${`&e${i + 1};`.repeat(10)}">`).join('');
  test.each([
    ['<e:p>&e0;</e:p>', `${tenfold}<!ENTITY e10 "">`, /expands too far/],
    ['<e:p>&e;</e:p>', '<!ENTITY e "&e;">', /refers to itself/],
    ['<e:p>&e;</e:p>', '<!ENTITY e SYSTEM "sample.nt">', /never read/],
    ['stray', '', /"stray"/],
    ['<e:p>mixed<e:T/></e:p>', '', /"mixed"/],
    ['<e:p rdf:resource="e:o"><e:T/></e:p>', '', /must be empty/],
    ['<e:p href="x"/>', '', /"href" is in no namespace/],
    ['<e:p rdf:resource="o"/>', '', /--base/],
    ['<e:p rdf:resource="e:a b"/>', '', /a space/],
    ['<e:p xml:lang="en_GB">x</e:p>', '', /language tag/],
  ])('refuses %s', async (body, entities, reason) => {
    await expect(read(xml(body, entities))).rejects.toMatchObject(badData(reason, 2));
  });

  test('names other kinds of XML', async () => {
    await expect(read('<!DOCTYPE html>\n<html lang="en">')).rejects.toMatchObject(badData(/web page/));
    const owl = '<Ontology xmlns="http://www.w3.org/2002/07/owl#" ontologyIRI="e:o"/>';
    await expect(read(owl)).rejects.toMatchObject(badData(/OWL\/XML/));
  });
});

describe('JSON-LD', () => {
  const json = (body: object, terms = {}) =>
    JSON.stringify({ ...body, '@context': { '@vocab': 'e:', ...terms } }, null, 1);
  const nodes = (count: number) => Array.from({ length: count }, (_, i) => ({ '@id': `e:${i}`, p: {} }));

  test('keeps a list in its named graph', async () => {
    expect(short(await read(json({ '@graph': [{ '@id': 'e:s', p: { '@list': ['a'] } }], '@id': 'e:g' })))).toEqual([
      '<e:s> <e:p> [] <e:g>',
      '[] <first> "a" <e:g>',
      '[] <rest> <nil> <e:g>',
    ]);
  });

  test('keeps the nodes of an index map apart', async () => {
    const quads = await read(
      json({ '@id': 'e:s', p: { a: { q: 'a' }, b: { q: 'b' } } }, { p: { '@container': '@index' } }),
    );
    const terms = quads.map((quad) => quad.split(' '));
    expect(terms.slice(0, 2).map(([, , object]) => object)).toEqual(terms.slice(2).map(([subject]) => subject));
    expect(terms[0][2]).not.toBe(terms[1][2]);
  });

  test('applies the context of a type that comes last under an alias', async () => {
    const text = json({ '@id': 'e:s', p: 'v', kind: 'T' }, { kind: '@type', T: { '@context': { p: 'f:p' } } });
    expect(short(await read(text))).toEqual(['<e:s> <f:p> "v"', '<e:s> <type> <e:T>']);
  });

  test('writes typed numbers in canonical form, and any label validly', async () => {
    const quads = await read(json({ '@id': '_:a b', p: { '@value': 5, '@type': `${XSD}double` } }));
    expect(quads).toEqual([`_:d__x610020006200 <e:p> "5.0E0"^^<${XSD}double>`]);
  });

  test('reads a long graph in batches, and still knows the line of a fault', async () => {
    const quads = await read(json({ '@graph': nodes(1100), '@id': 'e:g', q: 'v' }));
    expect(new Set(quads.filter((quad) => quad.endsWith('<e:g>')).map((quad) => quad.split(' ')[2])).size).toBe(1100);
    expect(quads.length).toBe(1101);
    const text = json({ '@graph': [...nodes(600), { '@id': 'e:a b', p: 1 }] });
    const line = text.split('\n').findIndex((content) => content.includes('e:a b')) + 1;
    await expect(read(text)).rejects.toMatchObject(badData(/"e:a b" holds a space/, line));
  });

  test('resolves a relative vocabulary against the base of each document', async () => {
    const text = '{ "@context": { "@vocab": "#" }, "@id": "x/a:b", "constructor": "v" }';
    for (const base of ['http://a/', 'http://b/']) {
      expect(await read(text, { baseIri: base })).toEqual([`<${base}x/a:b> <${base}#constructor> "v"`]);
    }
  });

  test('keeps an IRI that holds a no-break space', async () => {
    const text = json({ '@id': 'http://e/a\u00a0b', 'e:p\u3000': 'v' });
    expect(await read(text, { baseIri: 'file:///data' })).toEqual(['<http://e/a\u00a0b> <e:p\u3000> "v"']);
  });

  test('keeps the spelling of language tags, and their directions', async () => {
    const body = {
      '@id': 'e:s',
      p: { 'pt-BR': 'a' },
      q: 'b',
      r: { '@value': 'c', '@language': 'AR', '@direction': 'rtl' },
    };
    expect(await read(json(body, { p: { '@container': '@language' }, '@language': 'en-GB' }))).toEqual([
      '<e:s> <e:p> "a"@pt-BR',
      '<e:s> <e:q> "b"@en-GB',
      '<e:s> <e:r> "c"@AR--rtl',
    ]);
  });

  test('gets a remote context only from fetchContext', async () => {
    const text = '{\n"@id": "e:s", "p": "v",\n"@context": "http://example.org/context" }';
    const fetchContext = async () => ({ '@context': { p: 'e:p' } });
    expect(await read(text, { fetchContext })).toEqual(['<e:s> <e:p> "v"']);
    await expect(read(text)).rejects.toMatchObject(badData(/example.org\/context.*not fetched/, 3));
    const refusing = () => Promise.reject(new SparqlpError('forbidden', 'not allowed'));
    await expect(read(text, { fetchContext: refusing })).rejects.toMatchObject({ code: 'forbidden' });
  });

  test('reports keys that give no triples', async () => {
    const skipped = [];
    const text = '{ "e:p": { "@language": "en", "@value": "v" },\n"plain": 1 }';
    expect(await read(text, { onSkipped: (error) => skipped.push(error) })).toHaveLength(1);
    expect(skipped).toMatchObject([badData(/"plain"/, 2)]);
  });

  test('reports a key that hides an earlier one', async () => {
    const skipped = [];
    const text = '{ "e:p": { "e:q": "{", "e:p": "e:q" }, "e:q": 1,\n"e:p": 2 }';
    expect(await read(text, { onSkipped: (error) => skipped.push(error) })).toHaveLength(2);
    expect(skipped).toMatchObject([badData(/"e:p" is repeated/, 2)]);
  });

  test.each([
    ['{\n"plain": 1 }', /no @context maps/],
    ['{ "e:p": 1,\n"@id": "s" }', /--base/],
    ['{\n"e:p": "\\ud800" }', /surrogate/],
    ['{\n"e:p": { "@value": "v", "@language": "en_GB" } }', /language tag/],
    ['{ "e:p": [1, { "e:q": 2,\n"@id": 3 }], "e:z": 4 }', /"@id" value/],
    ['{ "e:p": 1,\n"e:a b": 2 }', /a space/],
    ['{ "e:p": 1,\n"_:p": 2 }', /cannot be a predicate/],
    ['{ "e:p": 1,\n}', /not valid JSON/],
    ['{ "e:p": [1, 2, 3, 4,\n] , "e:q": "something"\n}', /not valid JSON/],
    ['{ "e:p": 1 }\n{ "e:p": 2 }', /not valid JSON/],
  ])('refuses %j', async (text, reason) => {
    await expect(read(text)).rejects.toMatchObject(badData(reason, 2));
  });
});

test.each(['sample.rdf', 'sample.jsonld'])('%s is refused wherever it is cut', async (name) => {
  const whole = fixture(name);
  for (let length = 0; length < whole.length - 1; length++) {
    await expect(read(whole.subarray(0, length), { name })).rejects.toMatchObject({ code: 'bad-data' });
  }
});
