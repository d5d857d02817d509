import { grown, newColumn } from '../columns/columns.js';
import type { Reservation } from './budget.js';

const INITIAL_SLOTS = 16;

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

  constructor(
    width: number,
    private readonly memory: Reservation,
  ) {
    this.keys = Array.from({ length: width }, () => newColumn(INITIAL_SLOTS / 2));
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

  private insert(slot: number, hash: number, columns: Int32Array[], row: number): number {
    const number = this.size++;
    for (let i = 0; i < columns.length; i++) this.keys[i][number] = columns[i][row];
    this.slots[slot] = hash;
    this.slots[slot + 1] = number + 1;
    if (this.size * 4 === this.slots.length) this.grow();
    return number;
  }

  private grow(): void {
    const old = this.slots;
    this.memory.charge(old.byteLength + this.keys.length * this.size * 4);
    for (const [i, column] of this.keys.entries()) this.keys[i] = grown(column, 0);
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
