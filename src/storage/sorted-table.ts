import { KeyIndex } from '../columns/key-index.js';
import { Block, Fence } from './block.js';
import type { BlockCache } from './block-cache.js';
import { decodeBlock } from './block-codec.js';
import type { Database } from './database.js';
import { type TableKind, widthOf } from './schema.js';

/** A probe through the blocks costs about as much more as joining this many rows does. */
const ROWS_PER_PROBE = 8;

const FENCES = 'FROM fences WHERE kind = ? AND owner = ?';
const NO_BLOCK = Number.MAX_SAFE_INTEGER;

type FenceRow = ConstructorParameters<typeof Fence>;

/** A set of rows of two or three ids in lexicographic order, cut into blocks that are read on demand. */
export class SortedTable {
  readonly width: number;
  fences: Fence[] = [];
  rows = 0;
  /** How many distinct ids the first column holds. */
  keys = 0;
  /** Finds the first block that could hold a key. */
  lastKeys: KeyIndex = NO_KEYS;
  /** Stands for all blocks as one, in the cache. */
  private readonly joined = new Fence(0, 0, 0, 0, 0, 0, 0);
  private probes = 0;

  constructor(
    readonly database: Database,
    readonly cache: BlockCache,
    readonly kind: TableKind,
    readonly owner: number,
  ) {
    this.width = widthOf(kind);
    this.setFences(this.fencesFrom(0));
  }

  /** Catches up with the database, keeping the decoded blocks that still belong. */
  readFences(): void {
    // A write replaces a few fences of thousands, and SQLite hands over one list far faster than as many rows.
    const sql = `SELECT json_group_array(block) FROM (SELECT block ${FENCES} ORDER BY a, b, c)`;
    const blockIds: number[] = JSON.parse(this.database.value<string>(sql, this.kind, this.owner) ?? '[]');
    const known = new Map<number, Fence>();
    for (const fence of this.fences) known.set(fence.blockId, fence);
    const firstNew = blockIds.reduce((least, id) => (known.has(id) ? least : Math.min(least, id)), NO_BLOCK);
    const added = new Map(this.fencesFrom(firstNew).map((fence) => [fence.blockId, fence]));
    const fences = blockIds.map((id) => (known.get(id) ?? added.get(id)) as Fence);
    for (const id of blockIds) known.delete(id);
    for (const gone of known.values()) this.cache.release(gone);
    this.setFences(fences);
  }

  setFences(fences: Fence[]): void {
    this.cache.release(this.joined);
    this.probes = 0;
    const lasts = new Int32Array(fences.length);
    this.rows = 0;
    this.keys = 0;
    fences.forEach((fence, position) => {
      lasts[position] = fence.last;
      this.rows += fence.rows;
      this.keys += fence.keys - (position > 0 && lasts[position - 1] === fence.a ? 1 : 0);
    });
    this.fences = fences;
    this.lastKeys = new KeyIndex(lasts, fences.length * 4);
  }

  blockOf(fence: Fence): Block {
    fence.used = true;
    return fence.block ?? this.keep(fence, this.decode(fence));
  }

  /**
   * All rows as one block, which is several times quicker to probe at random. It is made only when the probes
   * since the last change, `probes` more included, would have repaid it, and when it fits the cache with ease.
   */
  whole(probes: number): Block | undefined {
    if (this.fences.length === 1) return this.blockOf(this.fences[0]);
    if (!this.cache.allowsLongBuilds) return undefined;
    this.joined.used = true;
    if (this.joined.block) return this.joined.block;
    this.probes += probes;
    const bytes = this.rows * (this.width + 2) * 4;
    if (this.probes * ROWS_PER_PROBE < this.rows || bytes > this.cache.capacity / 4) return undefined;
    this.probes = 0;
    return this.keep(this.joined, this.readAll());
  }

  /** A block's columns, for a pass that should not displace what queries have cached. */
  columnsOf(fence: Fence): Int32Array[] {
    return fence.block?.columns ?? this.decode(fence);
  }

  /** Every row, as new columns. */
  readAll(): Int32Array[] {
    const columns = Array.from({ length: this.width }, () => new Int32Array(this.rows));
    let at = 0;
    for (const fence of this.fences) {
      for (const [position, column] of this.columnsOf(fence).entries()) columns[position].set(column, at);
      at += fence.rows;
    }
    return columns;
  }

  /** The last block that starts at or before a row; the first block when none does. */
  blockFor(a: number, b: number, c: number): number {
    let low = 0;
    let high = this.fences.length - 1;
    while (low < high) {
      const middle = (low + high + 1) >>> 1;
      if (this.fences[middle].startsBy(a, b, c)) low = middle;
      else high = middle - 1;
    }
    return low;
  }

  /** How many rows have a first id within `[low, high]`. It reads at most two blocks. */
  count(low: number, high: number = low): number {
    let count = 0;
    for (let position = this.lastKeys.lowerBound(low); position < this.fences.length; position++) {
      const fence = this.fences[position];
      if (fence.a > high) break;
      if (fence.a >= low && fence.last <= high) {
        count += fence.rows;
      } else {
        const { index } = this.blockOf(fence);
        count += index.lowerBound(high + 1) - index.lowerBound(low);
      }
    }
    return count;
  }

  keep(fence: Fence, columns: Int32Array[]): Block {
    const block = new Block(columns);
    this.cache.charge(fence, block.bytes);
    fence.block = block;
    return block;
  }

  private fencesFrom(blockId: number): Fence[] {
    const sql = `SELECT a, b, c, last, keys, rows, block ${FENCES} AND block >= ? ORDER BY a, b, c`;
    return this.database.rows<FenceRow>(sql, this.kind, this.owner, blockId).map((row) => new Fence(...row));
  }

  private decode(fence: Fence): Int32Array[] {
    const encoded = this.database.value<Buffer>('SELECT data FROM blocks WHERE id = ?', fence.blockId);
    return decodeBlock(encoded, this.width, fence.rows);
  }
}

const NO_KEYS = new KeyIndex(new Int32Array(0), 1);
