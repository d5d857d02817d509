import type { Command } from 'commander';
import type { Stats } from '../../commands/stats.js';
import { examples, reportFormatOption, type StoreFlags, storeOption } from '../options.js';
import { countText, print, printJson, sizeText } from '../output.js';
import { run } from '../run.js';

const LABEL_WIDTH = 24;

export function register(program: Command): void {
  program
    .command('stats')
    .summary("show a store's counts, sizes and compression rate")
    .description("Show a store's counts, its size on disk by part, and its compression rate.")
    .addOption(storeOption())
    .addOption(reportFormatOption())
    .option('--no-compression', 'leave out the compression rate, which takes a pass over all data')
    .addHelpText(
      'after',
      examples('sparqlp stats --store db', 'sparqlp stats --store db --no-compression --format json'),
    )
    .action(async (flags: StoreFlags & { format: string; compression: boolean }) => {
      const stats = await run('stats', { compression: flags.compression }, flags);
      await (flags.format === 'json' ? printJson(stats) : print(statsText(stats)));
    });
}

function statsText({ bytes, compression, ...stats }: Stats): string {
  const lines = {
    Quads: countText(stats.quads),
    '  in the default graph': countText(stats.defaultGraphTriples),
    'Named graphs': countText(stats.namedGraphs),
    Predicates: countText(stats.predicates),
    Terms: countText(stats.terms),
    'Shared parts': countText(stats.parts),
    'Split strategy': stats.split,
    Partitions: countText(stats.partitions),
    'Size on disk': sizeText(bytes.total),
    '  quads': sizeText(bytes.quads),
    '  dictionary': sizeText(bytes.dictionary),
    '  lookup tables': sizeText(bytes.lookupTables),
    '  pattern indexes': sizeText(bytes.patternIndexes),
    '  free': sizeText(bytes.free),
    '  other': sizeText(bytes.other),
    'Bytes per quad': stats.bytesPerQuad?.toFixed(1),
    ...(compression && {
      'Compression rate': compression.rate.toFixed(1),
      '  original': sizeText(compression.originalBytes),
      '  encoded data': `${sizeText(compression.encodedBytes)}, gzipped ${sizeText(compression.gzippedEncodedBytes)}`,
      '  encoded dictionary': `${sizeText(compression.dictionaryBytes)}, gzipped ${sizeText(compression.gzippedDictionaryBytes)}`,
    }),
  };
  return Object.entries(lines)
    .map(([label, value]) => (value === undefined ? '' : `${label.padEnd(LABEL_WIDTH)}${value}\n`))
    .join('');
}
