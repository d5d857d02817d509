// DEFINE, REFRESH and UNDEFINE at the command line. The build runs in a worker, so that this thread can hear
// Ctrl-C and let the build delete what it has written.
import type { IndexReport } from '../commands/define.js';
import type { RequestText } from '../engine/prepare.js';
import { type StoreFlags, settingsOf } from './options.js';
import { countText, elapsedText, printable, tell } from './output.js';
import { ProgressBar } from './progress-bar.js';

const OUTCOMES = { defined: 'Defined', replaced: 'Replaced', refreshed: 'Refreshed', undefined: 'Undefined' };

export async function changeIndex(request: RequestText, flags: StoreFlags): Promise<void> {
  const { Pool } = await import('../pool/pool.js');
  const pool = new Pool(flags.store, { create: flags.warehouse !== undefined, settings: settingsOf(flags) });
  const bar = new ProgressBar();
  const controller = new AbortController();
  const cancel = (): void => controller.abort();
  process.once('SIGINT', cancel).once('SIGTERM', cancel);
  try {
    const report = await pool.run('define', request, {
      lane: 'background',
      signal: controller.signal,
      timeoutMs: flags.timeout ? Math.ceil(flags.timeout * 1000) : undefined,
      onProgress: (progress) => bar.show(progress),
    });
    bar.clear();
    for (const line of reportLines(report)) tell(printable(line));
  } finally {
    bar.clear();
    process.off('SIGINT', cancel).off('SIGTERM', cancel);
    await pool.close();
  }
}

function reportLines({ name, outcome, keys, rows = 0, stages }: IndexReport): string[] {
  if (outcome === 'unchanged')
    return [keys === undefined ? `There is no index named ${name}` : `${name} is already so defined`];
  const lines = stages.flatMap((stage) => [
    `${stage.name.padEnd(12)}${countText(stage.rows, 'row').padStart(18)}${stage.milliseconds.toFixed(1).padStart(11)} ms`,
    ...stage.notes.map((note) => `  ${note}`),
  ]);
  const size =
    keys === undefined ? '' : `: ${countText(keys, 'key')} and ${countText(rows, 'row')}, in ${elapsedText()}`;
  return [...lines, `${OUTCOMES[outcome]} ${name}${size}`];
}
