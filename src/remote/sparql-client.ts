import { messageOf, SparqlpError } from '../errors.js';
import { charsetOf } from '../input/formats.js';
import { describeUrl, parseRemoteUrl } from './address-policy.js';
import { type RemoteSolutions, readJsonResults } from './json-results.js';

export type Fetch = (url: string, init: RequestInit) => Promise<Response>;

const ACCEPT = 'application/sparql-results+json, application/sparql-results+xml;q=0.8';
/** With these, Virtuoso marks a 200 reply that it cut at a row limit or a time limit. */
const PARTIAL_RESULT_HEADERS = ['X-SPARQL-MaxRows', 'X-SQL-State'];
const QUOTED_ERROR_LENGTH = 300;

/** Runs a SELECT query at another endpoint. It gives the whole result or fails. Its blank nodes are fresh ones. */
export async function selectRemote(fetch: Fetch, endpoint: string, queryText: string): Promise<RemoteSolutions> {
  const name = describeUrl(parseRemoteUrl(endpoint));
  const failure = (cause: string): SparqlpError => new SparqlpError('remote', `the endpoint ${name} ${cause}`);
  let response: Response;
  let body: Buffer;
  try {
    response = await fetch(endpoint, {
      method: 'POST',
      headers: { accept: ACCEPT, 'content-type': 'application/x-www-form-urlencoded' },
      body: new URLSearchParams({ query: queryText }).toString(),
    });
    body = Buffer.from(await response.arrayBuffer());
  } catch (error) {
    throw error instanceof SparqlpError ? error : failure(`gave no complete reply: ${messageOf(error)}`);
  }
  const { status, headers } = response;
  if (status !== 200 && status !== 203) {
    const said = body.toString('utf8', 0, QUOTED_ERROR_LENGTH).replace(/[\s\p{Cc}]+/gu, ' ');
    throw failure(`answered with status ${status}: ${said}`);
  }
  const mark = PARTIAL_RESULT_HEADERS.find((header) => headers.has(header));
  if (mark) throw failure(`cut its result short (${mark}: ${headers.get(mark)})`);
  try {
    return readJsonResults(await parseDocument(decode(body, headers.get('content-type') ?? '')));
  } catch (error) {
    throw failure(`sent no valid SELECT result: ${messageOf(error)}`);
  }
}

function decode(body: Buffer, contentType: string): string {
  const declared =
    charsetOf(contentType) ?? /^<\?xml[^>]*encoding\s*=\s*["']([\w-]+)/.exec(body.toString('latin1', 0, 200))?.[1];
  const isUtf8ByDefinition = contentType.includes('json');
  const decoder = new TextDecoder(isUtf8ByDefinition ? 'utf-8' : declared, { fatal: true });
  // Except as a stream, Node reads windows-1252 as Latin-1, and so `€` as a control character.
  return decoder.decode(body, { stream: true }) + decoder.decode();
}

/** Goes by the content, as endpoints label their results in many ways. */
async function parseDocument(text: string): Promise<unknown> {
  if (!/^\s*</.test(text)) return JSON.parse(text);
  const { xmlResultsAsJson } = await import('./xml-results.js');
  return xmlResultsAsJson(text);
}
