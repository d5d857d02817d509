import { expect, test } from 'vitest';
import { chooseFormat } from '../../src/output/formats.js';

const BROWSER = 'text/html,application/xhtml+xml,application/xml;q=0.9,*/*;q=0.8';

test.each([
  ['solutions', undefined, 'json'],
  ['graph', '*/*', 'turtle'],
  ['dataset', '', 'nquads'],
  ['solutions', BROWSER, 'json'],
  ['graph', BROWSER, 'turtle'],
  ['boolean', 'application/xml', 'xml'],
  ['solutions', 'application/json, text/plain, */*', 'json'],
  ['solutions', 'text/csv;q=0.5, Text/Tab-Separated-Values; charset=UTF-8; q=0.6', 'tsv'],
  ['solutions', 'text/*', 'csv'],
  ['solutions', 'application/sparql-results+json;q=0, */*', 'xml'],
  ['graph', 'application/ld+json;profile="a,b", text/turtle;q=0.1', 'jsonld'],
  ['graph', 'application/sparql-results+json', 'turtle'],
  ['solutions', 'text/turtle, application/rdf+xml', 'json'],
  ['dataset', 'text/turtle, application/trig;q=0.5', 'trig'],
  ['dataset', 'text/turtle', 'turtle'],
])('%s with Accept: %s is %s', (kind, accept, format) => {
  expect(chooseFormat(kind, { accept }).format).toBe(format);
});

test.each([
  ['solutions', 'CSV-safe', 'csv-safe', 'text/csv'],
  ['solutions', 'application/sparql-results xml', 'xml', 'application/sparql-results+xml'],
  ['graph', 'xml', 'rdfxml', 'application/rdf+xml'],
  ['graph', 'nt', 'ntriples', 'application/n-triples'],
])('%s with format=%s overrides Accept', (kind, name, format, mediaType) => {
  expect(chooseFormat(kind, { format: name, accept: 'image/png' })).toEqual({ format, mediaType });
});

test.each([{ accept: 'image/png' }, { accept: '*/*;q=0' }, { format: 'yaml' }, { format: 'turtle' }])(
  '%j is not acceptable',
  (wish) => {
    expect(() => chooseFormat('solutions', wish)).toThrow(expect.objectContaining({ code: 'not-acceptable' }));
  },
);
