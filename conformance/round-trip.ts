import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { runCommand } from '../src/commands/commands.js';
import type { LoadCall } from '../src/commands/load.js';
import { type LocalTaskOptions, localTask } from '../src/commands/local-task.js';
import { Store } from '../src/store/store.js';

/** Runs the command `load` on a new store, and returns what `dump` then writes as N-Quads. */
export async function roundTrip(call: LoadCall, input?: LocalTaskOptions['input'], canonical = false): Promise<string> {
  const folder = mkdtempSync(join(tmpdir(), 'sparqlp-conformance-'));
  const store = new Store(folder, { create: true });
  const parts: Uint8Array[] = [];
  const send: LocalTaskOptions['send'] = async ({ chunks }) => {
    for await (const chunk of chunks) parts.push(chunk);
  };
  try {
    await runCommand('load', call, localTask(store, { input }));
    await runCommand('dump', { format: 'nquads', canonical }, localTask(store, { send }));
  } finally {
    store.close();
    rmSync(folder, { recursive: true, force: true });
  }
  return Buffer.concat(parts).toString();
}
