// SPARQLP over HTTP: its statements at /sparql, and the routes under /patterns.
import { scanGet } from '../../../grammar/get-scanner.js';
import type { Get } from '../../algebra/request.js';
import { Job } from '../../jobs/jobs.js';
import { Indexes } from '../../patterns/serve/indexes.js';
import { IN_REDIS, type QuickAnswer } from '../../patterns/serve/reader.js';
import type { StatementCall } from '../../patterns/statements.js';
import { entityTag } from '../../patterns/values/key-value.js';
import type { Exchange, Route } from '../exchange.js';
import { holdsTag, nameIn, requestedKey, requestedKeys } from '../key-request.js';
import type { Statement } from '../protocol.js';
import { documentReply, emptyReply, jsonReply, type Reply } from '../reply.js';

const RESPOND_ASYNC = /(?:^|,)\s*respond-async\s*(?:[,;]|$)/i;

function indexesOf({ site }: Exchange): Indexes {
  return Indexes.of(site.pool);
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
  const started = await indexesOf(exchange).submit(call, exchange.workLimits());
  if (!(started instanceof Job)) return jsonReply(started);
  if (!RESPOND_ASYNC.test(exchange.header('prefer') ?? '')) return jsonReply(await started.done);
  const location = `${exchange.context.req.path.replace(/\/sparql\/?$/, '')}/jobs/${started.id}`;
  return jsonReply(started.status, 202, { location, 'preference-applied': 'respond-async' });
}

function results(exchange: Exchange): Reply | Promise<Reply> {
  const indexes = indexesOf(exchange);
  const { get, wish } = requestedKey(exchange, indexes.require(nameIn(exchange)));
  const answer = indexes.get(get, wish);
  // A worker may read a later state than the tag's, which only costs the client one more download.
  const headers = { etag: entityTag(answer.index.token, answer.stamp, answer.format), 'cache-control': 'no-cache' };
  if (holdsTag(exchange, headers.etag)) return emptyReply(304, { ...headers, vary: 'Accept' });
  const tagged = (reply: Reply): Reply => ({ ...reply, headers: { ...reply.headers, ...headers } });
  const reply = replyTo(get, answer, exchange);
  return reply instanceof Promise ? reply.then(tagged) : tagged(reply);
}

async function manyResults(exchange: Exchange): Promise<Reply> {
  const indexes = indexesOf(exchange);
  const index = indexes.require(nameIn(exchange));
  const many = await requestedKeys(exchange, index);
  indexes.countHits(index.name, many.keys.length);
  return exchange.send('get', { many, ...exchange.wish });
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
    handle: async (exchange) =>
      jsonReply({ suggestions: await indexesOf(exchange).suggestions(exchange.workLimits()) }),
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
];
