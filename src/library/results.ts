// Results cross from a worker as TSV or N-Triples: both are lines of our own canonical terms, and cost far less
// than cloning objects would.
import { StringDecoder } from 'node:string_decoder';
import type * as RDF from '@rdfjs/types';
import type { ResultDocument } from '../answer/decode.js';
import { SparqlpError } from '../errors.js';
import { toRdfJs } from '../rdf/rdfjs.js';
import type { Quads, QueryResult, Results, Row, Rows } from './types.js';

const TRIPLES = 'application/n-triples';
export const TERM_LINES = { accept: `text/tab-separated-values, ${TRIPLES}` };

/** @param document one that was asked for as `TERM_LINES` */
export async function resultOf({ mediaType, chunks }: ResultDocument): Promise<QueryResult> {
  const batches = linesOf(chunks);
  // Once it has begun, leaving the generator also releases the chunks.
  const first: string[] = (await batches.next()).value ?? [];
  if (mediaType === TRIPLES) return { type: 'quads', ...results(first, batches, quadOf) } satisfies Quads;
  const [header] = first;
  if (header === 'true' || header === 'false') return { type: 'boolean', value: header === 'true' };
  const variables = header === '' ? [] : header.split('\t').map((name) => name.slice(1));
  const rows = results(first.slice(1), batches, (line) => rowOf(variables, line));
  return { type: 'rows', variables, ...rows } satisfies Rows;
}

/** No batch is empty. */
async function* linesOf(chunks: ResultDocument['chunks']): AsyncGenerator<string[]> {
  const decoder = new StringDecoder();
  let rest = '';
  for await (const chunk of chunks) {
    const lines = (rest + decoder.write(chunk)).split('\n');
    rest = lines.pop() ?? '';
    if (lines.length > 0) yield lines;
  }
}

function results<Item>(first: string[], rest: AsyncGenerator<string[]>, parse: (line: string) => Item): Results<Item> {
  let isTaken = false;
  async function* batches(): AsyncGenerator<string[]> {
    if (isTaken) throw new SparqlpError('bad-request', 'a result can be read only once');
    isTaken = true;
    try {
      yield first;
      yield* rest;
    } finally {
      await rest.return(undefined);
    }
  }
  return {
    async *[Symbol.asyncIterator]() {
      for await (const lines of batches()) for (const line of lines) yield parse(line);
    },
    async toArray() {
      const items: Item[] = [];
      for await (const lines of batches()) for (const line of lines) items.push(parse(line));
      return items;
    },
  };
}

function rowOf(variables: string[], line: string): Row {
  const entries: [string, RDF.Term][] = [];
  for (const [column, term] of line.split('\t').entries()) if (term) entries.push([variables[column], toRdfJs(term)]);
  return Object.fromEntries(entries);
}

function quadOf(line: string): RDF.Quad {
  return toRdfJs(`<<( ${line.slice(0, -' .'.length)} )>>`) as RDF.Quad;
}
