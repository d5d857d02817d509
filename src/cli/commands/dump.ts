import type { Command } from 'commander';
import type { Term } from '../../rdf/term.js';
import { examples, parseGraph, type StoreFlags, storeOption } from '../options.js';
import { checkResultFormat } from '../result-format.js';
import { run } from '../run.js';

interface DumpFlags extends StoreFlags {
  graph?: Term | 'default';
  format: string;
  canonical?: boolean;
}

export function register(program: Command): void {
  program
    .command('dump')
    .summary("write a store's data as RDF")
    .description('Write every graph, or one, to standard output. Named graphs need nquads, trig or jsonld.')
    .addOption(storeOption())
    .option('--graph <iri>', 'only this graph, or "default", as triples', (text) =>
      text.toLowerCase() === 'default' ? 'default' : parseGraph(text),
    )
    .option('--format <name>', 'nquads, trig, jsonld, ntriples, turtle or rdfxml', 'nquads')
    .option('--canonical', 'write language tags in lower case, as canonical N-Quads has them')
    .addHelpText(
      'after',
      examples('sparqlp dump --store db | gzip > all.nq.gz', 'sparqlp dump --store db --graph default --format turtle'),
    )
    .action(async (flags: DumpFlags, command: Command) => {
      await checkResultFormat(command, 'dataset', flags.format);
      await run('dump', { graph: flags.graph, format: flags.format, canonical: flags.canonical }, flags);
    });
}
