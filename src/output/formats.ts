import type { Variable } from '../algebra/algebra.js';
import { COPY_SLACK } from '../columns/byte-builder.js';
import type { Term } from '../rdf/term.js';
import { termBytes } from './bytes.js';
import { JsonWriter } from './json-writer.js';
import { JsonLdWriter } from './jsonld-writer.js';
import { LineWriter } from './line-writer.js';
import type { GraphFormat, SolutionFormat } from './negotiation.js';
import { RdfXmlWriter } from './rdfxml-writer.js';
import { CsvWriter, TsvWriter } from './separated-writers.js';
import { TableWriter } from './table-writer.js';
import { TurtleWriter } from './turtle-writer.js';
import type { ResultWriter } from './writer.js';
import { XML_RESULTS_START, XmlWriter } from './xml-writer.js';

export * from './negotiation.js';

export function createSolutionWriter(format: SolutionFormat, variables: Variable[]): ResultWriter {
  switch (format) {
    case 'json':
      return new JsonWriter(variables);
    case 'xml':
      return new XmlWriter(variables);
    case 'csv':
    case 'csv-safe':
      return new CsvWriter(variables, format === 'csv-safe');
    case 'tsv':
      return new TsvWriter(variables);
    case 'table':
      return new TableWriter(variables);
  }
}

/** Columns 0 to 2 are a valid triple's, and column 3 is its graph if that is named. */
export function createGraphWriter(format: GraphFormat): ResultWriter {
  switch (format) {
    case 'ntriples':
    case 'nquads':
      return new LineWriter(format === 'nquads');
    case 'turtle':
    case 'trig':
      return new TurtleWriter(format === 'trig');
    case 'rdfxml':
      return new RdfXmlWriter();
    case 'jsonld':
      return new JsonLdWriter();
  }
}

/** Only JSON and XML define a boolean result. The other formats get the bare word on a line. */
export function writeBoolean(format: SolutionFormat, value: boolean): Uint8Array {
  if (format === 'json') return Buffer.from(`{"head":{},"boolean":${value}}\n`);
  if (format === 'xml') return Buffer.from(`${XML_RESULTS_START}<head/>\n<boolean>${value}</boolean>\n</sparql>\n`);
  return Buffer.from(format === 'csv' || format === 'csv-safe' ? `${value}\r\n` : `${value}\n`);
}

const scratch = termBytes(Buffer.allocUnsafeSlow(16 * 1024));

export function writeRow(writer: ResultWriter, terms: readonly (Term | undefined)[]): void {
  for (let column = 0; column < terms.length; column++) {
    const term = terms[column];
    if (term === undefined) continue;
    const fits = term.length * 3 + COPY_SLACK <= scratch.bytes.length;
    const source = fits ? scratch : termBytes(Buffer.allocUnsafe(Buffer.byteLength(term) + COPY_SLACK));
    writer.term(column, source, 0, source.bytes.write(term));
  }
  writer.endRow();
}
