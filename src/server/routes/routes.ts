import type { Route } from '../exchange.js';
import { GRAPH_STORE_ROUTES } from './graph-store.js';
import { JOB_ROUTES } from './jobs.js';
import { LAYOUT_ROUTES } from './layout.js';
import { OPERATION_ROUTES } from './operation.js';
import { PAGE_ROUTES } from './page.js';
import { PATTERN_ROUTES } from './patterns.js';
import { SPARQL_ROUTES } from './sparql.js';

/** openapi.yaml describes each of them. */
export const ROUTES: Route[] = [
  // The protocols
  ...SPARQL_ROUTES,
  ...GRAPH_STORE_ROUTES,
  ...PATTERN_ROUTES,
  ...JOB_ROUTES,

  // About the data
  ...LAYOUT_ROUTES,

  // About the server
  ...OPERATION_ROUTES,
  ...PAGE_ROUTES,
];
