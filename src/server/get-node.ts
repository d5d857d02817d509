// A server without a store, which answers GET from Redis.
import { scanGet } from '../../grammar/get-scanner.js';
import { type Get, refuseDatasetOfGet } from '../algebra/request.js';
import { SparqlpError } from '../errors.js';
import { MEMORY_BYTES } from '../machine.js';
import { answerKey, answerKeys } from '../redis/answers.js';
import type { RedisConnection } from '../redis/connection.js';
import type { PublishedIndex } from '../redis/directory.js';
import { PublishedIndexes } from '../redis/published-indexes.js';
import { AccessRules } from './access.js';
import type { Exchange, Route, Site } from './exchange.js';
import { holdsTag, nameIn, requestedKey, requestedKeys } from './key-request.js';
import { Metrics, metricsReply } from './metrics.js';
import { serverSettings } from './options.js';
import { postedStatement, type Statement, statementOf } from './protocol.js';
import { DATA_VERSION, documentReply, emptyReply, jsonReply, type Reply } from './reply.js';
import { RequestMemory } from './request-memory.js';
import { ROUTES } from './routes/routes.js';
import { listen, type RunningServer, type ServerOptions } from './server.js';

const AS_USUAL = ['/health', '/openapi.yaml'];

export function startGetNode(redis: RedisConnection, options: ServerOptions): Promise<RunningServer> {
  const settings = serverSettings(options);
  const site: Site = {
    get pool(): never {
      return refuse();
    },
    get schemas(): never {
      return refuse();
    },
    settings,
    rules: new AccessRules(settings),
    metrics: new Metrics(),
    memory: new RequestMemory(MEMORY_BYTES),
  };
  const own = handlers(new PublishedIndexes(redis));
  const routes = ROUTES.map((route): Route => {
    const handle = AS_USUAL.includes(route.path) ? route.handle : own[`${route.method} ${route.path}`];
    return handle ? { ...route, handle } : { ...route, access: 'open', handle: refuse };
  });
  return listen(site, routes, options);
}

function refuse(): never {
  throw new SparqlpError(
    'forbidden',
    'this server has --redis and no store, so it answers only GET statements and reads of /patterns',
  );
}

function handlers(indexes: PublishedIndexes): Record<string, Route['handle'] | undefined> {
  const { values } = indexes;
  const listed = ({ name, listing, dataVersion }: PublishedIndex): object => ({
    ...listing,
    dataVersion,
    hits: indexes.hits.get(name) ?? 0,
  });
  const served = (index: PublishedIndex, reply: Reply, keys = 1): Reply => {
    indexes.countHits(index.name, keys);
    reply.headers[DATA_VERSION] = index.dataVersion;
    return reply;
  };
  const answerStatement = async (exchange: Exchange, statement: Statement | undefined): Promise<Reply> => {
    if (statement?.kind !== 'get') return refuse();
    const get = await parseGet(statement);
    const index = await indexes.require(get.name, get.arguments.length);
    return served(index, documentReply(await (await answerKey(values, index, get, exchange.wish)).document()));
  };
  return {
    'GET /sparql': (exchange) => answerStatement(exchange, statementOf(exchange)),
    'POST /sparql': async (exchange) => answerStatement(exchange, await postedStatement(exchange)),
    'GET /patterns': async () => jsonReply({ patterns: (await indexes.list()).map(listed) }),
    'GET /patterns/:name': async (exchange) => jsonReply(listed(await indexes.require(nameIn(exchange)))),
    async 'GET /patterns/:name/results'(exchange) {
      const index = await indexes.require(nameIn(exchange));
      const { get, wish } = requestedKey(exchange, index);
      const { etag, document } = await answerKey(values, index, get, wish);
      const isHeld = holdsTag(exchange, etag);
      const reply = isHeld ? emptyReply(304, { vary: 'Accept' }) : documentReply(await document());
      Object.assign(reply.headers, { etag, 'cache-control': 'no-cache' });
      return served(index, reply);
    },
    async 'POST /patterns/:name/results'(exchange) {
      const index = await indexes.require(nameIn(exchange));
      const { keys, offset, limit } = await requestedKeys(exchange, index);
      return served(
        index,
        documentReply(await answerKeys(values, index, keys, { offset, limit }, exchange.wish)),
        keys.length,
      );
    },
    'GET /metrics': ({ site }) => metricsReply(site),
  };
}

/** The parser runs in the thread that serves everyone, so it gets only short texts. */
const MAX_PARSED_LENGTH = 64 << 10;

async function parseGet({ text, baseIri, dataset }: Statement): Promise<Get> {
  refuseDatasetOfGet(dataset);
  const scanned = scanGet(text);
  if (scanned) return scanned;
  if (text.length > MAX_PARSED_LENGTH) {
    throw new SparqlpError('too-large', 'this GET is too long; POST its key to /patterns/{name}/results');
  }
  const request = (await import('../../grammar/parse.js')).parseRequest(text, { baseIri });
  return request.type === 'get' ? request : refuse();
}
