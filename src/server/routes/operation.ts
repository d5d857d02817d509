import { readFile } from 'node:fs/promises';
import type { Route } from '../exchange.js';
import { metricsReply } from '../metrics.js';
import { jsonReply } from '../reply.js';

/** From dist/src/server/routes. */
const OPENAPI_FILE = new URL('../../../../openapi.yaml', import.meta.url);

export const OPERATION_ROUTES: Route[] = [
  { method: 'GET', path: '/health', access: 'open', handle: () => jsonReply({ status: 'ok' }) },
  { method: 'GET', path: '/metrics', access: 'read', handle: ({ site }) => metricsReply(site, site.pool) },
  {
    method: 'GET',
    path: '/openapi.yaml',
    access: 'open',
    handle: async () => ({
      status: 200,
      headers: { 'content-type': 'application/yaml' },
      body: await readFile(OPENAPI_FILE),
    }),
  },
];
