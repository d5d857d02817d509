import type { Command } from 'commander';
import { SparqlpError } from '../../errors.js';
import { examples, queryMemoryOption, reportFormatOption, type StoreFlags, storeOption } from '../options.js';
import { countText, print, printable, printJson, warn } from '../output.js';
import { run } from '../run.js';

export function register(program: Command): void {
  program
    .command('check')
    .summary('verify that a store is intact')
    .description('Verify the file, the blocks, the dictionary and the indexes. Damage gives exit code 1.')
    .addOption(storeOption())
    .addOption(reportFormatOption())
    .addOption(queryMemoryOption())
    .addHelpText('after', examples('sparqlp check --store db'))
    .action(async (flags: StoreFlags & { format: string }) => {
      const report = await run('check', {}, flags);
      for (const { where, what } of report.unverified) warn(`${where} is not verified: ${what}`);
      const lines = report.problems.map(({ where, what }) => `${where}: ${what}\n`);
      const printed = flags.format === 'json' ? printJson(report) : print(printable(lines.join('') || 'ok\n'));
      if (report.problemCount === 0) return printed;
      // A reader that has gone must not turn damage into success.
      await printed.catch(() => {});
      const problems = countText(report.problemCount, 'problem');
      throw new SparqlpError('store', `found ${problems} in ${flags.store}`);
    });
}
