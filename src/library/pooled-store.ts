import { requestKind } from '../../grammar/request-kind.js';
import type { Get } from '../algebra/request.js';
import type { QueryReport } from '../commands/query.js';
import { SparqlpError } from '../errors.js';
import { formatByName, RDF_FORMATS, type RdfFormat } from '../input/formats.js';
import { checkIriCharacters, isAbsoluteIri } from '../input/term-rules.js';
import { Job } from '../jobs/jobs.js';
import { Indexes } from '../patterns/serve/indexes.js';
import { watchIndexes } from '../patterns/serve/watch.js';
import type { StatementCall } from '../patterns/statements.js';
import { Pool, type RunOptions } from '../pool/pool.js';
import { iri } from '../rdf/term.js';
import { parseAllowedPrefix } from '../remote/address-policy.js';
import { rowCountOf, termOfArgument } from './arguments.js';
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
    const isPaths = typeof source === 'string' || Array.isArray(source);
    const call = {
      // Here `-` is a file's name like any other.
      paths: isPaths ? [source].flat().map((path) => (path === '-' ? './-' : path)) : ['-'],
      uploadName: 'data',
      graph: options.graph === undefined ? undefined : iri(absolute(options.graph, 'graph')),
      format: options.format === undefined ? undefined : formatOf(options.format),
      charset: !isPaths && typeof source.data === 'string' ? 'utf-8' : undefined,
      baseIri: baseOf(options),
      lenient: options.lenient,
    };
    return this.pool.run('load', call, {
      ...runOptions(options),
      input: isPaths ? undefined : bytesOf(source.data),
      onProgress: ({ warning }) => warning !== undefined && options.onWarning?.(warning),
    });
  }

  async query(text: string, options: RequestOptions = {}): Promise<QueryResult> {
    const call = { text, baseIri: baseOf(options), ...TERM_LINES };
    if (requestKind(text) === 'get') {
      const onResult = (name: string): void => Indexes.of(this.pool).countHits(name);
      return resultOf(await this.pool.document('get', call, { ...runOptions(options), onResult }));
    }
    const onResult = (report: QueryReport): void => Indexes.of(this.pool).recordQuery(call, report);
    return resultOf(await this.pool.document('query', call, { ...runOptions(options), onResult }));
  }

  async update(text: string, options: RequestOptions = {}): Promise<UpdateResult> {
    return this.pool.run('update', { text, baseIri: baseOf(options) }, runOptions(options));
  }

  async define(text: string, options: RequestOptions = {}): Promise<IndexResult> {
    return this.changeIndex({ text, baseIri: baseOf(options) }, options);
  }

  async get(name: string, args: Argument[] = [], options: GetOptions = {}): Promise<Rows> {
    const window = { offset: rowCountOf(options.offset, 'offset') ?? 0, limit: rowCountOf(options.limit, 'limit') };
    const get: Get = { type: 'get', name, arguments: args.map(termOfArgument), ...window };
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

function runOptions({ signal, timeout = 0 }: CallOptions): RunOptions {
  return { signal, timeoutMs: timeout * 1000 };
}

function baseOf({ base }: RequestOptions): string | undefined {
  return base === undefined ? undefined : absolute(base, 'base');
}

function absolute(value: string, option: string): string {
  try {
    checkIriCharacters(value);
    if (isAbsoluteIri(value)) return value;
  } catch {
    // Refused below, by the option's name.
  }
  throw new SparqlpError('bad-request', `${option} must be an absolute IRI, and is "${value}"`);
}

function formatOf(name: string): RdfFormat {
  const format = formatByName(name);
  if (format) return format;
  throw new SparqlpError('bad-request', `"${name}" is not a format; use one of ${RDF_FORMATS.join(', ')}`);
}

async function* bytesOf(data: string | Uint8Array | AsyncIterable<Uint8Array | string>): AsyncGenerator<Uint8Array> {
  for await (const chunk of typeof data === 'string' || data instanceof Uint8Array ? [data] : data) {
    yield typeof chunk === 'string' ? Buffer.from(chunk) : chunk;
  }
}
