// The pages of one index version that have been read since the last commit. Fetching one from SQLite takes longer
// than all the rest of a GET.
import { lowerBound } from '../../columns/columns.js';
import type { BlockCache, CacheEntry } from '../../storage/block-cache.js';
import { keyHash, type Value } from './key-value.js';
import { OpenPage } from './page.js';
import type { SqliteValues } from './sqlite-values.js';

/** Of the thread's cache. Past it, the pages start afresh. */
const CACHE_SHARE = 1 / 4;
/** It bounds the time that a page takes to be put in its place. */
const MAX_PAGES = 1 << 14;
const PAGE_OVERHEAD_BYTES = 400;
const BYTES_PER_ENTRY = 20;

interface CachedPage {
  lowest: number;
  content: OpenPage;
}

export class PageCache implements CacheEntry {
  used = true;
  /** In order of hash. */
  private pages: CachedPage[] = [];
  /** For each page, the highest hash that is known to belong to it. */
  private readonly reaches = new Int32Array(MAX_PAGES);
  private bytes = 0;

  constructor(
    private readonly values: SqliteValues,
    private readonly version: number,
    private readonly cache: BlockCache,
  ) {}

  /** Inside a read that sees the same commits as those before it, since the last `clear`. */
  get(key: string): Value | undefined {
    const hash = keyHash(key);
    const known = this.pages[lowerBound(this.reaches, hash, 0, this.pages.length)];
    this.used = true;
    const page = known !== undefined && known.lowest <= hash ? known : this.read(hash);
    return page?.content.find(hash, key);
  }

  clear(): void {
    this.cache.release(this);
  }

  evict(): void {
    this.pages = [];
    this.bytes = 0;
  }

  private read(hash: number): CachedPage | undefined {
    const stored = this.values.pageWith(this.version, hash);
    if (!stored) return undefined;
    const page = { lowest: stored.lowest, content: new OpenPage(stored.data) };
    if (this.bytes > this.cache.capacity * CACHE_SHARE || this.pages.length === MAX_PAGES) this.clear();
    const { pages } = this;
    const place = lowerBound(this.reaches, page.lowest, 0, pages.length);
    if (pages[place]?.lowest !== page.lowest) {
      this.reaches.copyWithin(place + 1, place, pages.length);
      pages.splice(place, 0, page);
      const bytes = stored.data.length + page.content.hashes.length * BYTES_PER_ENTRY + PAGE_OVERHEAD_BYTES;
      this.bytes += bytes;
      this.cache.charge(this, bytes);
    }
    this.reaches[place] = Math.max(hash, page.content.hashes.at(-1) ?? 0);
    return page;
  }
}
