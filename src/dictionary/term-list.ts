import { ByteBuilder } from '../columns/byte-builder.js';
import { grown } from '../columns/columns.js';

/** Terms, or parts of terms, end to end in one buffer: number `n` is `bytes[offsets[n], offsets[n + 1])`. */
export class TermList extends ByteBuilder {
  offsets: Int32Array;
  count = 0;

  constructor(byteCapacity?: number, capacity = 15) {
    super(byteCapacity);
    this.offsets = new Int32Array(capacity + 1);
  }

  /** Closes the entry made of the bytes appended since the last one, and returns its number. */
  endEntry(): number {
    if (this.count + 1 === this.offsets.length) this.offsets = grown(this.offsets, 0);
    this.offsets[this.count + 1] = this.length;
    return this.count++;
  }

  textOf(entry: number): string {
    return this.bytes.toString('utf8', this.offsets[entry], this.offsets[entry + 1]);
  }
}
