// Results go to standard output, and everything else to standard error.
import type { ResultDocument } from '../answer/decode.js';

/** The reader has all that it wants, as `head` does. That is no failure. */
export class OutputClosed extends Error {}

/** Resolves once the bytes are handed on, so a slow reader holds the writer back. */
export function print(chunk: string | Uint8Array): Promise<void> {
  return new Promise((resolve, reject) => {
    process.stdout.write(chunk, (error) => {
      if (!error) resolve();
      else reject((error as NodeJS.ErrnoException).code === 'EPIPE' ? new OutputClosed() : error);
    });
  });
}

export async function printDocument({ chunks }: ResultDocument): Promise<void> {
  for await (const chunk of chunks) await print(chunk);
}

export function printJson(value: unknown): Promise<void> {
  return print(`${JSON.stringify(value, undefined, 2)}\n`);
}

/** A line for the user that is no part of the result. */
export function tell(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function warn(message: string): void {
  tell(`sparqlp: warning: ${message}`);
}

/** Without the control characters that a terminal would obey. */
export function printable(text: string): string {
  return text.replace(/[^\P{Cc}\n\t]/gu, '\ufffd');
}

export function countText(count: number, noun?: string): string {
  const digits = String(count).replace(/\B(?=(\d{3})+$)/g, ',');
  return noun ? `${digits} ${noun}${count === 1 ? '' : 's'}` : digits;
}

export function sizeText(bytes: number): string {
  const power = Math.min(4, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return power === 0 ? `${bytes} B` : `${(bytes / 1024 ** power).toFixed(1)} ${'KMGT'[power - 1]}iB`;
}

/** The time since the process started. */
export function elapsedText(): string {
  return `${(performance.now() / 1000).toFixed(1)} s`;
}
