// Which bindings can be sent to another server without changing what matches there.
import type { Variable } from '../algebra/algebra.js';
import { isAbsoluteIri } from '../input/term-rules.js';
import {
  datatypeOf,
  iriValue,
  isBlank,
  isIri,
  isTripleTerm,
  languageOf,
  type Term,
  termIdentity,
} from '../rdf/term.js';
import { RDF_DIR_LANG_STRING, XSD, XSD_STRING } from '../rdf/vocabulary.js';
import type { Row, Table } from './endpoint.js';

const CANONICAL_FORMS = new Map([
  [`${XSD}integer`, /^"(0|-?[1-9]\d*)"/],
  [`${XSD}boolean`, /^"(true|false)"/],
]);

export function keyOf(row: Row): string {
  return row.map((term) => term && termIdentity(term)).join('\t');
}

/** Whether SPARQL 1.1 can spell the term. It expands `\u` before it parses, even after another backslash. */
export function isWritable(term: Term | null): term is Term {
  if (term === null || isBlank(term) || isTripleTerm(term) || /\\u/i.test(term)) return false;
  return isIri(term) ? isAbsoluteIri(iriValue(term)) : datatypeOf(term) !== RDF_DIR_LANG_STRING;
}

/** Many stores keep numbers and dates as values. To them `01` is `1`, and the two would match the same rows. */
function isSendable(term: Term | null): boolean {
  if (!isWritable(term)) return false;
  if (isIri(term) || languageOf(term) !== '') return true;
  const datatype = datatypeOf(term);
  return datatype === XSD_STRING || !datatype.startsWith(XSD) || Boolean(CANONICAL_FORMS.get(datatype)?.test(term));
}

/** Distinct rows over the variables that every row binds to a sendable term. No remote row holds our blank nodes. */
export function sendableKeys({ variables, rows }: Table): Table {
  const matchable = rows.filter((row) => !row.some((term) => term !== null && isBlank(term)));
  return distinctColumns({ type: 'values', variables, rows: matchable }, (_, isAllSendable) => isAllSendable);
}

/** Distinct rows over the `needed` variables, and over those of `helpful` that can be sent. */
export function keysWith(table: Table, needed: Variable[], helpful: Variable[]): Table {
  return distinctColumns(table, (it, isAllSendable) => needed.includes(it) || (isAllSendable && helpful.includes(it)));
}

function distinctColumns(
  { variables, rows }: Table,
  keep: (variable: Variable, isAllSendable: boolean) => boolean,
): Table {
  const isAllSendable = (column: number): boolean => rows.every((row) => isSendable(row[column]));
  const columns = [...variables.keys()].filter((column) => keep(variables[column], isAllSendable(column)));
  const keys = rows.map((row) => columns.map((column) => row[column]));
  return {
    type: 'values',
    variables: columns.map((column) => variables[column]),
    rows: [...new Map(keys.map((key) => [keyOf(key), key])).values()],
  };
}
