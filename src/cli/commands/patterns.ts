import type { Command } from 'commander';
import type { IndexListing } from '../../patterns/listing.js';
import { examples, reportFormatOption, type StoreFlags, storeOption, unionDefaultGraphOption } from '../options.js';
import { countText, print, printable, printJson, tell } from '../output.js';
import { run } from '../run.js';

export function register(program: Command): void {
  program
    .command('patterns')
    .summary('list the indexes that DEFINE has made')
    .description('List the pattern indexes, each with its state, size and upkeep. JSON adds the definitions.')
    .addOption(storeOption())
    .addOption(reportFormatOption())
    .addOption(unionDefaultGraphOption())
    .addHelpText('after', examples('sparqlp patterns --store db'))
    .action(async (flags: StoreFlags & { format: string }) => {
      const patterns = await run('indexes', {}, flags);
      if (flags.format === 'json') return printJson({ patterns });
      if (patterns.length === 0) return tell('The store has no indexes; DEFINE makes one');
      await print(patterns.map(textOf).join(''));
    });
}

function textOf({ name, parameters, variables, state, maintenance, keys, rows, bytes }: IndexListing): string {
  const [inputs, outputs] = [parameters, variables].map((names) => names.map((it) => `?${it}`));
  const size = [countText(keys, 'key'), countText(rows, 'row'), countText(bytes, 'byte')].join(', ');
  return `${printable(`${name}(${inputs.join(', ')}) -> ${outputs.join(' ')}`)}\n  ${state}; ${size}; upkeep: ${maintenance.kind}\n`;
}
