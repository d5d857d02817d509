// The SPARQL 1.1 Graph Store Protocol. A transfer takes as long as it takes, so only a stalled one times out.
import { randomUUID } from 'node:crypto';
import type { GraphStoreCall } from '../../commands/graph-store.js';
import { SparqlpError } from '../../errors.js';
import { formatByMediaType } from '../../input/formats.js';
import { iri, iriValue, isIri } from '../../rdf/term.js';
import { contentTypeOf } from '../body.js';
import type { Exchange, Route } from '../exchange.js';
import { graphName } from '../protocol.js';
import { emptyReply, jsonReply, type Reply } from '../reply.js';
import { Spool } from '../spool.js';
import { receiveUpload } from '../upload.js';

type Target = GraphStoreCall['graph'];

const UNTIMED = { timeoutMs: 0 };
const TRIPLE_FORMATS: unknown[] = ['ntriples', 'turtle', 'rdfxml'];

function targetOf({ parameters, context, location, method }: Exchange): Target {
  const graph = parameters.only('graph');
  const isDirect = context.req.param('graph') !== undefined;
  if (Number(isDirect) + Number(graph !== undefined) + Number(parameters.has('default')) > 1) {
    throw new SparqlpError('bad-request', 'the request names more than one graph');
  }
  if (isDirect) return iri(location);
  if (parameters.has('default') || graph === 'default') return 'default';
  if (graph !== undefined) return graphName(graph, 'graph');
  // A misspelt parameter must not turn the replacement of one graph into that of all.
  const [stray] = method === 'PUT' || method === 'DELETE' ? parameters.entries() : [];
  if (stray) throw new SparqlpError('bad-request', `"${stray[0]}" names no graph; use ?graph=IRI or ?default`);
  return 'all';
}

function download(exchange: Exchange): Promise<Reply> {
  const graph = targetOf(exchange);
  return exchange.send('dump', { graph: graph === 'all' ? undefined : graph, ...exchange.wish }, UNTIMED);
}

async function upload(exchange: Exchange): Promise<Reply> {
  const replaces = exchange.method === 'PUT';
  const target = targetOf(exchange);
  const namesGraph =
    target === 'all' && !replaces && TRIPLE_FORMATS.includes(formatByMediaType(contentTypeOf(exchange).mediaType));
  const graph = namesGraph ? iri(`${exchange.location.replace(/\/$/, '')}/${randomUUID()}`) : target;
  const baseIri = isIri(graph) ? iriValue(graph) : exchange.location;
  const limit = { bytes: exchange.site.settings.maxUpload, flag: '--max-upload' };
  const spool = new Spool(exchange.site.pool.folder);
  try {
    const parts = await receiveUpload(exchange, spool, limit);
    if (parts.length === 0 && !replaces) return emptyReply();
    const call = { graph, replaces, upload: { parts, baseIri, limit } };
    const { created, ...report } = await exchange.run('graphStore', call, { ...UNTIMED, input: spool.chunks() });
    return jsonReply(report, created ? 201 : 200, namesGraph ? { location: baseIri } : {});
  } finally {
    await spool.close();
  }
}

async function drop(exchange: Exchange): Promise<Reply> {
  await exchange.run('graphStore', { graph: targetOf(exchange), replaces: true }, UNTIMED);
  return emptyReply();
}

export const GRAPH_STORE_ROUTES: Route[] = ['/store', '/store/:graph{.+}'].flatMap((path): Route[] => [
  { method: 'GET', path, access: 'read', handle: download },
  { method: 'PUT', path, access: 'write', handle: upload },
  { method: 'POST', path, access: 'write', handle: upload },
  { method: 'DELETE', path, access: 'write', handle: drop },
]);
