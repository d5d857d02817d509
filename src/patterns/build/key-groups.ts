// Grouping rows by key. Rows keep their order within a key, and keys come out in the order of their hashes.
import { closeSync, openSync, readSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ColumnBuilder, gather, lowerBound, newColumn } from '../../columns/columns.js';
import { sortedOrder } from '../../columns/sort.js';
import { Budget, Reservation } from '../../execute/budget.js';
import type { IdRows } from '../../execute/execution.js';
import { RowMap } from '../../execute/row-map.js';
import type { TermTable } from '../../execute/term-table.js';
import type { Term } from '../../rdf/term.js';
import { newToken } from '../catalog.js';
import { KEY_HASH_BITS, keyHash, keyOf } from '../values/key-value.js';

const PARTITION_BITS = 10;
const PARTITIONS = 1 << PARTITION_BITS;
/** Besides its ids, a row takes this much while it is sorted, if it has a key of its own. */
const SORTING_BYTES = 160;

/** Key number `i` has the rows from `starts[i]` to `starts[i + 1]` of `columns`, which begin with the key's own. */
export interface Groups {
  keys: string[];
  hashes: Int32Array;
  starts: Int32Array;
  columns: Int32Array[];
}

/** A sorted run in the spill file: its columns one after the other, and where each partition starts in them. */
interface Run {
  position: number;
  rows: number;
  starts: number[];
}

export interface SpillOptions {
  folder: string;
  memoryBytes: number;
}

export class KeyGroups {
  rows = 0;
  spilledBytes = 0;
  private held: ColumnBuilder[];
  private heldRows = 0;
  private readonly maxRows: number;
  private readonly runs: Run[] = [];
  private file: number | undefined;

  /** @param width the number of columns, of which the first `keyWidth` are the key */
  constructor(
    private readonly keyWidth: number,
    private readonly width: number,
    private readonly terms: TermTable,
    private readonly spill: SpillOptions,
  ) {
    this.held = this.newColumns();
    this.maxRows = spill.memoryBytes / (width * 12 + SORTING_BYTES);
  }

  add({ length, columns }: IdRows): void {
    for (let i = 0; i < columns.length; i++) this.held[i].append(columns[i], 0, length);
    this.rows += length;
    this.heldRows += length;
    if (this.heldRows > this.maxRows && this.keyWidth > 0) this.writeRun();
  }

  /** Each key is in one of the parts. */
  *parts(): Generator<Groups> {
    if (this.runs.length === 0) {
      yield this.takeHeld();
      return;
    }
    if (this.heldRows > 0) this.writeRun();
    const rowsIn = (from: number, to: number): number =>
      this.runs.reduce((sum, { starts }) => sum + starts[to] - starts[from], 0);
    for (let from = 0, to = 1; from < PARTITIONS; from = to++) {
      while (to < PARTITIONS && rowsIn(from, to + 1) <= this.maxRows) to++;
      const length = rowsIn(from, to);
      yield this.grouped({ length, columns: this.held.map((_, column) => this.readColumn(column, from, to, length)) });
    }
  }

  close(): void {
    if (this.file !== undefined) closeSync(this.file);
    this.file = undefined;
  }

  private newColumns(): ColumnBuilder[] {
    return Array.from({ length: this.width }, () => new ColumnBuilder());
  }

  private takeHeld(): Groups {
    const rows = { length: this.heldRows, columns: this.held.map((column) => column.build()) };
    this.held = this.newColumns();
    this.heldRows = 0;
    return this.grouped(rows);
  }

  private grouped({ length, columns }: IdRows): Groups {
    const distinct = new RowMap(this.keyWidth, new Reservation(new Budget({ memoryBytes: Number.POSITIVE_INFINITY })));
    const numbers = distinct.add(columns.slice(0, this.keyWidth), length);
    const keys = keysOf({ length: distinct.size, columns: distinct.columns() }, this.terms);
    const hashes = newColumn(keys.length);
    for (let number = 0; number < keys.length; number++) hashes[number] = keyHash(keys[number]);
    const order = sortedOrder(hashes);

    // A counting sort: `places` holds each key's count of rows, and then the place for its next row.
    const places = newColumn(keys.length);
    for (let row = 0; row < length; row++) places[numbers[row]]++;
    const starts = newColumn(keys.length + 1);
    for (let rank = 0; rank < order.length; rank++) {
      starts[rank + 1] = starts[rank] + places[order[rank]];
      places[order[rank]] = starts[rank];
    }
    const rows = newColumn(length);
    for (let row = 0; row < length; row++) rows[places[numbers[row]]++] = row;
    return {
      keys: keys.map((_, rank) => keys[order[rank]]),
      hashes: gather(hashes, order),
      starts,
      columns: columns.map((column) => gather(column, rows)),
    };
  }

  private writeRun(): void {
    const { hashes, starts, columns } = this.takeHeld();
    const firstKeyOf = (partition: number): number =>
      lowerBound(hashes, partition * 2 ** (KEY_HASH_BITS - PARTITION_BITS), 0, hashes.length);
    this.runs.push({
      position: this.spilledBytes,
      rows: starts[hashes.length],
      starts: Array.from({ length: PARTITIONS + 1 }, (_, partition) => starts[firstKeyOf(partition)]),
    });
    this.file ??= namelessFile(this.spill.folder);
    for (const column of columns) {
      writeFileSync(this.file, column);
      this.spilledBytes += column.byteLength;
    }
  }

  private readColumn(column: number, from: number, to: number, length: number): Int32Array {
    const ids = new Int32Array(length);
    let filled = 0;
    for (const { position, rows, starts } of this.runs) {
      const bytes = (starts[to] - starts[from]) * 4;
      const read = readSync(this.file as number, ids, filled, bytes, position + (column * rows + starts[from]) * 4);
      if (read !== bytes) throw new Error('a temporary file was cut short');
      filled += bytes;
    }
    return ids;
  }
}

/** The key that each row spells. */
export function keysOf({ length, columns }: IdRows, terms: TermTable): string[] {
  const keys: string[] = [];
  const key: Term[] = [];
  for (let row = 0; row < length; row++) {
    for (let i = 0; i < columns.length; i++) key[i] = terms.termOf(columns[i][row]);
    keys.push(keyOf(key));
  }
  return keys;
}

/** It loses its name at once, so that it vanishes with the process however that ends. */
function namelessFile(folder: string): number {
  const path = join(folder, `spill-${newToken()}`);
  const file = openSync(path, 'wx+');
  rmSync(path);
  return file;
}
