/** The chunks of a document as they arrive from a worker. For one reader. */
export class ChunkStream implements AsyncIterableIterator<Uint8Array> {
  /** When the reader last took a chunk, or was last left without one. */
  private readAt = Date.now();
  private readonly chunks: Uint8Array[] = [];
  private ending: { error?: unknown } | undefined;
  private wake: (() => void) | undefined;

  constructor(private readonly source: { taken(): void; abandoned(): void }) {}

  get unread(): number {
    return this.chunks.length;
  }

  /** How long chunks have lain unread. */
  stalledMs(now: number): number {
    return this.chunks.length > 0 ? now - this.readAt : 0;
  }

  push(chunk: Uint8Array): void {
    if (this.ending) return;
    if (this.chunks.length === 0) this.readAt = Date.now();
    this.chunks.push(chunk);
    this.wake?.();
  }

  end(error?: unknown): void {
    this.ending ??= { error };
    if (error) this.chunks.length = 0;
    this.wake?.();
  }

  async next(): Promise<IteratorResult<Uint8Array>> {
    while (this.chunks.length === 0 && !this.ending) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
    if (this.ending?.error) throw this.ending.error;
    const value = this.chunks.shift();
    if (!value) return { done: true, value };
    this.readAt = Date.now();
    if (!this.ending) this.source.taken();
    return { done: false, value };
  }

  async return(): Promise<IteratorResult<Uint8Array>> {
    this.chunks.length = 0;
    if (!this.ending) this.source.abandoned();
    return { done: true, value: undefined };
  }

  [Symbol.asyncIterator](): this {
    return this;
  }
}
