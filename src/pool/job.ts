import type { ResultDocument } from '../answer/decode.js';
import type { CommandName } from '../commands/commands.js';
import type { Progress } from '../engine/task.js';
import { SparqlpError } from '../errors.js';
import { ChunkStream } from './chunk-stream.js';
import { CREDITS, type FromWorker, type ToWorker, trimmed } from './messages.js';

export type LaneName = 'reader' | 'writer' | 'background';

export interface RunOptions {
  /** It is polled, so it need not be a real AbortSignal. */
  signal?: Pick<AbortSignal, 'aborted'>;
  /** Counted from the call, time in the queue included. 0 is no limit. */
  timeoutMs?: number;
  /** How long the caller may leave the document unread. */
  patienceMs?: number;
  /** What the command gets from `Task.input`. */
  input?: AsyncIterable<Uint8Array> | Iterable<Uint8Array>;
  onProgress?(progress: Progress): void;
  /** `chunks` is an array when the command is already complete. Otherwise it throws if the command fails. */
  onDocument?(document: ResultDocument): void;
  /** For `Pool.document`: hears what the command returns, once it has succeeded. */
  onResult?(result: never): void;
  /** By default `writer` for a command that writes, and otherwise `reader`. */
  lane?: LaneName;
}

/** The thread that runs a job, as the job sees it. */
export interface Runner {
  post(message: ToWorker): void;
  stop(reason: unknown): void;
}

export function cancelled(): SparqlpError {
  return new SparqlpError('cancelled', 'the request was cancelled');
}

/** The caller's end of one run of a command. */
export class Job {
  readonly queuedAt = Date.now();
  readonly deadline: number | undefined;
  runner: Runner | undefined;
  private stream: ChunkStream | undefined;
  private upload: AsyncIterator<Uint8Array> | undefined;
  private isSettled = false;

  constructor(
    readonly name: CommandName,
    readonly call: unknown,
    private readonly options: RunOptions,
    private readonly resolve: (result: never) => void,
    private readonly reject: (error: unknown) => void,
  ) {
    this.deadline = options.timeoutMs ? this.queuedAt + options.timeoutMs : undefined;
  }

  /** Whether nothing can happen until the caller reads on. */
  get isBlocked(): boolean {
    return this.stream !== undefined && this.stream.unread >= CREDITS;
  }

  stalledMs(now: number): number {
    return this.isBlocked ? (this.stream?.stalledMs(now) ?? 0) : 0;
  }

  /** Why the job should not go on, if it should not. */
  objection(now: number): SparqlpError | undefined {
    const { signal, patienceMs } = this.options;
    if (signal?.aborted) return cancelled();
    if (this.deadline !== undefined && now > this.deadline) {
      return new SparqlpError('timeout', 'the request ran past its time limit, which --timeout sets');
    }
    if (patienceMs && this.stalledMs(now) > patienceMs) {
      return new SparqlpError('timeout', 'the client stopped reading for longer than --timeout allows');
    }
    return undefined;
  }

  receive(message: FromWorker): void {
    if (this.isSettled) return;
    try {
      if (message.type === 'done') this.complete(message);
      else if (message.type === 'chunk') this.streamOf(message.mediaType).push(message.bytes);
      else if (message.type === 'progress') this.options.onProgress?.(message.progress);
      else if (message.type === 'pull') this.pull().catch((error) => this.runner?.stop(error));
    } catch (error) {
      if (this.runner) this.runner.stop(error);
      else this.fail(error);
    }
  }

  fail(error: unknown): void {
    if (this.isSettled) return;
    this.settle();
    this.stream?.end(error);
    this.reject(error);
  }

  private complete({ result, mediaType, bytes }: FromWorker & { type: 'done' }): void {
    if (mediaType !== undefined && bytes) {
      if (this.stream) {
        if (bytes.length > 0) this.stream.push(bytes);
        this.stream.end();
      } else {
        this.deliver({ mediaType, chunks: [bytes] });
      }
    }
    this.settle();
    this.resolve(result as never);
  }

  private settle(): void {
    this.isSettled = true;
    this.upload?.return?.().catch(() => {});
  }

  private streamOf(mediaType: string): ChunkStream {
    if (!this.stream) {
      this.stream = new ChunkStream({
        taken: () => this.runner?.post({ type: 'credit' }),
        abandoned: () => this.runner?.stop(cancelled()),
      });
      this.deliver({ mediaType, chunks: this.stream });
    }
    return this.stream;
  }

  private deliver(document: ResultDocument): void {
    if (!this.options.onDocument) throw new Error(`${this.name} sent a document that no one expected`);
    this.options.onDocument(document);
  }

  private async pull(): Promise<void> {
    const { input = [] } = this.options;
    this.upload ??= (async function* () {
      yield* input;
    })();
    const { done, value } = await this.upload.next();
    this.runner?.post({ type: 'input', bytes: done ? undefined : trimmed(value) });
  }
}
