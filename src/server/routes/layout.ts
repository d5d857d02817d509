import type { Route } from '../exchange.js';
import { jsonReply } from '../reply.js';

export const LAYOUT_ROUTES: Route[] = [
  {
    method: 'GET',
    path: '/schema',
    access: 'read',
    handle: (exchange) => {
      const [eps, minPoints] = ['eps', 'min-points'].map((name) => {
        const text = exchange.parameters.only(name);
        return text === undefined ? undefined : Number(text);
      });
      return exchange.send('schema', { eps, minPoints, ...exchange.wish });
    },
  },
  {
    method: 'GET',
    path: '/partitions',
    access: 'read',
    handle: async (exchange) => jsonReply(await exchange.run('partitions', {})),
  },
];
