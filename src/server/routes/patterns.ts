// SPARQLP over HTTP: its statements at /sparql, and the routes for indexes and jobs.
import { scanGet } from '../../../grammar/get-scanner.js';
import { rowCount } from '../../../grammar/terminals.js';
import type { Get } from '../../algebra/request.js';
import { SparqlpError } from '../../errors.js';
import { Job } from '../../jobs/jobs.js';
import type { FormatWish } from '../../output/formats.js';
import type { IndexVersion } from '../../patterns/catalog.js';
import { termOfJson } from '../../patterns/serve/arguments.js';
import { Indexes } from '../../patterns/serve/indexes.js';
import { entityTag, IN_REDIS, type QuickAnswer } from '../../patterns/serve/reader.js';
import type { StatementCall } from '../../patterns/statements.js';
import type { Window } from '../../patterns/values/key-value.js';
import type { RunOptions } from '../../pool/pool.js';
import type { Term } from '../../rdf/term.js';
import { contentTypeOf, wholeBody } from '../body.js';
import type { Exchange, Route } from '../exchange.js';
import { decodeText } from '../parameters.js';
import type { Statement } from '../protocol.js';
import { documentReply, emptyReply, jsonReply, type Reply } from '../reply.js';

const RESPOND_ASYNC = /(?:^|,)\s*respond-async\s*(?:[,;]|$)/i;
const OPTIONS = ['format', 'limit', 'offset'];

type Signature = Pick<IndexVersion, 'name' | 'parameters'>;

function indexesOf({ site }: Exchange): Indexes {
  return Indexes.of(site.pool);
}

function limitsOf(exchange: Exchange): RunOptions {
  return { signal: exchange, timeoutMs: exchange.site.settings.timeout * 1000 };
}

export function nameIn({ context }: Exchange): string {
  return context.req.param('name') ?? '';
}

export function answerGet(exchange: Exchange, { text, baseIri, dataset }: Statement): Reply | Promise<Reply> {
  const get = dataset ? undefined : scanGet(text);
  if (get) return replyTo(get, indexesOf(exchange).get(get, exchange.wish), exchange);
  const onResult = (name: string): void => indexesOf(exchange).countHits(name);
  return exchange.send('get', { text, baseIri, dataset, ...exchange.wish }, { onResult });
}

export function changeIndex(exchange: Exchange, { text, baseIri, dataset }: Statement): Promise<Reply> {
  return submit(exchange, { text, baseIri, dataset });
}

function replyTo(get: Get, answer: QuickAnswer, exchange: Exchange): Reply | Promise<Reply> {
  const { mediaType, body, format } = answer;
  if (body) return documentReply({ mediaType, chunks: [body] });
  const redis = answer.stamp === IN_REDIS ? indexesOf(exchange).redis : undefined;
  return redis
    ? redis.answer(answer.index, get, { format }).then(documentReply)
    : exchange.send('get', { get, format });
}

/** A build has no time limit, and goes on when its client leaves: /jobs can cancel it. */
async function submit(exchange: Exchange, call: StatementCall): Promise<Reply> {
  const started = await indexesOf(exchange).submit(call, limitsOf(exchange));
  if (!(started instanceof Job)) return jsonReply(started);
  if (!RESPOND_ASYNC.test(exchange.header('prefer') ?? '')) return jsonReply(await started.done);
  const location = `${exchange.context.req.path.replace(/\/sparql\/?$/, '')}/jobs/${started.id}`;
  return jsonReply(started.status, 202, { location, 'preference-applied': 'respond-async' });
}

export function requestedKey(exchange: Exchange, index: Signature): { get: Get; wish: FormatWish } {
  const { parameters } = exchange;
  // A parameter of the index comes before an option of the same name.
  const option = (name: string): string | undefined =>
    index.parameters.includes(`?${name}`) ? undefined : parameters.only(name);
  const given = parameters
    .entries()
    .filter(([name]) => index.parameters.includes(`?${name}`) || !OPTIONS.includes(name));
  const terms = argumentsOf(index, Object.fromEntries(given.map(([name]) => [name, parameters.only(name)])));
  const get: Get = { type: 'get', name: index.name, arguments: terms, ...windowOf(option) };
  return { get, wish: { format: option('format'), accept: exchange.header('accept') } };
}

function results(exchange: Exchange): Reply | Promise<Reply> {
  const indexes = indexesOf(exchange);
  const { get, wish } = requestedKey(exchange, indexes.require(nameIn(exchange)));
  const answer = indexes.get(get, wish);
  // A worker may read a later state than the tag's, which only costs the client one more download.
  const headers = { etag: entityTag(answer), 'cache-control': 'no-cache' };
  if (holdsTag(exchange.header('if-none-match'), headers.etag)) return emptyReply(304, { ...headers, vary: 'Accept' });
  const tagged = (reply: Reply): Reply => ({ ...reply, headers: { ...reply.headers, ...headers } });
  const reply = replyTo(get, answer, exchange);
  return reply instanceof Promise ? reply.then(tagged) : tagged(reply);
}

