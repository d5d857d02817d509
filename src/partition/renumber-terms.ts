// Writing the dictionary again in another order. Its text may not fit in memory, so the terms are dealt into
// windows of the new order, which wait in a temporary table.
import { ByteBuilder, ByteReader, viewOf } from '../columns/byte-builder.js';
import { ColumnBuilder, gather, lowerBound } from '../columns/columns.js';
import { sortedOrder } from '../columns/sort.js';
import { FIXED_TERMS } from '../dictionary/fixed-terms.js';
import { Interner } from '../dictionary/interner.js';
import { PAGE_MASK } from '../dictionary/page.js';
import type { Store } from '../store/store.js';

/** Adding a window to the dictionary takes several times its text, and this much more for each term. */
const WINDOW_SHARE = 0.1;
const TERM_OVERHEAD_BYTES = 24;
const MAX_WINDOW_BYTES = 2 ** 29;
const SPILL_BYTES = 1 << 20;

/** Term `order[n]` gets the id `n + 1`, which `ids` gives by its old one. Other terms go. */
export function renumberTerms(
  store: Store,
  order: Int32Array,
  ids: Int32Array,
  memoryBytes: number,
  onProgress: (fraction: number) => void,
): void {
  const { database, dictionary } = store;
  const windowEnds = cutWindows(store, order, Math.min(MAX_WINDOW_BYTES, memoryBytes * WINDOW_SHARE));
  database.sqlite.exec(`
    CREATE TEMP TABLE spilled (window INTEGER NOT NULL, data BLOB NOT NULL);
    CREATE INDEX temp.spilled_by_window ON spilled (window);
  `);
  spill(store, ids, windowEnds, (fraction) => onProgress(fraction / 2));
  dictionary.clear();
  for (let window = 0; window < windowEnds.length; window++) {
    onProgress((1 + window / windowEnds.length) / 2);
    const terms = new Interner();
    const newIds = new ColumnBuilder();
    newIds.push(0);
    for (const [rowid] of database.rows<[number]>('SELECT rowid FROM spilled WHERE window = ?', window)) {
      const data = database.value<Buffer>('SELECT data FROM spilled WHERE rowid = ?', rowid) as Buffer;
      const [reader, view] = [new ByteReader(data), viewOf(data)];
      while (reader.at < data.length) {
        newIds.push(reader.varint());
        const length = reader.varint();
        terms.internBytes(data, view, reader.at, reader.at + length);
        reader.at += length;
      }
    }
    dictionary.add(terms, (locals) => gather(locals, sortedOrder(gather(newIds.ids, locals))));
    if (dictionary.size !== windowEnds[window]) throw new Error('the dictionary holds a term under two ids');
  }
  database.sqlite.exec('DROP TABLE temp.spilled');
}

/** The last new id of each window. */
function cutWindows({ dictionary }: Store, order: Int32Array, windowBytes: number): Int32Array {
  const lengths = new Int32Array(dictionary.size + 1);
  for (let id = 1; id <= dictionary.size; id++) {
    const { offsets } = dictionary.terms.pageOf(id);
    lengths[id] = offsets[(id & PAGE_MASK) + 1] - offsets[id & PAGE_MASK];
  }
  const ends = new ColumnBuilder();
  let bytes = 0;
  for (let at = FIXED_TERMS.length; at < order.length; at++) {
    if (bytes > windowBytes) {
      ends.push(at);
      bytes = 0;
    }
    bytes += lengths[order[at]] + TERM_OVERHEAD_BYTES;
  }
  ends.push(order.length);
  return ends.build();
}

/** Each term as its new id, its length and its text. */
function spill(store: Store, ids: Int32Array, windowEnds: Int32Array, onProgress: (fraction: number) => void): void {
  const { database, dictionary } = store;
  const pending = Array.from(windowEnds, () => new ByteBuilder());
  const flush = (window: number): void => {
    database.run('INSERT INTO spilled VALUES (?, ?)', window, pending[window].build());
    pending[window].length = 0;
  };
  for (let id = FIXED_TERMS.length + 1; id <= dictionary.size; id++) {
    if (ids[id] === 0) continue;
    const { view, offsets } = dictionary.terms.pageOf(id);
    const [start, end] = [offsets[id & PAGE_MASK], offsets[(id & PAGE_MASK) + 1]];
    const window = lowerBound(windowEnds, ids[id], 0, windowEnds.length);
    pending[window].varint(ids[id]);
    pending[window].varint(end - start);
    pending[window].append(view, start, end);
    if (pending[window].length < SPILL_BYTES) continue;
    flush(window);
    onProgress(id / dictionary.size);
  }
  for (const [window, { length }] of pending.entries()) if (length > 0) flush(window);
}
