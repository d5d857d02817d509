export const CHUNK_BYTES = 1 << 20;

/** Chunks of bytes with look-ahead. Leaving a loop over it early does not close it, so another reader can go on. */
export class ByteStream implements AsyncIterable<Buffer> {
  private readonly source: AsyncIterator<Uint8Array> | Iterator<Uint8Array>;
  /** Taken from the source and not yet consumed; the next chunk is last. */
  private readonly ahead: Buffer[] = [];
  /** What the source threw, so that a consumer can tell it from a fault of its own. */
  failure: unknown;

  constructor(chunks: AsyncIterable<Uint8Array> | Iterable<Uint8Array>) {
    this.source = Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
  }

  /** The next chunk, never empty and at most CHUNK_BYTES long, or nothing at the end. */
  async read(): Promise<Buffer | undefined> {
    let chunk = this.ahead.pop();
    while (!chunk?.length) {
      const { done, value } = await this.pull();
      if (done) return undefined;
      chunk = Buffer.from(value.buffer, value.byteOffset, value.length);
    }
    this.unread(chunk.subarray(CHUNK_BYTES));
    return chunk.subarray(0, CHUNK_BYTES);
  }

  private async pull(): Promise<IteratorResult<Uint8Array>> {
    try {
      return await this.source.next();
    } catch (error) {
      this.failure = error;
      throw error;
    }
  }

  unread(bytes: Buffer): void {
    if (bytes.length > 0) this.ahead.push(bytes);
  }

  /** The next `length` bytes, or fewer at the end. */
  async take(length: number): Promise<Buffer> {
    const chunks: Buffer[] = [];
    for (let missing = length; missing > 0; ) {
      const chunk = await this.read();
      if (!chunk) break;
      chunks.push(chunk.subarray(0, missing));
      this.unread(chunk.subarray(missing));
      missing -= chunk.length;
    }
    return Buffer.concat(chunks);
  }

  /** Skips the zeros that may pad an archive, and tells whether anything follows them. */
  async skipPadding(): Promise<boolean> {
    for await (const chunk of this) {
      const start = chunk.findIndex((byte) => byte !== 0);
      if (start < 0) continue;
      this.unread(chunk.subarray(start));
      return true;
    }
    return false;
  }

  async peek(length: number): Promise<Buffer> {
    const head = await this.take(length);
    this.unread(head);
    return head;
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Buffer> {
    for (let chunk = await this.read(); chunk; chunk = await this.read()) yield chunk;
  }

  /** Does not wait, since a source that is stalled in a read would not answer. */
  close(): void {
    Promise.resolve(this.source.return?.()).catch(() => {});
  }
}
