import type { Command } from 'commander';
import { examples, parsePath, type StoreFlags, storeOption } from '../options.js';
import { countText, elapsedText, sizeText, tell } from '../output.js';
import { run } from '../run.js';

export function register(program: Command): void {
  program
    .command('backup')
    .summary('copy a store, even while it is served')
    .description('Copy one consistent state of a store, even while it is served. The copy is itself a store.')
    .argument('<folder>', 'a new or empty folder', parsePath)
    .addOption(storeOption())
    .addHelpText('after', examples('sparqlp backup --store db backups/monday', 'sparqlp serve --store backups/monday'))
    .action(async (folder: string, flags: StoreFlags) => {
      const { quads, bytes } = await run('backup', { folder }, flags);
      tell(`Copied ${countText(quads, 'quad')}, ${sizeText(bytes)}, to ${folder} in ${elapsedText()}`);
    });
}
