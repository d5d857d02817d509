/** Writes generated data to standard output. */
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { Argument, program } from 'commander';
import { generateLubm } from './data/lubm.js';
import { LUBM_ONTOLOGY } from './data/lubm-ontology.js';
import { generateShop } from './data/shop.js';
import { wholeNumber } from './options.js';

const GENERATORS: Record<string, (size: number, seed: number) => Iterable<string>> = {
  lubm: generateLubm,
  shop: generateShop,
  ontology: () => [LUBM_ONTOLOGY],
};

program
  .addArgument(new Argument('<data>').choices(Object.keys(GENERATORS)))
  .argument('[size]', 'universities for lubm, triples for shop', wholeNumber, 1)
  .option('--seed <n>', 'seed', wholeNumber, 0)
  .parse();
const [data, size] = program.processedArgs;
try {
  await pipeline(Readable.from(GENERATORS[data](size, program.opts().seed)), process.stdout);
} catch (error) {
  if ((error as NodeJS.ErrnoException).code !== 'EPIPE') throw error;
}
