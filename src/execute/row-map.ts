import { grown, newColumn } from '../columns/columns.js';
import type { Reservation } from './budget.js';

const INITIAL_SLOTS = 16;
/** A single column is looked up by id, without hashing, once it holds this share of all ids. */
const DIRECT_SHARE = 1 / 256;
const DIRECT_MIN_SIZE = 1024;

function mix(hash: number, id: number): number {
  return Math.imul(hash ^ (hash >>> 15) ^ id, 0x9e3779b1);
}

/** Numbers distinct rows of ids from 0, in order of arrival. Grouping, DISTINCT and hash joins all rest on it. */
export class RowMap {
  size = 0;
  /** The distinct rows, a column at a time; only the first `size` ids of each count. */
  private readonly keys: Int32Array[];
  /** Open addressing over (hash, number + 1) pairs. With one column the hash is one-to-one, and so decides. */
  private slots: Int32Array = newColumn(INITIAL_SLOTS * 2);
  private shift = 32 - Math.log2(INITIAL_SLOTS);
  private hashed = 0;
  /** By id, its number + 1. Ids that come together lie together here, where hashing would scatter them. */
  private direct: Int32Array | undefined;

  /** @param highestId the store's, when the columns hold ids of terms */
  constructor(
    width: number,
    private readonly memory: Reservation,
    private readonly highestId = Number.POSITIVE_INFINITY,
  ) {
    this.keys = Array.from({ length: width }, () => newColumn(INITIAL_SLOTS));
  }

  /** The distinct rows so far. */
  columns(): Int32Array[] {
    return this.keys.map((column) => column.subarray(0, this.size));
  }

  /** Each row's number; a row not seen before takes the next. */
  add(columns: Int32Array[], length: number): Int32Array {
    return this.lookUp(columns, length, true);
  }

  /** Each row's number, or -1. */
  find(columns: Int32Array[], length: number): Int32Array {
    return this.lookUp(columns, length, false);
  }

  /** The positions of the rows not seen before, which are seen from now on. */
  addNew(columns: Int32Array[], length: number): Int32Array {
    let next = this.size;
    const numbers = this.add(columns, length);
    const rows = newColumn(this.size - next);
    for (let row = 0, at = 0; at < rows.length; row++) {
      if (numbers[row] !== next) continue;
      rows[at++] = row;
      next++;
    }
    return rows;
  }

  private lookUp(columns: Int32Array[], length: number, add: boolean): Int32Array {
    const isDense = columns.length === 1 && this.size >= Math.max(DIRECT_MIN_SIZE, this.highestId * DIRECT_SHARE);
    // The query's own terms have no place there, so a column of them stays with the hashes.
    return isDense && (this.direct || columns[0][0] >= 0)
      ? this.lookUpDirectly(columns[0], length, add)
      : this.lookUpByHash(columns, length, add);
  }

  private lookUpDirectly(ids: Int32Array, length: number, add: boolean): Int32Array {
    const direct = this.direct ?? this.startDirect();
    const columns = [ids];
    const numbers = newColumn(length);
    for (let row = 0; row < length; row++) {
      const id = ids[row];
      if (id < 0 || id >= direct.length) {
        numbers[row] = this.lookUpByHash([ids.subarray(row, row + 1)], 1, add)[0];
        continue;
      }
      if (direct[id] === 0 && add) direct[id] = this.append(columns, row) + 1;
      numbers[row] = direct[id] - 1;
    }
    return numbers;
  }

  private startDirect(): Int32Array {
    this.memory.charge(this.highestId * 4);
    const direct = new Int32Array(this.highestId + 1);
    for (const [number, id] of this.columns()[0].entries()) if (id >= 0) direct[id] = number + 1;
    this.direct = direct;
    return direct;
  }

  private lookUpByHash(columns: Int32Array[], length: number, add: boolean): Int32Array {
    // Holds each row's hash until its number replaces it.
    const numbers = newColumn(length);
    if (columns.length === 0 && this.size > 0) return numbers;
    for (const column of columns) for (let row = 0; row < length; row++) numbers[row] = mix(numbers[row], column[row]);
    const hashDecides = columns.length <= 1;
    for (let row = 0, previous = 0; row < length; row++) {
      const hash = numbers[row];
      // Sorted input repeats its keys.
      if (hashDecides && row > 0 && hash === previous) {
        numbers[row] = numbers[row - 1];
        continue;
      }
      previous = hash;
      const { slots } = this;
      let slot = (hash >>> this.shift) << 1;
      let number = slots[slot + 1] - 1;
      while (number >= 0 && !(slots[slot] === hash && (hashDecides || this.holds(number, columns, row)))) {
        slot = (slot + 2) & (slots.length - 1);
        number = slots[slot + 1] - 1;
      }
      numbers[row] = number < 0 && add ? this.insert(slot, hash, columns, row) : number;
    }
    return numbers;
  }

  private holds(number: number, columns: Int32Array[], row: number): boolean {
    for (let i = 0; i < columns.length; i++) if (this.keys[i][number] !== columns[i][row]) return false;
    return true;
  }

  private append(columns: Int32Array[], row: number): number {
    if (columns.length > 0 && this.size === this.keys[0].length) {
      this.memory.charge(this.keys.length * this.size * 4);
      for (const [i, column] of this.keys.entries()) this.keys[i] = grown(column, 0);
    }
    for (let i = 0; i < columns.length; i++) this.keys[i][this.size] = columns[i][row];
    return this.size++;
  }

  private insert(slot: number, hash: number, columns: Int32Array[], row: number): number {
    const number = this.append(columns, row);
    this.slots[slot] = hash;
    this.slots[slot + 1] = number + 1;
    if (++this.hashed * 4 === this.slots.length) this.grow();
    return number;
  }

  private grow(): void {
    const old = this.slots;
    this.memory.charge(old.byteLength);
    const slots = newColumn(old.length * 2);
    this.shift--;
    for (let from = 0; from < old.length; from += 2) {
      if (old[from + 1] === 0) continue;
      let slot = (old[from] >>> this.shift) << 1;
      while (slots[slot + 1] !== 0) slot = (slot + 2) & (slots.length - 1);
      slots[slot] = old[from];
      slots[slot + 1] = old[from + 1];
    }
    this.slots = slots;
  }
}
