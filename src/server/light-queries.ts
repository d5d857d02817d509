// Small queries of a known shape, answered in the HTTP thread: handing one to a worker and back takes several
// times as long as running it. Workers do the parsing and planning, and pass on the plans that qualify. A run that
// turns out larger or slower than a small query should is dropped, and a worker starts over.
import { answerOf } from '../answer/answer.js';
import { CHUNK_BYTES, decode, type ResultDocument } from '../answer/decode.js';
import type { QueryCall } from '../commands/query.js';
import { type PlannedQuery, ShapePlans, scopeOf } from '../engine/shape-plans.js';
import { Budget } from '../execute/budget.js';
import { Execution } from '../execute/execution.js';
import { Catalog, type IndexVersion } from '../patterns/catalog.js';
import type { Store } from '../store/store.js';

const MAX_MILLISECONDS = 5;
/** Through all steps together. */
const MAX_ROWS = 3000;
const MAX_REST = 256;

interface Known {
  shape: string | undefined;
  /** The requests that go straight to a worker after the next failure, and those that still do after the last. */
  nextRest: number;
  rest: number;
}

export class LightQueries {
  /** Without selected sources a plan is right for any state of the store, so these outlast writes. */
  private readonly shapes: ShapePlans<Known>;
  private indexes: readonly IndexVersion[] | undefined;
  private snapshot = -1;

  constructor(private readonly store: Store) {
    this.shapes = new ShapePlans(store);
    store.cache.allowsLongBuilds = false;
  }

  learn(call: QueryCall, planned: PlannedQuery, shape: string | undefined): void {
    this.inSnapshot(() => {
      if (this.shapes.recall(call.text, scopeOf(call))) return;
      this.shapes.remember(call.text, scopeOf(call), planned, { shape, nextRest: 1, rest: 0 });
    });
  }

  /** Undefined when the query is one for a worker. */
  answer(call: QueryCall): { document: ResultDocument; shape: string | undefined } | undefined {
    return this.inSnapshot(() => {
      const recalled = this.shapes.recall(call.text, scopeOf(call));
      if (!recalled) return undefined;
      const known = recalled.prepared;
      if (known.rest-- > 0) return undefined;
      known.rest = known.nextRest;
      known.nextRest = Math.min(MAX_REST, known.nextRest * 2);
      const document = this.run(recalled, call);
      if (!document) return undefined;
      known.rest = 0;
      known.nextRest = 1;
      return { document, shape: known.shape };
    });
  }

  private run({ query, plan }: PlannedQuery, call: QueryCall): ResultDocument | undefined {
    const budget = new Budget({ deadline: Date.now() + MAX_MILLISECONDS, rows: MAX_ROWS });
    const { mediaType, chunks } = decode(answerOf(query, new Execution(plan, this.store, budget), {}), call);
    const [first] = chunks as Iterable<Uint8Array>;
    return first.length < CHUNK_BYTES ? { mediaType, chunks: [first] } : undefined;
  }

  /** A new index may serve a shape, which only a worker can tell. */
  private catchUp(): void {
    const indexes = Catalog.of(this.store.database).versions();
    if (indexes !== this.indexes) this.shapes.clear();
    this.indexes = indexes;
    this.snapshot = this.store.snapshot;
  }

  /** Whatever fails here is left to the worker, which has the whole budget and reports its errors. */
  private inSnapshot<Result>(work: () => Result): Result | undefined {
    try {
      return this.store.readNow(() => {
        if (this.snapshot !== this.store.snapshot) this.catchUp();
        return work();
      });
    } catch {
      return undefined;
    }
  }
}
