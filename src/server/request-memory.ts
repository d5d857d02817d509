import { SparqlpError } from '../errors.js';

/** A request this small is never refused for the sake of large ones. The queue's length bounds their number. */
export const UNCOUNTED_BYTES = 64 << 10;
/** A body is held several times over on its way to a worker: as it arrived, as one buffer, and as text. */
const SHARE_OF_MEMORY = 1 / 32;
const MAX_BYTES = 2 ** 29;

/** What the requests under way hold of their own text, together. Each is within its limit, but they may be many. */
export class RequestMemory {
  readonly limitBytes: number;
  private bytes = 0;

  constructor(memoryBytes: number) {
    this.limitBytes = Math.min(memoryBytes * SHARE_OF_MEMORY, MAX_BYTES);
  }

  /** @param held what the request has taken before. One that is alone is never refused. */
  take(bytes: number, held: number): void {
    if (this.bytes + bytes > this.limitBytes && this.bytes > held) {
      throw new SparqlpError(
        'busy',
        `the large requests under way together hold ${Math.round(this.limitBytes / 2 ** 20)} MB, ` +
          'which is their share of the memory; try again, or send less at once than --max-request allows',
      );
    }
    this.bytes += bytes;
  }

  giveBack(bytes: number): void {
    this.bytes -= bytes;
  }
}
