import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, onTestFinished, test } from 'vitest';
import { documentsAt } from '../../src/input/document.js';
import { formatByExtension, formatByMediaType, formatByName } from '../../src/input/formats.js';
import { fromRdfJs, toRdfJs } from '../../src/rdf/rdfjs.js';
import { read } from './reading.js';

test('a folder gives its RDF files in order, and reports the rest', async () => {
  const folder = mkdtempSync(join(tmpdir(), 'documents-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  mkdirSync(join(folder, 'b'));
  symlinkSync(folder, join(folder, 'b', 'loop'));
  for (const name of ['c.NT.gz', 'b/z.owl', 'a b.ttl', 'notes.txt', '._a.ttl']) {
    writeFileSync(join(folder, name), '<> <a:p> <a:o> .');
  }
  const ignored = [];
  const documents = await documentsAt([folder], (path) => ignored.push(relative(folder, path)));
  expect(documents.map(({ name }) => relative(folder, name))).toEqual(['a b.ttl', 'b/z.owl', 'c.NT.gz']);
  expect(ignored).toEqual(['._a.ttl', 'notes.txt']);
  expect(documents[0].size).toBe(16);
  expect(await read('', documents[0])).toEqual([`<${pathToFileURL(documents[0].name)}> <a:p> <a:o>`]);
  await expect(documentsAt([join(folder, 'absent')])).rejects.toMatchObject({ code: 'not-found' });
});

test('formats are found by name, extension and media type', () => {
  const names = ['N-Triples', 'ttl', 'RDF/XML', 'json-ld', 'application/trig', 'csv'];
  expect(names.map(formatByName)).toEqual(['ntriples', 'turtle', 'rdfxml', 'jsonld', 'trig', undefined]);
  expect(['A.NQ.BZ2', 'a.gz', 'nt'].map(formatByExtension)).toEqual(['nquads', undefined, undefined]);
  expect(['Text/Turtle; charset=utf-8', 'text/plain'].map(formatByMediaType)).toEqual(['turtle', undefined]);
});

test.each(['<a:é>', '_:b', '"a\\n"', '"01"^^<a:t>', '"x"@en-GB', '"x"@ar--rtl', '<<( _:s <a:p> "a b"@en )>>'])(
  '%s survives RDF/JS',
  (term) => expect(fromRdfJs(toRdfJs(term))).toBe(term),
);
