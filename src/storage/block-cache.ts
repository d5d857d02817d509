/** Something that holds decoded data, and can decode it again. */
export interface CacheEntry {
  /** Set by whoever reads the entry, and cleared by the cache. */
  used: boolean;
  evict(): void;
}

/**
 * Bounds the decoded blocks of one thread. Readers hold blocks directly and only set a flag, so a hit costs
 * nothing; eviction gives each flagged entry a second chance (the CLOCK policy).
 */
export class BlockCache {
  private readonly sizes = new Map<CacheEntry, number>();
  bytes = 0;
  /** Whether a table may be joined into one piece, or ordered by value. Either takes tens of milliseconds. */
  allowsLongBuilds = true;

  constructor(public capacity: number) {}

  /** Accounts for `bytes` more held by `entry`. */
  charge(entry: CacheEntry, bytes: number): void {
    if (this.bytes + bytes > this.capacity) this.makeRoom(entry);
    this.sizes.set(entry, (this.sizes.get(entry) ?? 0) + bytes);
    this.bytes += bytes;
  }

  release(entry: CacheEntry): void {
    this.bytes -= this.sizes.get(entry) ?? 0;
    this.sizes.delete(entry);
    entry.evict();
  }

  clear(): void {
    for (const entry of this.sizes.keys()) this.release(entry);
  }

  /** Frees a sixteenth at a time, since each new pass over a Map first skips the places of deleted entries. */
  private makeRoom(spared: CacheEntry): void {
    const goal = (this.capacity * 15) / 16;
    for (const [entry, size] of this.sizes) {
      if (this.bytes <= goal) return;
      if (entry === spared) continue;
      if (entry.used) {
        entry.used = false;
        this.sizes.delete(entry);
        this.sizes.set(entry, size);
      } else {
        this.release(entry);
      }
    }
  }
}
