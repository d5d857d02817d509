// What the store has found out about its data: the types in it, and the partitions that they lie in.
import { schemaFormatOf } from '../../schema/render.js';
import type { Exchange, Route } from '../exchange.js';
import { documentReply, jsonReply, type Reply } from '../reply.js';

async function schema(exchange: Exchange): Promise<Reply> {
  const [eps, minPoints] = ['eps', 'min-points'].map((name) => {
    const text = exchange.parameters.only(name);
    return text === undefined ? undefined : Number(text);
  });
  const call = { eps, minPoints, format: schemaFormatOf(exchange.wish).name };
  return documentReply(await exchange.site.schemas.get(call, exchange.workLimits()));
}

export const LAYOUT_ROUTES: Route[] = [
  { method: 'GET', path: '/schema', access: 'read', handle: schema },
  {
    method: 'GET',
    path: '/partitions',
    access: 'read',
    handle: async (exchange) => jsonReply(await exchange.run('partitions', {})),
  },
];
