// DEFINE, REFRESH and UNDEFINE at the command line. The build runs in a worker, so that this thread can hear
// Ctrl-C and let the build delete what it has written.
import type { IndexReport } from '../commands/define.js';
import type { RequestText } from '../engine/prepare.js';
import type { StoreFlags } from './options.js';
import { countText, elapsedText, tell } from './output.js';
import { runInWorker } from './run.js';

const OUTCOMES = { defined: 'Defined', replaced: 'Replaced', refreshed: 'Refreshed', undefined: 'Undefined' };

export async function changeIndex(request: RequestText, flags: StoreFlags): Promise<void> {
  for (const line of reportLines(await runInWorker('define', request, flags, 'background'))) tell(line);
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
