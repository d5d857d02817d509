import type { RequestKind } from '../../../grammar/request-kind.js';
import { SparqlpError } from '../../errors.js';
import { Indexes } from '../../patterns/serve/indexes.js';
import type { Access } from '../access.js';
import { answerQuery } from '../answer-query.js';
import type { Exchange, Route } from '../exchange.js';
import { postedStatement, type Statement, statementOf } from '../protocol.js';
import { DATA_VERSION, jsonReply, type Reply } from '../reply.js';
import { answerGet, changeIndex } from './patterns.js';

type StatementHandler = (exchange: Exchange, statement: Statement) => Reply | Promise<Reply>;

const ACCESS: Record<RequestKind, Access> = {
  query: 'read',
  get: 'patterns',
  update: 'write',
  define: 'write',
  refresh: 'write',
  undefine: 'write',
};

/** Each is called once the request is known to be allowed. */
const HANDLERS: Record<RequestKind, StatementHandler> = {
  query: (exchange, { text, baseIri, dataset }) => answerQuery(exchange, { text, baseIri, dataset, ...exchange.wish }),
  async update(exchange, { text, baseIri, dataset }) {
    const reply = jsonReply(await exchange.run('update', { text, baseIri, dataset }));
    const { pool } = exchange.site;
    if (Indexes.of(pool).redis) reply.headers[DATA_VERSION] = `${pool.store.database.counter('version')}`;
    return reply;
  },
  get: answerGet,
  define: changeIndex,
  refresh: changeIndex,
  undefine: changeIndex,
};

function dispatch(exchange: Exchange, statement: Statement): Reply | Promise<Reply> {
  exchange.require(ACCESS[statement.kind]);
  return HANDLERS[statement.kind](exchange, statement);
}

async function explain(exchange: Exchange, statement: Statement | undefined): Promise<Reply> {
  if (!statement) throw new SparqlpError('bad-request', 'the request has no "query" parameter');
  const { text, baseIri, dataset } = statement;
  return jsonReply(await exchange.run('explain', { text, baseIri, dataset }));
}

export const SPARQL_ROUTES: Route[] = [
  {
    method: 'GET',
    path: '/sparql',
    access: 'patterns',
    handle(exchange) {
      const statement = statementOf(exchange);
      if (statement) return dispatch(exchange, statement);
      exchange.require('read');
      const acceptsUpdates = exchange.site.rules.whyReadOnly === undefined;
      return exchange.send('serviceDescription', { endpoint: exchange.location, acceptsUpdates, ...exchange.wish });
    },
  },
  {
    method: 'POST',
    path: '/sparql',
    access: 'patterns',
    handle: async (exchange) => dispatch(exchange, await postedStatement(exchange)),
  },
  { method: 'GET', path: '/explain', access: 'read', handle: (exchange) => explain(exchange, statementOf(exchange)) },
  {
    method: 'POST',
    path: '/explain',
    access: 'read',
    handle: async (exchange) => explain(exchange, await postedStatement(exchange)),
  },
];
