import type { Command } from 'commander';
import { examples, parsePath, type StoreFlags, storeOption } from '../options.js';
import { countText, elapsedText, tell } from '../output.js';
import { run } from '../run.js';

export function register(program: Command): void {
  program
    .command('export')
    .summary("write a store's data as Parquet")
    .description('Write the triple table, by partition and predicate, and its dictionary as Parquet.')
    .argument('<folder>', 'a new or empty folder', parsePath)
    .addOption(storeOption())
    .addHelpText('after', examples('sparqlp export --store db warehouse'))
    .action(async (folder: string, flags: StoreFlags) => {
      const { quads } = await run('export', { folder }, flags);
      tell(`Exported ${countText(quads, 'quad')} to ${folder} in ${elapsedText()}`);
    });
}
