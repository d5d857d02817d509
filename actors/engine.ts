import type { MediatorHttp } from '@comunica/bus-http';
import type { MediatorOptimizeQueryOperation } from '@comunica/bus-optimize-query-operation';
import type { MediatorQueryOperation } from '@comunica/bus-query-operation';
import type { MediatorQueryParse } from '@comunica/bus-query-parse';
import type { MediatorQueryResultSerializeHandle } from '@comunica/bus-query-result-serialize';

export interface Mediators {
  queryParse: MediatorQueryParse;
  optimizeQueryOperation: MediatorOptimizeQueryOperation;
  queryOperation: MediatorQueryOperation;
  queryResultSerialize: MediatorQueryResultSerializeHandle;
  http: MediatorHttp;
}

/** The way in to each bus. It replaces Comunica's runner and init actor, which load a command line and a server. */
export class Engine {
  constructor(
    readonly mediators: Mediators,
    /** Listing an actor here creates it, whereupon it joins its bus. */
    readonly actors: unknown[],
  ) {}
}
