import { Command, InvalidArgumentError } from 'commander';

export interface Options {
  suite?: string[];
  engines: string[];
  query?: string[];
  reuse?: true | string[];
  recall?: true;
  universities: number;
  clusterUniversities: number;
  shopTriples: number;
  shapeScale: number;
  seed: number;
  data?: string;
  ontology?: string;
  generate?: true;
  dataDir: string;
  budget: number;
  timeout: number;
  memory: string;
  writeDocs?: true;
}

export function parseOptions(suites: string[], engines: string[]): Options {
  const command = new Command('npm run bench --')
    .option('--suite <names>', `some of ${suites.join(',')}`, listOf(suites))
    .option('--engines <names>', 'engines to run', listOf(engines), engines)
    .option('--query <names>', 'only these queries or shapes', (text) => text.split(','))
    .option(
      '--reuse [engines]',
      'keep the stores that an earlier run loaded, for all engines or these',
      listOf(engines),
    )
    .option('--recall', "for tuning: take the peers' query times and answers from an earlier run")
    .option('--universities <n>', 'size of LUBM', positive(wholeNumber), 50)
    .option('--cluster-universities <n>', 'size of LUBM in the cluster suite', positive(wholeNumber), 3)
    .option('--shop-triples <n>', 'size of the shop data', positive(wholeNumber), 2_000_000)
    .option('--shape-scale <factor>', 'multiplies the sizes of the awkward shapes', positive(Number), 1)
    .option('--seed <n>', 'seed of generated data and of query constants', wholeNumber, 0)
    .option('--data <file>', 'LUBM as N-Triples (plain, .gz or .xz), holding as many universities as --universities')
    .option('--ontology <file>', 'the ontology for inference')
    .option('--generate', 'generate LUBM even if --data-dir has it')
    .option('--data-dir <dir>', 'where to look for lubm/ and real/swdf.nq.gz', '../shared/data')
    .option('--budget <seconds>', 'time to spend repeating one query on one engine', positive(Number), 1)
    .option('--timeout <seconds>', 'time allowed for one answer', positive(Number), 10)
    .option('--memory <size>', "sparqlp's load budget in the scale suite", '4GB')
    .option('--write-docs', 'update docs/performance.md and its chart')
    .parse();
  const options = command.opts<Options>();
  if (options.writeDocs && (options.query || options.recall)) {
    command.error('error: --write-docs needs whole suites measured in one run, so neither --query nor --recall');
  }
  return options;
}

export function wholeNumber(text: string): number {
  if (!/^\d+$/.test(text)) throw new InvalidArgumentError('Expected a whole number.');
  return Number(text);
}

function positive(parse: (text: string) => number): (text: string) => number {
  return (text) => {
    const value = parse(text);
    if (!(value > 0 && Number.isFinite(value))) throw new InvalidArgumentError('Expected a number above 0.');
    return value;
  };
}

function listOf(known: string[]): (text: string) => string[] {
  return (text) => {
    const names = text.split(',');
    if (names.some((name) => !known.includes(name))) throw new InvalidArgumentError(`Choose from ${known.join(',')}.`);
    return names;
  };
}
