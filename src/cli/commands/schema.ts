import { type Command, InvalidArgumentError, Option } from 'commander';
import type { SchemaCall } from '../../commands/schema.js';
import { examples, type StoreFlags, storeOption, wholeNumber } from '../options.js';
import { run } from '../run.js';

export function register(program: Command): void {
  program
    .command('schema')
    .summary('discover the types in the data')
    .description('Group entities by their properties, and show each type with its profile and links.')
    .addOption(storeOption())
    .addOption(
      new Option('--format <name>', 'turtle gives SHACL shapes').choices(['text', 'json', 'turtle']).default('text'),
    )
    .option('--eps <similarity>', 'the Jaccard similarity from which entities are alike (default: 0.5)', parseEps)
    .option('--min-points <count>', 'how many alike entities make a type (default: 1)', wholeNumber(1, 2 ** 31))
    .addHelpText(
      'after',
      examples('sparqlp schema --store db', 'sparqlp schema --store db --eps 0.7 --format turtle > shapes.ttl'),
    )
    .action(async (flags: StoreFlags & SchemaCall) => {
      await run('schema', { format: flags.format, eps: flags.eps, minPoints: flags.minPoints }, flags);
    });
}

function parseEps(text: string): number {
  if (Number(text) > 0 && Number(text) <= 1) return Number(text);
  throw new InvalidArgumentError('Give a number above 0 and at most 1.');
}
