import { requestKind } from '../../grammar/request-kind.js';
import type { Get } from '../algebra/request.js';
import type { QueryReport } from '../commands/query.js';
import { SparqlpError } from '../errors.js';
import { Job } from '../jobs/jobs.js';
import { Indexes } from '../patterns/serve/indexes.js';
import { watchIndexes } from '../patterns/serve/watch.js';
import type { StatementCall } from '../patterns/statements.js';
import { Pool } from '../pool/pool.js';
import { parseAllowedPrefix } from '../remote/address-policy.js';
import {
  baseOf,
  checkAmounts,
  formatOf,
  graphOf,
  requestOf,
  rowCountOf,
  runOptions,
  sourceOf,
  termsOf,
} from './arguments.js';
import { resultOf, TERM_LINES } from './results.js';
import type {
  Argument,
  CallOptions,
  GetOptions,
  IndexInfo,
  IndexResult,
  LoadOptions,
  LoadResult,
  LoadSource,
  QueryResult,
  RequestOptions,
  Rows,
  Store,
  StoreOptions,
  UpdateResult,
} from './types.js';

export class PooledStore implements Store {
  readonly pool: Pool;

  constructor(folder: string, options: StoreOptions) {
    const {
      create = true,
      unionDefaultGraph,
      allowRemote,
      queryMemory,
      cacheSize,
      maxIndexSize,
      indexRewrite,
    } = options;
    if (typeof folder !== 'string') throw new SparqlpError('bad-request', "openStore takes a folder's path");
    checkAmounts({ queryMemory, cacheSize, maxIndexSize });
    for (const prefix of allowRemote ?? []) parseAllowedPrefix(prefix);
    const settings = {
      unionDefaultGraph,
      allowRemote,
      queryMemoryBytes: queryMemory,
      cacheBytes: cacheSize,
      maxIndexBytes: maxIndexSize,
      indexRewrite,
    };
    this.pool = new Pool(folder, { create, settings });
    watchIndexes(this.pool, false);
  }

  async load(source: LoadSource, options: LoadOptions = {}): Promise<LoadResult> {
    const { paths, input, charset } = sourceOf(source);
    const call = {
      paths,
      uploadName: 'data',
      graph: graphOf(options),
      format: formatOf(options),
      charset,
      baseIri: baseOf(options),
      lenient: options.lenient,
    };
    return this.pool.run('load', call, {
      ...runOptions(options),
      input,
      onProgress: ({ warning }) => warning !== undefined && options.onWarning?.(warning),
    });
  }

  async query(text: string, options: RequestOptions = {}): Promise<QueryResult> {
    const call = { ...requestOf(text, options), ...TERM_LINES };
    if (requestKind(call.text) === 'get') {
      const onResult = (name: string): void => Indexes.of(this.pool).countHits(name);
      return resultOf(await this.pool.document('get', call, { ...runOptions(options), onResult }));
    }
    const onResult = (report: QueryReport): void => Indexes.of(this.pool).recordQuery(call, report);
    return resultOf(await this.pool.document('query', call, { ...runOptions(options), onResult }));
  }

  async update(text: string, options: RequestOptions = {}): Promise<UpdateResult> {
    return this.pool.run('update', requestOf(text, options), runOptions(options));
  }

  async define(text: string, options: RequestOptions = {}): Promise<IndexResult> {
    return this.changeIndex(requestOf(text, options), options);
  }

  async get(name: string, args: Argument[] = [], options: GetOptions = {}): Promise<Rows> {
    const window = { offset: rowCountOf(options.offset, 'offset') ?? 0, limit: rowCountOf(options.limit, 'limit') };
    const get: Get = { type: 'get', name, arguments: termsOf(args), ...window };
    const { mediaType, body } = Indexes.of(this.pool).get(get, TERM_LINES);
    const document = body
      ? { mediaType, chunks: [body] }
      : await this.pool.document('get', { get, ...TERM_LINES }, runOptions(options));
    return (await resultOf(document)) as Rows;
  }

  refresh(name: string, options: CallOptions = {}): Promise<IndexResult> {
    return this.changeIndex({ type: 'refresh', name }, options);
  }

  async undefine(name: string, options: CallOptions = {}): Promise<void> {
    await this.changeIndex({ type: 'undefine', name }, options);
  }

  async patterns(): Promise<IndexInfo[]> {
    return Indexes.of(this.pool).list();
  }

  close(): Promise<void> {
    return this.pool.close();
  }

  private async changeIndex(call: StatementCall, options: CallOptions): Promise<IndexResult> {
    const limits = runOptions(options);
    const started = await Indexes.of(this.pool).submit(call, limits, limits);
    return started instanceof Job ? started.done : started;
  }
}
