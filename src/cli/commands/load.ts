import { type Command, InvalidArgumentError, Option } from 'commander';
import { SPLIT_STRATEGIES, type SplitStrategy } from '../../dictionary/iri-split.js';
import { formatByName, RDF_FORMATS, type RdfFormat } from '../../input/formats.js';
import type { Term } from '../../rdf/term.js';
import {
  allowRemoteOption,
  baseOption,
  examples,
  parseGraph,
  parseSize,
  type StoreFlags,
  storeOption,
} from '../options.js';
import { countText, elapsedText, tell } from '../output.js';
import { runOn } from '../run.js';

interface LoadFlags extends StoreFlags {
  graph?: Term;
  format?: RdfFormat;
  base?: string;
  lenient?: boolean;
  split?: SplitStrategy | 'auto';
  memory?: number;
}

export function register(program: Command): void {
  program
    .command('load')
    .summary('load RDF files into a store')
    .description('Load RDF into a store, all of it or nothing. The store is created if need be.')
    .argument('<paths...>', 'files and folders, compressed or not; - is standard input')
    .addOption(storeOption())
    .option('--graph <iri>', 'put triples in this graph instead of the default graph', parseGraph)
    .option('--format <name>', `${RDF_FORMATS.join(', ')} or an extension; detected by default`, parseFormat)
    .addOption(baseOption())
    .option('--lenient', 'skip and report the bad lines of N-Triples and N-Quads')
    .addOption(
      new Option('--split <strategy>', 'where the dictionary cuts IRIs').choices(['auto', ...SPLIT_STRATEGIES]),
    )
    .option(
      '--memory <size>',
      'the memory for data in flight, besides a cache of up to 512MB (default: up to half of the memory)',
      parseSize,
    )
    .addOption(allowRemoteOption())
    .addHelpText(
      'after',
      examples(
        'sparqlp load --store db data.ttl more/ dump.nq.gz',
        'sparqlp load --store db --graph http://example.org/units units.rdf',
        'cat data.nt | sparqlp load --store db --format nt -',
      ),
    )
    .action(load);
}

async function load(paths: string[], flags: LoadFlags): Promise<void> {
  const { withCreatedStore } = await import('../open-store.js');
  const { graph, format, lenient, split } = flags;
  const call = { paths, graph, format, lenient, split, baseIri: flags.base, memoryBytes: flags.memory };
  const { read, added, skipped } = await withCreatedStore(flags.store, (store) => runOn(store, 'load', call, flags));
  const counts = [`Read ${countText(read, 'statement')}`, `${countText(added)} new`];
  if (skipped > 0) counts.push(`${countText(skipped)} skipped`);
  tell(`${counts.join(', ')}, in ${elapsedText()}`);
}

function parseFormat(name: string): RdfFormat {
  const format = formatByName(name);
  if (!format) throw new InvalidArgumentError(`Use one of ${RDF_FORMATS.join(', ')}.`);
  return format;
}