async function manyResults(exchange: Exchange): Promise<Reply> {
  const indexes = indexesOf(exchange);
  const index = indexes.require(nameIn(exchange));
  const keys = (await postedKeys(exchange)).map((key) => argumentsOf(index, key));
  const many = { name: index.name, keys, ...windowOf((name) => exchange.parameters.only(name)) };
  indexes.countHits(index.name, keys.length);
  return exchange.send('get', { many, ...exchange.wish });
}

export async function postedKeys(exchange: Exchange): Promise<Record<string, unknown>[]> {
  const { mediaType, charset } = contentTypeOf(exchange);
  const expected = 'the body must be JSON such as {"keys": [{"parameter": "term"}]}';
  if (mediaType !== 'application/json')
    throw new SparqlpError('unsupported-media-type', `${expected}, sent as application/json`);
  const text = decodeText(await wholeBody(exchange), charset);
  try {
    const { keys } = JSON.parse(text);
    if (keys.every((key: unknown) => typeof key === 'object' && key !== null && !Array.isArray(key))) return keys;
  } catch {
    // Not JSON, or without a list of keys: refused below.
  }
  throw new SparqlpError('bad-request', expected);
}

export function argumentsOf({ name, parameters }: Signature, given: Record<string, unknown>): Term[] {
  const refuse = (cause: string): never => {
    throw new SparqlpError('bad-request', `${name}(${parameters.join(', ')}) ${cause}`);
  };
  for (const key of Object.keys(given)) if (!parameters.includes(`?${key}`)) refuse(`has no parameter "${key}"`);
  return parameters.map((parameter) => {
    const key = parameter.slice(1);
    return Object.hasOwn(given, key) ? termOfJson(given[key], key) : refuse(`needs a value for "${key}"`);
  });
}

export function windowOf(option: (name: string) => string | undefined): Window {
  const [offset = 0, limit] = ['offset', 'limit'].map((name) => {
    const text = option(name);
    if (text === undefined || /^\d+$/.test(text)) return text === undefined ? text : rowCount(Number(text));
    throw new SparqlpError('bad-request', `"${name}" must be a whole number, and is "${text}"`);
  });
  return { offset, limit };
}

export function holdsTag(header: string | undefined, tag: string): boolean {
  return header !== undefined && (header.trim() === '*' || header.includes(tag.slice('W/'.length)));
}

/** Replies once the job has stopped, with how it ended. */
async function cancelJob(exchange: Exchange): Promise<Reply> {
  const job = indexesOf(exchange).jobs.require(exchange.context.req.param('id') ?? '');
  job.cancel();
  await job.done.catch(() => {});
  return jsonReply(job.status);
}

export const PATTERN_ROUTES: Route[] = [
  {
    method: 'GET',
    path: '/patterns',
    access: 'patterns',
    handle: (exchange) => jsonReply({ patterns: indexesOf(exchange).list() }),
  },
  {
    method: 'GET',
    path: '/patterns/suggestions',
    access: 'read',
    handle: async (exchange) => jsonReply({ suggestions: await indexesOf(exchange).suggestions(limitsOf(exchange)) }),
  },
  {
    method: 'GET',
    path: '/patterns/:name',
    access: 'patterns',
    handle: (exchange) => jsonReply(indexesOf(exchange).describe(nameIn(exchange))),
  },
  {
    method: 'DELETE',
    path: '/patterns/:name',
    access: 'write',
    handle: (exchange) => submit(exchange, { type: 'undefine', name: nameIn(exchange) }).then(() => emptyReply()),
  },
  { method: 'GET', path: '/patterns/:name/results', access: 'patterns', handle: results },
  { method: 'POST', path: '/patterns/:name/results', access: 'patterns', handle: manyResults },
  {
    method: 'GET',
    path: '/jobs',
    access: 'read',
    handle: (exchange) =>
      jsonReply({
        jobs: indexesOf(exchange)
          .jobs.list()
          .map((job) => job.status),
      }),
  },
  {
    method: 'GET',
    path: '/jobs/:id',
    access: 'read',
    handle: (exchange) => jsonReply(indexesOf(exchange).jobs.require(exchange.context.req.param('id') ?? '').status),
  },
  { method: 'DELETE', path: '/jobs/:id', access: 'write', handle: cancelJob },
];
