// An open store's indexes, as the server and the library use them.
import type { Get } from '../../algebra/request.js';
import type { ResultDocument } from '../../answer/decode.js';
import type { IndexReport } from '../../commands/define.js';
import type { QueryReport } from '../../commands/query.js';
import type { RequestText } from '../../engine/prepare.js';
import { messageOf, SparqlpError } from '../../errors.js';
import { type Job, type JobControl, Jobs } from '../../jobs/jobs.js';
import type { FormatWish } from '../../output/formats.js';
import type { Pool, RunOptions } from '../../pool/pool.js';
import { Stages } from '../build/stages.js';
import { Catalog, type IndexVersion } from '../catalog.js';
import { type IndexListing, listIndexes } from '../listing.js';
import type { Suggestion } from '../rewrite/suggest.js';
import type { StatementCall } from '../statements.js';
import { IndexReader, type QuickAnswer } from './reader.js';
import { ShapeStatistics } from './shape-statistics.js';

type Limits = Pick<RunOptions, 'signal' | 'timeoutMs'>;

export interface BuildControl extends Pick<JobControl, 'onProgress'> {
  signal: { readonly aborted: boolean };
}

export interface Builder {
  build(call: StatementCall, control: BuildControl): Promise<IndexReport>;
}

export interface RedisLink {
  /** Resolves once Redis has the indexes as they are now. */
  publish(): Promise<void>;
  /** For an index whose rows are only there. */
  answer(index: IndexVersion, get: Get, wish: FormatWish): Promise<ResultDocument>;
}

const services = new WeakMap<Pool, Indexes>();
const JOB_KINDS = { defined: 'define', replaced: 'define', refreshed: 'refresh' };

export class Indexes {
  readonly jobs = new Jobs();
  /** Takes the builds off this process. */
  builder: Builder | undefined;
  redis: RedisLink | undefined;
  /** By name, since the store was opened. */
  private readonly hits = new Map<string, number>();
  private opened: IndexReader | undefined;
  private readonly shapes = new ShapeStatistics();

  private constructor(private readonly pool: Pool) {}

  static of(pool: Pool): Indexes {
    const indexes = services.get(pool) ?? new Indexes(pool);
    services.set(pool, indexes);
    return indexes;
  }

  /** A GET at once, in this thread. An answer without a body is left to the `get` command. */
  get(get: Get, wish: FormatWish): QuickAnswer {
    const answer = this.reader.answer(get, wish);
    this.countHits(get.name);
    return answer;
  }

  countHits(name: string, count = 1): void {
    this.hits.set(name, (this.hits.get(name) ?? 0) + count);
  }

  /** Notes which indexes a query used, or else what it cost. */
  recordQuery({ text, baseIri }: RequestText, { hits = [], shape, milliseconds }: QueryReport): void {
    for (const [name, keys] of hits) this.countHits(name, keys);
    if (shape !== undefined) this.shapes.record(shape, text, baseIri, milliseconds);
  }

  suggestions(options: Limits): Promise<Suggestion[]> {
    return this.pool.run('suggest', { shapes: this.shapes.costliest() }, options);
  }

  require(name: string): IndexVersion {
    return Catalog.of(this.pool.store.database).require(name);
  }

  list(): (IndexListing & { hits: number })[] {
    const listings = listIndexes(this.pool.store.database, this.pool.settings.unionDefaultGraph);
    return listings.map((listing) => ({ ...listing, hits: this.hits.get(listing.name) ?? 0 }));
  }

  describe(name: string): IndexListing & { hits: number } {
    const listing = this.list().find((it) => it.name === name);
    if (listing) return listing;
    throw new SparqlpError('not-found', `there is no index named ${name}`);
  }

  /**
   * Checks a DEFINE, a REFRESH or an UNDEFINE. One that needs a build becomes a job; any other is carried out.
   * @param buildLimits what stops the job, besides its being cancelled
   */
  async submit(call: StatementCall, options: Limits, buildLimits?: Limits): Promise<IndexReport | Job<IndexReport>> {
    const { name, outcome } = await this.pool.run('checkStatement', call, options);
    if (outcome !== 'unchanged' && outcome !== 'undefined')
      return this.build(JOB_KINDS[outcome], name, call, buildLimits);
    if (outcome === 'unchanged') {
      const { keys, rows, bytes } = this.list().find((it) => it.name === name) ?? {};
      return this.published({ name, outcome, keys, rows, bytes, stages: [] });
    }
    const report = await this.pool.run('define', call, { ...options, lane: 'background' });
    this.hits.delete(name);
    return this.published(report);
  }

  build(kind: string, name: string, call: StatementCall, limits: Limits = {}): Job<IndexReport> {
    return this.jobs.start(kind, name, async ({ signal: cancelled, onProgress }) => {
      const signal = {
        get aborted(): boolean {
          return cancelled.aborted || limits.signal?.aborted === true;
        },
      };
      const report = await (this.builder?.build(call, { signal, onProgress }) ??
        this.pool.run('define', call, { timeoutMs: limits.timeoutMs, signal, onProgress, lane: 'background' }));
      return this.published(report, onProgress);
    });
  }

  private async published(report: IndexReport, onProgress: JobControl['onProgress'] = () => {}): Promise<IndexReport> {
    if (!this.redis) return report;
    const stages = new Stages(onProgress);
    stages.enter('publishing', report.rows);
    try {
      await this.redis.publish();
    } catch (error) {
      const state = `${report.name} is ${report.outcome} in the store, but Redis does not have that yet`;
      throw new SparqlpError(error instanceof SparqlpError ? error.code : 'internal', `${state}: ${messageOf(error)}`);
    }
    return { ...report, stages: [...report.stages, ...stages.report()] };
  }

  private get reader(): IndexReader {
    // Asking for the store fails once the pool is closed.
    const { store } = this.pool;
    this.opened ??= new IndexReader(store, this.pool.settings.unionDefaultGraph);
    return this.opened;
  }
}
