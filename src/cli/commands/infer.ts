import { type Command, Option } from 'commander';
import type { InferCall } from '../../commands/infer.js';
import {
  examples,
  parseGraph,
  queryMemoryOption,
  type StoreFlags,
  storeOption,
  unionDefaultGraphOption,
} from '../options.js';
import { countText, elapsedText, tell } from '../output.js';
import { run } from '../run.js';

const RULES: InferCall['rules'][] = ['rdfs', 'owl-horst'];

export function register(program: Command): void {
  program
    .command('infer')
    .summary('add the triples that RDFS or OWL rules imply')
    .description('Add the triples that follow from the default graph. Later writes do not redo this.')
    .addOption(storeOption())
    .addOption(new Option('--rules <name>', 'the rules to apply').choices(RULES).makeOptionMandatory())
    .option('--graph <iri>', 'put the inferred triples in this graph instead of the default graph', parseGraph)
    .addOption(unionDefaultGraphOption())
    .addOption(queryMemoryOption())
    .addHelpText(
      'after',
      examples(
        'sparqlp infer --store db --rules rdfs',
        'sparqlp infer --store db --rules owl-horst --graph http://example.org/inferred',
      ),
    )
    .action(async (flags: StoreFlags & InferCall) => {
      const { added } = await run('infer', { rules: flags.rules, graph: flags.graph }, flags);
      tell(`Added ${countText(added, 'inferred triple')}, in ${elapsedText()}`);
    });
}
