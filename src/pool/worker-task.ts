import type { MessagePort } from 'node:worker_threads';
import { CHUNK_BYTES, type ResultDocument } from '../answer/decode.js';
import type { Progress, Settings, Task } from '../engine/task.js';
import type { Budget } from '../execute/budget.js';
import type { Store } from '../store/store.js';
import { CREDITS, type FromWorker, type ToWorker, trimmed } from './messages.js';

const PROGRESS_INTERVAL_MS = 100;
/** A chunk of this size owns its memory. */
const TRANSFERABLE_BYTES = 16 << 10;

/** The worker's end of one job. */
export class WorkerTask implements Task {
  private controller: AbortController | undefined;
  private wake: (() => void) | undefined;
  private woken: Promise<void> | undefined;
  private isOver = false;

  private mediaType: string | undefined;
  private held: Uint8Array[] = [];
  private heldBytes = 0;
  private credits = CREDITS;

  private readonly uploaded: (Uint8Array | undefined)[] = [];
  private lastStage = '';
  private lastProgressAt = 0;

  constructor(
    readonly store: Store,
    readonly settings: Settings,
    readonly budget: Budget,
    private readonly port: MessagePort,
  ) {}

  /** Made on demand: few jobs wait for anything, and a controller takes microseconds to make. */
  get signal(): AbortSignal {
    if (!this.controller) {
      this.controller = new AbortController();
      this.abortIfSpent();
    }
    return this.controller.signal;
  }

  async *input(): AsyncGenerator<Uint8Array> {
    this.post({ type: 'pull' });
    for (;;) {
      while (this.uploaded.length === 0) await this.nextMessage();
      const bytes = this.uploaded.shift();
      if (!bytes) return;
      this.post({ type: 'pull' });
      yield Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
    }
  }

  /** What is left after the last full chunk waits for `finish`, so a document that ends is one that succeeded. */
  async send({ mediaType, chunks }: ResultDocument): Promise<void> {
    this.mediaType = mediaType;
    if (Symbol.iterator in chunks) {
      for (const chunk of chunks) if (this.hold(chunk)) await this.flush(mediaType);
    } else {
      for await (const chunk of chunks) if (this.hold(chunk)) await this.flush(mediaType);
    }
  }

  progress(progress: Progress): void {
    const now = Date.now();
    const isNews = progress.warning !== undefined || progress.stage !== this.lastStage || progress.fraction === 1;
    if (!isNews && now - this.lastProgressAt < PROGRESS_INTERVAL_MS) return;
    this.lastStage = progress.stage;
    this.lastProgressAt = now;
    this.post({ type: 'progress', progress });
  }

  receive(message: ToWorker): void {
    if (message.type === 'credit') this.credits++;
    else if (message.type === 'input') this.uploaded.push(message.bytes);
    else this.abortIfSpent();
    this.wake?.();
    this.woken = undefined;
  }

  finish(result: unknown): void {
    const { mediaType } = this;
    if (mediaType === undefined) this.post({ type: 'done', result });
    else this.postBytes({ type: 'done', result, mediaType, bytes: this.takeHeld() });
  }

  /** Silences whatever the command left running, which would otherwise be taken for the next job. */
  end(): void {
    this.isOver = true;
    this.controller?.abort();
  }

  /** Returns whether a full chunk is held. */
  private hold(chunk: Uint8Array): boolean {
    this.held.push(chunk);
    this.heldBytes += chunk.length;
    return this.heldBytes >= CHUNK_BYTES;
  }

  private takeHeld(): Uint8Array {
    const bytes = this.held.length === 1 ? this.held[0] : Buffer.concat(this.held);
    this.held = [];
    this.heldBytes = 0;
    return bytes;
  }

  private async flush(mediaType: string): Promise<void> {
    this.budget.check();
    while (this.credits === 0) await this.nextMessage();
    this.credits--;
    this.postBytes({ type: 'chunk', mediaType, bytes: this.takeHeld() });
  }

  private async nextMessage(): Promise<void> {
    this.budget.check();
    this.woken ??= new Promise((resolve) => {
      this.wake = resolve;
    });
    await this.woken;
    this.budget.check();
  }

  private abortIfSpent(): void {
    try {
      this.budget.check();
    } catch (error) {
      this.controller?.abort(error);
    }
  }

  private postBytes(message: FromWorker & { bytes: Uint8Array }): void {
    const { bytes } = message;
    if (bytes.length >= TRANSFERABLE_BYTES && bytes.byteOffset === 0) {
      this.post(message, [bytes.buffer as ArrayBuffer]);
    } else {
      message.bytes = trimmed(bytes);
      this.post(message);
    }
  }

  private post(message: FromWorker, transfer?: ArrayBuffer[]): void {
    if (!this.isOver) this.port.postMessage(message, transfer);
  }
}
