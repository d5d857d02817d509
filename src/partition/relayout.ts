// Laying out a store that already holds data: every term gets a new id, and every table is written again.
import { FIXED_TERMS } from '../dictionary/fixed-terms.js';
import { storeSource } from '../schema/triple-source.js';
import { TableKind } from '../storage/schema.js';
import { GroupedQuads } from '../store/grouped-quads.js';
import type { Store } from '../store/store.js';
import { type Analysis, type Arrangement, analyse, arrange } from './arrange.js';
import type { LayoutOptions } from './options.js';
import { renumberTerms } from './renumber-terms.js';
import { writeLayout } from './write-layout.js';

export interface RelayoutOptions extends LayoutOptions {
  /** For the terms or quads in flight. A few arrays with an entry per term come on top. */
  memoryBytes: number;
  /** Called often; it may throw to cancel. */
  onProgress(stage: string, fraction?: number): void;
}

/** What a quad takes while its chunk is sorted and written, with room left for the per-term arrays and the cache. */
const QUAD_BYTES = 128;

/** The two orders from which all quads are read back. Inserting them fills the others again. */
const SOURCE_KINDS = [TableKind.subjectObject, TableKind.subjectObjectGraph];
const DERIVED_KINDS = [
  TableKind.objectSubject,
  TableKind.objectGraphSubject,
  TableKind.graphSubjectObject,
  TableKind.subjectPredicate,
  TableKind.objectPredicate,
  TableKind.graphPredicate,
  TableKind.graphs,
  TableKind.groupEnds,
];

/** Inside a write with no observers, at a point where no one holds an id. */
export function relayout(store: Store, options: RelayoutOptions): void {
  const { tables, quads } = store;
  if (store.dictionary.size < FIXED_TERMS.length) store.dictionary.addTerms([]);
  const analysis = analyse(storeSource(store, () => options.onProgress('analysing')));
  const arrangement = arrangeStore(store, analysis, options);
  const { order, ids } = arrangement;
  const graphs = quads.graphs().map((graph) => ids[graph]);
  for (const kind of DERIVED_KINDS) tables.clear(kind);
  renumberTerms(store, order, ids, options.memoryBytes, (fraction) => options.onProgress('renumbering', fraction));
  rewriteQuads(store, ids, options);
  quads.createGraphs(graphs);
  writeLayout(store, arrangement);
  store.beginEpoch();
}

/** Terms that no quad or graph uses any more are left out. */
export function arrangeStore(store: Store, analysis: Analysis, options: LayoutOptions): Arrangement {
  const names = new Uint8Array(analysis.source.size + 1);
  for (const id of analysis.source.predicates) names[id] = 1;
  for (const id of store.quads.graphs()) names[id] = 1;
  return arrange(analysis, options, (id) => names[id] === 1);
}

function rewriteQuads({ tables, quads }: Store, ids: Int32Array, { memoryBytes, onProgress }: RelayoutOptions): void {
  const total = quads.count;
  let written = 0;
  let chunk = new GroupedQuads();
  const flush = (): void => {
    onProgress('writing', written / Math.max(1, total));
    written += quads.insert(chunk);
    chunk = new GroupedQuads();
  };
  const oldTables = SOURCE_KINDS.flatMap((kind) => tables.setAside(kind).map((owner) => ({ kind, owner })));
  for (const { kind, owner } of oldTables) {
    const table = tables.get(kind, owner);
    const predicate = ids[-owner];
    for (const fence of table.fences) {
      const [subjects, objects, graphs] = table.columnsOf(fence);
      for (let row = 0; row < subjects.length; row++) {
        chunk.add(ids[subjects[row]], predicate, ids[objects[row]], graphs ? ids[graphs[row]] : 0);
      }
      if (chunk.length * QUAD_BYTES >= memoryBytes) flush();
    }
    tables.clear(kind, [owner]);
  }
  flush();
}
