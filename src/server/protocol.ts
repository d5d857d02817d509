// Reads a request of the SPARQL 1.1 Protocol, in any of its three forms.
import { type RequestKind, requestKind } from '../../grammar/request-kind.js';
import type { Dataset } from '../algebra/request.js';
import type { RequestText } from '../engine/prepare.js';
import { SparqlpError } from '../errors.js';
import { iri, type Term } from '../rdf/term.js';
import { contentTypeOf, wholeBody } from './body.js';
import type { Exchange } from './exchange.js';
import { decodeText } from './parameters.js';

type Field = 'query' | 'update';

export interface Statement extends RequestText {
  kind: RequestKind;
}

const FORM = 'application/x-www-form-urlencoded';
const FIELDS = new Map<string, Field>([
  ['application/sparql-query', 'query'],
  ['application/sparql-update', 'update'],
]);
const DATASET_PARAMETERS = {
  query: ['default-graph-uri', 'named-graph-uri'],
  update: ['using-graph-uri', 'using-named-graph-uri'],
};
// biome-ignore lint/suspicious/noControlCharactersInRegex: an IRI cannot hold them
const ABSOLUTE_IRI = /^[a-z][a-z\d+.-]*:[^\u0000-\u0020<>"{}|^`\\]*$/i;

/** The statement in the parameters, or else in `direct`, a body. */
export function statementOf(exchange: Exchange, direct?: { field: Field; text: string }): Statement | undefined {
  const { parameters } = exchange;
  const query = parameters.only('query');
  const update = parameters.only('update');
  if (Number(query !== undefined) + Number(update !== undefined) + Number(direct !== undefined) > 1) {
    throw new SparqlpError('bad-request', 'the request has more than one query or update');
  }
  const given = direct?.text ?? query ?? update;
  if (given === undefined) return undefined;
  const text = given.startsWith('\ufeff') ? given.slice(1) : given;
  exchange.text = text;
  const field = direct?.field ?? (query === undefined ? 'update' : 'query');
  return { kind: kindOf(text, field), text, baseIri: exchange.location, dataset: datasetOf(exchange, field) };
}

export async function postedStatement(exchange: Exchange): Promise<Statement> {
  const { mediaType, charset } = contentTypeOf(exchange);
  const field = FIELDS.get(mediaType);
  const isForm = mediaType === FORM;
  const body = await wholeBody(exchange);
  // Some clients POST with everything in the URL.
  if (!field && !isForm && body.length > 0) {
    const types = [FORM, ...FIELDS.keys()].join(', ');
    throw new SparqlpError('unsupported-media-type', `the Content-Type must be one of ${types}`);
  }
  const text = decodeText(body, charset);
  if (isForm) exchange.parameters.add(text, charset);
  const statement = statementOf(exchange, field && { field, text });
  if (!statement) throw new SparqlpError('bad-request', 'the request has neither a "query" nor an "update" parameter');
  return statement;
}

/** The statements about indexes come in either field, since editors send unknown text as a query. */
function kindOf(text: string, field: Field): RequestKind {
  const kind = requestKind(text);
  if (kind === 'update' && field === 'query' && text.trim() === '') {
    throw new SparqlpError('bad-request', 'the query is empty');
  }
  // The parser of the field says what is wrong with a text that is not of its kind.
  return kind === 'query' || kind === 'update' ? field : kind;
}

function datasetOf({ parameters }: Exchange, field: Field): Dataset | undefined {
  const names = DATASET_PARAMETERS[field];
  if (!parameters.has(names[0]) && !parameters.has(names[1])) return undefined;
  // Forms send the field even when it is left empty.
  const [defaultGraphs, namedGraphs] = names.map((name) =>
    parameters
      .all(name)
      .filter(Boolean)
      .map((value) => graphName(value, name)),
  );
  return defaultGraphs.length + namedGraphs.length > 0 ? { defaultGraphs, namedGraphs } : undefined;
}

export function graphName(value: string, parameter: string): Term {
  if (ABSOLUTE_IRI.test(value)) return iri(value);
  throw new SparqlpError('bad-request', `"${parameter}" must be an absolute IRI, and is "${value}"`);
}
