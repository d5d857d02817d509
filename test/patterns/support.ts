import { Catalog } from '../../dist/src/patterns/catalog.js';
import { IndexReader } from '../../dist/src/patterns/serve/reader.js';
import { PREFIXES, TestStore } from '../support/store.js';

/** A test store that also takes statements about indexes. Upkeep has all the time it needs, however busy the machine. */
export class IndexedStore extends TestStore {
  constructor(folder, settings = {}) {
    super(folder, { indexUpkeepMs: 60_000, ...settings });
    this.store.database.sqlite.pragma('synchronous = OFF');
    this.reader = new IndexReader(this.store, settings.unionDefaultGraph ?? false);
  }

  static async with(trig, settings = {}) {
    const made = new IndexedStore(undefined, settings);
    await made.load(PREFIXES + trig);
    return made;
  }

  define(text, options) {
    return this.run('define', { text: PREFIXES + text }, options);
  }

  update(text, options) {
    return this.run('update', { text: PREFIXES + text }, options);
  }

  /** The rows of a GET, as `select` gives a query's. */
  get(text) {
    const asGet = Object.assign(Object.create(this), { text: (_, call) => this.text('get', call) });
    return asGet.select(`GET ${text}`);
  }

  async sorted(text) {
    return (await this.get(text)).sort();
  }

  index(name) {
    return Catalog.of(this.store.database).find(name);
  }

  async listing(name) {
    return (await this.run('indexes')).find((it) => it.name === name);
  }

  /** The number of rows in each table of indexes. */
  tableSizes() {
    const count = (table) => this.store.database.value(`SELECT count(*) FROM ${table}`);
    return ['indexes', 'index_pages', 'index_chunks', 'index_touched'].map(count);
  }
}

export function numbered(count, line) {
  return Array.from({ length: count }, (_, n) => line(n)).join('\n');
}
