// Query results in each format that the suites use, read by other parsers than ours.
import { Readable } from 'node:stream';
import type * as Rdf from '@rdfjs/types';
import { SparqlJsonParser } from 'sparqljson-parse';
import { SparqlXmlParser } from 'sparqlxml-parse';
import { fromRdfJs } from '../src/rdf/rdfjs.js';
import type { Term } from '../src/rdf/term.js';
import { parseQuads, Resource } from './graph.js';
import type { Row } from './isomorphism.js';

export const MEDIA_TYPES: Record<string, string> = {
  srx: 'application/sparql-results+xml',
  srj: 'application/sparql-results+json',
  csv: 'text/csv',
  tsv: 'text/tab-separated-values',
  ttl: 'text/turtle',
  nt: 'application/n-triples',
  rdf: 'application/rdf+xml',
};

export interface Results {
  kind: 'solutions' | 'boolean' | 'graph';
  /** In alphabetical order, which is that of each row's terms. */
  variables: string[];
  rows: Row[];
  /** Whether the document gives its rows an order. */
  isSequence: boolean;
}

type Bindings = Record<string, Rdf.Term>;

/** @param format a key of `MEDIA_TYPES` */
export async function readResults(text: string, format: string, baseIri: string): Promise<Results> {
  if (format === 'srj') return readJson(text);
  if (format === 'srx') return readXml(text);
  if (format === 'csv') return readSeparated(text.split(/\r?\n/).map(csvFields));
  if (format === 'tsv') return readSeparated(text.split('\n').map((line, n) => tsvFields(line, n === 0)));
  const rows = parseQuads(text, format, baseIri);
  const set = Resource.subjectsOf(rows).find((subject) => subject.isA('ResultSet'));
  return set ? readResultSet(set) : { kind: 'graph', variables: [], rows, isSequence: false };
}

function truth(value: boolean): Results {
  return { kind: 'boolean', variables: [], rows: [[String(value)]], isSequence: false };
}

function table(names: string[], solutions: [name: string, term: Term][][], isSequence = true): Results {
  const variables = [...new Set([...names, ...solutions.flat().map(([name]) => name)])].sort();
  const rows = solutions.map((solution) => variables.map((name) => new Map(solution).get(name) ?? ''));
  return { kind: 'solutions', variables, rows, isSequence };
}

function entriesOf(bindings: Bindings): [string, Term][] {
  return Object.entries(bindings).map(([name, term]) => [name, fromRdfJs(term)]);
}

function readJson(text: string): Results {
  const document = JSON.parse(text);
  const parser = new SparqlJsonParser();
  if ('boolean' in document) return truth(parser.parseJsonBoolean(document));
  return table(document.head.vars, parser.parseJsonResults(document).map(entriesOf));
}

async function readXml(text: string): Promise<Results> {
  const parser = new SparqlXmlParser();
  if (text.includes('<boolean>')) return truth(await parser.parseXmlBooleanStream(Readable.from([text])));
  const stream = parser.parseXmlResultsStream(Readable.from([text]));
  let names: string[] = [];
  stream.on('variables', (variables: Rdf.Variable[]) => {
    names = variables.map(({ value }) => value);
  });
  const solutions: [string, Term][][] = [];
  for await (const bindings of stream) solutions.push(entriesOf(bindings as unknown as Bindings));
  return table(names, solutions);
}

/** No field of the suites holds a line break. */
function csvFields(line: string): string[] {
  return [...`,${line}`.matchAll(/,("(?:[^"]|"")*"|[^,]*)/g)].map(([, field]) => field);
}

function tsvFields(line: string, isHead: boolean): string[] {
  return line.split('\t').map((field) => {
    if (isHead) return field.slice(1);
    return field === '' || field.startsWith('_:') ? field : parseQuads(`<a:s> <a:p> ${field} .`, 'ttl')[0][2];
  });
}

function readSeparated([names, ...lines]: string[][]): Results {
  const solutions = lines.slice(0, -1).map((fields) => fields.map((field, n): [string, Term] => [names[n], field]));
  return table(names, solutions);
}

/** The vocabulary in which the SPARQL 1.0 suite writes results as RDF. */
function readResultSet(set: Resource): Results {
  const answer = set.find('rs:boolean');
  if (answer) return truth(answer.value === 'true');
  const indexOf = (solution: Resource): number => Number(solution.find('rs:index')?.value ?? 0);
  const solutions = set.all('rs:solution').sort((a, b) => indexOf(a) - indexOf(b));
  return table(
    set.all('rs:resultVariable').map(({ value }) => value),
    solutions.map((solution) =>
      solution.all('rs:binding').map((it) => [it.get('rs:variable').value, it.get('rs:value').term]),
    ),
    solutions.some((solution) => solution.find('rs:index')),
  );
}
