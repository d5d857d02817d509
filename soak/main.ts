// `npm run soak`: see docs/operations.md.
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Argument, Command } from 'commander';
import { parseSize, wholeNumber } from '../src/cli/options.js';
import { killRepeatedly } from './kills.js';
import { loadUnderCap } from './large-load.js';
import { tryLimits } from './limits.js';
import { mixedLoad } from './mixed.js';

const PARTS: Record<string, (scratch: string) => Promise<void>> = {
  kills: async (scratch) => console.table(await killRepeatedly(scratch, flags.kills, flags.seed)),
  async mixed(scratch) {
    const { requests, megabytes } = await mixedLoad(scratch, flags.seconds, flags.seed);
    console.table(requests);
    console.log(`No errors. Resident memory over the run: ${megabytes.join(', ')} MB`);
  },
  limits: (scratch) => tryLimits(scratch, flags.memory, flags.only),
  load: (scratch) => loadUnderCap(scratch, flags.memory, flags.seed, flags.only),
};

const program = new Command('npm run soak --')
  .addArgument(new Argument('[parts...]', 'by default all').choices(Object.keys(PARTS)))
  .option('--kills <count>', 'how many processes to kill', wholeNumber(1, 1e6), 200)
  .option('--seconds <count>', 'the length of the mixed load', wholeNumber(1, 1e6), 300)
  .option('--memory <size>', 'the cap for the parts limits and load', parseSize, 2 ** 30)
  .option('--only <regex>', 'of those two, run only the trials whose name matches', '')
  .option('--seed <number>', 'chooses the data and the moments', wholeNumber(0, 2 ** 31), 1)
  .parse();
const flags = program.opts<{ kills: number; seconds: number; memory: number; only: string; seed: number }>();

// Leaving through exit ends the processes that are running.
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(130));

for (const part of program.args.length > 0 ? program.args : Object.keys(PARTS)) {
  console.log(`\n## ${part}\n`);
  const scratch = mkdtempSync(join(tmpdir(), 'sparqlp-soak-'));
  await PARTS[part](scratch);
  rmSync(scratch, { recursive: true });
}
