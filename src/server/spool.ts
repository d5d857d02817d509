import { randomUUID } from 'node:crypto';
import { type FileHandle, open, rm } from 'node:fs/promises';
import { join } from 'node:path';
import { messageOf, SparqlpError } from '../errors.js';

export const SPOOL_BYTES = 1 << 20;

/**
 * Holds an upload until all of it has arrived, so that the store's one writer never waits for a client.
 * What exceeds a chunk goes to a file that has no name, and so cannot outlive the process.
 */
export class Spool {
  size = 0;
  private held: Uint8Array[] = [];
  private written = 0;
  private file: FileHandle | undefined;

  /** @param folder the store's, since the temporary folder is often memory */
  constructor(private readonly folder: string) {}

  async append(chunks: AsyncIterable<Uint8Array> | Uint8Array[]): Promise<void> {
    for await (const chunk of chunks) {
      this.held.push(chunk);
      this.size += chunk.length;
      if (this.size - this.written >= SPOOL_BYTES) await this.spill();
    }
  }

  async *chunks(): AsyncGenerator<Uint8Array> {
    for (let position = 0; this.file && position < this.written; ) {
      const { buffer, bytesRead } = await this.file.read({ buffer: Buffer.allocUnsafe(SPOOL_BYTES), position });
      if (bytesRead === 0) throw new SparqlpError('store', 'the file that held the upload was cut short');
      position += bytesRead;
      yield buffer.subarray(0, bytesRead);
    }
    yield Buffer.concat(this.held);
  }

  async close(): Promise<void> {
    await this.file?.close();
  }

  private async spill(): Promise<void> {
    try {
      if (!this.file) {
        const path = join(this.folder, `upload-${randomUUID()}`);
        this.file = await open(path, 'ax+', 0o600);
        await rm(path);
      }
      await this.file.appendFile(Buffer.concat(this.held));
    } catch (error) {
      const isFull = ['ENOSPC', 'EDQUOT', 'EFBIG'].includes((error as NodeJS.ErrnoException).code ?? '');
      const cause = isFull ? 'the disk is full' : messageOf(error);
      throw new SparqlpError('store', `cannot hold the upload: ${cause}; nothing was changed`);
    }
    this.held = [];
    this.written = this.size;
  }
}
