// Growable bytes, and the variable-length integers that stored blocks are made of.

/** Copies move eight bytes at a time and may read and write this far past their end. */
export const COPY_SLACK = 8;

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export class ByteBuilder {
  bytes: Buffer;
  view: DataView;
  length = 0;

  constructor(capacity = 256) {
    this.bytes = Buffer.allocUnsafe(capacity + COPY_SLACK);
    this.view = viewOf(this.bytes);
  }

  reserve(more: number): void {
    if (this.length + more + COPY_SLACK <= this.bytes.length) return;
    const larger = Buffer.allocUnsafe(Math.max(this.length + more + COPY_SLACK, Math.ceil(this.bytes.length * 1.5)));
    this.bytes.copy(larger, 0, 0, this.length);
    this.bytes = larger;
    this.view = viewOf(larger);
  }

  byte(value: number): void {
    this.reserve(1);
    this.bytes[this.length++] = value;
  }

  /** Seven bits a byte, low bits first; `value` is taken as unsigned. */
  varint(value: number): void {
    this.reserve(5);
    const { bytes } = this;
    let at = this.length;
    let rest = value;
    for (; rest >>> 7 !== 0; rest >>>= 7) bytes[at++] = rest | 0x80;
    bytes[at++] = rest;
    this.length = at;
  }

  append(source: DataView, start: number, end: number): void {
    this.reserve(end - start);
    const { view } = this;
    let from = start;
    let to = this.length;
    for (; from + 4 <= end; from += 4, to += 4) view.setInt32(to, source.getInt32(from, true), true);
    while (from < end) view.setUint8(to++, source.getUint8(from++));
    this.length = to;
  }

  text(value: string): void {
    this.reserve(value.length * 3);
    this.length += this.bytes.write(value, this.length);
  }

  /** The bytes so far, not copied. */
  build(): Buffer {
    return this.bytes.subarray(0, this.length);
  }
}

export class ByteReader {
  at = 0;

  constructor(readonly bytes: Uint8Array) {}

  varint(): number {
    const { bytes } = this;
    let byte = bytes[this.at++];
    if (byte < 0x80) return byte;
    let value = byte & 0x7f;
    for (let shift = 7; byte >= 0x80; shift += 7) {
      byte = bytes[this.at++];
      value |= (byte & 0x7f) << shift;
    }
    return value;
  }

  skip(bytes: number): void {
    this.at += bytes;
  }
}
