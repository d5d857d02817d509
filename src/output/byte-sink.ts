import { COPY_SLACK } from '../columns/byte-builder.js';
import { type Fragment, type TermBytes, termBytes } from './bytes.js';

const SCRATCH_SIZE = 16 * 1024;
const MAX_SPARES = 16;
/** One huge term or chunk should not set the size of every later buffer. */
const MAX_REPEATED_SIZE = 4 * 1024 * 1024;
const NO_ROOM = termBytes(Buffer.alloc(0));

/** Scratch buffers between uses, so that a small result allocates only its own bytes. */
const spares: TermBytes[] = [];

/** A growing run of output bytes. It holds no memory while it is empty. */
export class ByteSink {
  private buffer = NO_ROOM;
  private view = NO_ROOM.view;
  private capacity = 0;
  private nextSize = SCRATCH_SIZE;
  private position = 0;

  get pending(): number {
    return this.position;
  }

  /** The bytes written so far, safe to keep. A large chunk owns its ArrayBuffer, so it can be transferred. */
  take(): Uint8Array {
    const { buffer, position } = this;
    let chunk: Buffer;
    if (this.capacity > SCRATCH_SIZE) {
      chunk = buffer.bytes.subarray(0, position);
      this.nextSize = position < SCRATCH_SIZE ? SCRATCH_SIZE : Math.min(this.capacity, MAX_REPEATED_SIZE);
    } else {
      chunk = Buffer.allocUnsafe(position);
      chunk.set(new Uint8Array(buffer.bytes.buffer, 0, position));
    }
    this.replaceBuffer(NO_ROOM);
    this.position = 0;
    return chunk;
  }

  protected putByte(byte: number): void {
    this.reserve(1);
    this.view.setUint8(this.position++, byte);
  }

  protected put({ words, length }: Fragment): void {
    this.reserve(length);
    const { view, position } = this;
    for (let i = 0; i < words.length; i++) view.setFloat64(position + i * 8, words[i]);
    this.position = position + length;
  }

  protected putText(text: string): void {
    this.reserve(text.length * 3);
    this.position += this.buffer.bytes.write(text, this.position);
  }

  protected copy(source: TermBytes, start: number, end: number): void {
    const length = end - start;
    this.reserve(length);
    const { view, position } = this;
    const from = source.view;
    for (let i = 0; i < length; i += 8) view.setFloat64(position + i, from.getFloat64(start + i));
    this.position = position + length;
  }

  /** Copies the bytes and returns true, unless one of them is in `special`: then nothing is written. */
  protected copyUnless(special: Uint8Array, source: TermBytes, start: number, end: number): boolean {
    const { bytes } = source;
    for (let i = start; i < end; i++) if (special[bytes[i]] !== 0) return false;
    this.copy(source, start, end);
    return true;
  }

  private reserve(length: number): void {
    if (this.position + length + COPY_SLACK > this.capacity) this.grow(this.position + length + COPY_SLACK);
  }

  private grow(needed: number): void {
    const size = Math.max(needed, this.capacity * 2, this.nextSize);
    const larger = (size === SCRATCH_SIZE && spares.pop()) || termBytes(Buffer.allocUnsafeSlow(size));
    if (this.position > 0) this.buffer.bytes.copy(larger.bytes, 0, 0, this.position);
    this.replaceBuffer(larger);
  }

  private replaceBuffer(buffer: TermBytes): void {
    if (this.capacity === SCRATCH_SIZE && spares.length < MAX_SPARES) spares.push(this.buffer);
    this.buffer = buffer;
    this.view = buffer.view;
    this.capacity = buffer.bytes.length;
  }
}
