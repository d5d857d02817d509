// There is no middleware: Hono answers within one turn of the event loop only when a single handler matches.
import { randomBytes } from 'node:crypto';
import { type Context, type Handler, Hono } from 'hono';
import { SparqlpError } from '../errors.js';
import type { Pool } from '../pool/pool.js';
import { AccessRules } from './access.js';
import { Exchange, type Route, type Site } from './exchange.js';
import { Metrics } from './metrics.js';
import { type AppOptions, serverSettings } from './options.js';
import { asSparqlpError, emptyReply, problemReply, type Reply } from './reply.js';
import { RequestMemory } from './request-memory.js';
import { type Finished, respond, responseOf } from './respond.js';
import { ROUTES } from './routes/routes.js';
import { SchemaCache } from './schema-cache.js';

const OTHER_METHODS = ['GET', 'POST', 'PUT', 'DELETE', 'PATCH', 'OPTIONS'];
const ID_PREFIX = `${randomBytes(4).toString('hex')}-`;
const GIVEN_ID = /^[\w.:=+/-]{1,128}$/;
/** Seen only in logs and metrics, where it keeps a client's leaving apart from the server's failures. */
const CLIENT_LEFT = 499;
let requests = 0;

export function createSite(pool: Pool, options: AppOptions): Site {
  const settings = serverSettings(options);
  return {
    pool,
    settings,
    rules: new AccessRules(settings),
    metrics: new Metrics(),
    memory: new RequestMemory(pool.memoryBytes),
    schemas: new SchemaCache(pool),
  };
}

export function appOf(site: Site, routes: Route[] = ROUTES): Hono {
  const app = new Hono({ strict: false });
  for (const route of routes) app.on(route.method, route.path, handlerOf(site, route.method, route));
  for (const path of new Set(routes.map((route) => route.path))) {
    const methods: string[] = routes.filter((route) => route.path === path).map(({ method }) => method);
    const allow = [...methods, ...(methods.includes('GET') ? ['HEAD'] : []), 'OPTIONS'].join(', ');
    const others = OTHER_METHODS.filter((method) => !methods.includes(method));
    const handle = (exchange: Exchange): Reply =>
      otherMethod(exchange, allow, path === '/' ? '; queries go to /sparql' : '');
    app.on(others, path, handlerOf(site, 'other', { path, access: 'open', handle }));
  }
  const notFound = handlerOf(site, 'other', { path: 'other', access: 'open', handle: unknownPath });
  app.notFound((context) => notFound(context, async () => {}));
  return app;
}

function handlerOf(site: Site, method: string, route: Omit<Route, 'method'>): Handler {
  const answer = answererOf(site, method, route);
  return (context) => {
    const finished = answer(context);
    return finished instanceof Promise ? finished.then(responseOf) : responseOf(finished);
  };
}

/** A route with what every request goes through: the access rules, errors, metrics and the log. */
export function answererOf(
  site: Site,
  method: string,
  { path, access, handle }: Omit<Route, 'method'>,
): (context: Context) => Finished | Promise<Finished> {
  const metrics = site.metrics.route(method, path);
  const refuse = (exchange: Exchange, thrown: unknown): Finished | Promise<Finished> => {
    const error = asSparqlpError(thrown);
    const status = error.code === 'cancelled' && exchange.aborted ? CLIENT_LEFT : undefined;
    return respond(exchange, metrics, problemReply(error, status), error);
  };
  return (context) => {
    const given = context.req.header('x-request-id');
    const id = given !== undefined && GIVEN_ID.test(given) ? given : ID_PREFIX + ++requests;
    const exchange = new Exchange(site, context, id);
    try {
      site.rules.checkHost(exchange.host);
      exchange.require(access);
      exchange.hold(context.req.url.length);
      const reply = handle(exchange);
      if (!(reply instanceof Promise)) return respond(exchange, metrics, reply);
      return reply.then(
        (ready) => respond(exchange, metrics, ready),
        (error) => refuse(exchange, error),
      );
    } catch (error) {
      return refuse(exchange, error);
    }
  };
}

function otherMethod(exchange: Exchange, allow: string, advice: string): Reply {
  if (exchange.method !== 'OPTIONS') {
    const reply = problemReply(new SparqlpError('bad-request', `the method must be one of ${allow}${advice}`), 405);
    reply.headers.allow = allow;
    return reply;
  }
  if (exchange.site.rules.allowedOrigin(exchange.header('origin')) === undefined) return emptyReply(204, { allow });
  return emptyReply(204, {
    allow,
    'access-control-allow-methods': allow,
    'access-control-allow-headers': exchange.header('access-control-request-headers') ?? 'Authorization, Content-Type',
    'access-control-max-age': '7200',
  });
}

function unknownPath({ context }: Exchange): never {
  throw new SparqlpError('not-found', `there is nothing at ${context.req.path}; queries go to /sparql`);
}
