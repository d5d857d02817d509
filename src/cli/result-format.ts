import type { Command } from 'commander';
import { messageOf } from '../errors.js';
import type { ResultKind } from '../output/negotiation.js';

/** A format that does not fit the result is a fault of usage, and is found before any work is done. */
export async function checkResultFormat(command: Command, kind: ResultKind, format?: string): Promise<void> {
  if (format === undefined) return;
  const { chooseFormat } = await import('../output/negotiation.js');
  try {
    chooseFormat(kind, { format });
  } catch (error) {
    command.error(`error: ${messageOf(error)}`);
  }
}
