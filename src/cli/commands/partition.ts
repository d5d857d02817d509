import { readdir } from 'node:fs/promises';
import { join } from 'node:path';
import { type Command, Option } from 'commander';
import type { PartitionCall, PartitionResult } from '../../commands/partition.js';
import { messageOf, SparqlpError } from '../../errors.js';
import { DEFAULT_LAYOUT, type LayoutOptions, MAX_PARTITIONS, STRATEGIES } from '../../partition/options.js';
import type { WorkloadMeasures } from '../../partition/workload.js';
import {
  examples,
  parsePath,
  parseSize,
  reportFormatOption,
  type StoreFlags,
  storeOption,
  wholeNumber,
} from '../options.js';
import { countText, elapsedText, print, printable, printJson, tell } from '../output.js';
import { readRequest } from '../request-text.js';
import { run } from '../run.js';

interface PartitionFlags extends StoreFlags, LayoutOptions {
  workload?: string;
  memory?: number;
  format: 'text' | 'json';
}

export function register(program: Command): void {
  program
    .command('partition')
    .summary('lay a store out again')
    .description('Number the terms again so that related entities lie together. Readers carry on meanwhile.')
    .addOption(storeOption())
    .addOption(new Option('--strategy <name>', 'how to cut').choices(STRATEGIES).default(DEFAULT_LAYOUT.strategy))
    .option('--partitions <count>', 'how many', wholeNumber(1, MAX_PARTITIONS), DEFAULT_LAYOUT.partitions)
    .option('--workload <dir>', "also compare the strategies on this folder's .rq and .sparql queries", parsePath)
    .option('--memory <size>', 'the memory for data in flight (default: half of the memory)', parseSize)
    .addOption(reportFormatOption())
    .addHelpText(
      'after',
      examples('sparqlp partition --store db', 'sparqlp partition --store db --partitions 4 --workload queries'),
    )
    .action(async (flags: PartitionFlags) => {
      const { strategy, partitions, memory: memoryBytes } = flags;
      const workload = flags.workload === undefined ? undefined : await readWorkload(flags.workload);
      const result = await run('partition', { strategy, partitions, memoryBytes, workload }, flags);
      if (flags.format === 'json') await printJson(result);
      else await print(printable(layoutText(result) + (result.workload ? workloadText(result.workload) : '')));
      const made = result.partitions.length;
      if (made < partitions) tell(`Note: the data has too few types for ${partitions} partitions`);
      tell(`Laid out ${countText(result.quads, 'quad')} in ${countText(made, 'partition')}, in ${elapsedText()}`);
    });
}

async function readWorkload(folder: string): Promise<PartitionCall['workload']> {
  const names = await readdir(folder).catch((error) => {
    throw new SparqlpError('bad-request', `cannot read the workload: ${messageOf(error)}`);
  });
  const workload: PartitionCall['workload'] = [];
  for (const name of names.filter((it) => /\.(rq|sparql)$/i.test(it)).sort()) {
    const { text, baseIri } = await readRequest(join(folder, name));
    workload.push({ name, text, baseIri });
  }
  if (workload.length === 0) throw new SparqlpError('bad-request', 'it holds no .rq or .sparql file', { file: folder });
  return workload;
}

function layoutText({ strategy, partitions, quads, balance }: PartitionResult): string {
  const rows = partitions.map((it, number) => [
    `${number}  ${it.centroid ?? ''}`,
    ...[it.typeCount, it.entities, it.predicates, it.quads].map((count) => countText(count)),
    percent(it.quads / quads),
  ]);
  const header = ['Partition and centroid', 'Types', 'Entities', 'Predicates', 'Quads', 'Share'];
  return `${table([header, ...rows])}Strategy ${strategy}, balance ${balance.toFixed(2)} (the largest over the mean)\n`;
}

function workloadText(strategies: WorkloadMeasures[]): string {
  const row = (name: string, cell: (it: WorkloadMeasures) => string): string[] => [name, ...strategies.map(cell)];
  return `\n${table([
    row(`Queries: ${strategies[0].queries.length}`, (it) => it.strategy),
    row('Queries within one partition', (it) => percent(it.withinOnePartition)),
    row('Partitions per query', (it) => it.partitionsPerQuery.toFixed(2)),
    row('Storage overhead', (it) => percent(it.storageOverhead)),
    row('Quads that link two partitions', (it) => percent(it.crossingQuads)),
    row('Balance', (it) => it.balance.toFixed(2)),
    row('Rows in per-predicate tables', (it) => countText(it.tableRows)),
    row('Rows accessed: selected sub-partitions', (it) => countText(it.rowsAccessed)),
    row('Reduction', (it) => percent(1 - it.rowsAccessed / it.tableRows)),
    row('Rows in their selected groups', (it) => countText(it.groupRows)),
  ])}`;
}

function percent(share: number): string {
  return `${(100 * (share || 0)).toFixed(1)}%`;
}

/** The first column is text, and the others are numbers. */
function table(rows: string[][]): string {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const pad = (cell: string, column: number): string => cell[column === 0 ? 'padEnd' : 'padStart'](widths[column]);
  return rows.map((row) => `${row.map(pad).join('  ')}\n`).join('');
}
