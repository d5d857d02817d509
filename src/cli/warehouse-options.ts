import { join } from 'node:path';
import { type Command, Option } from 'commander';
import { parseSparkAddress } from '../spark/address.js';
import type { ClusterFlags } from './cluster.js';
import { asArgument, parsePath, type StoreFlags } from './options.js';

/** After the command's other options and hooks. It makes --store optional beside --warehouse, and for a GET node. */
export function acceptWarehouse(command: Command): void {
  command.options.find((option) => option.name() === 'store')?.makeOptionMandatory(false);
  command
    .addOption(
      new Option(
        '--warehouse <dir>',
        'keep the data as Parquet here, a path that Spark shares; --store then holds only indexes',
      )
        .env('SPARQLP_WAREHOUSE')
        .argParser(parsePath),
    )
    .addOption(
      new Option('--spark <url>', 'the Spark Connect server for --warehouse, as sc://host:port')
        .env('SPARQLP_SPARK')
        .argParser((url) => {
          asArgument(() => parseSparkAddress(url));
          return url;
        }),
    )
    .hook('preAction', async () => {
      const { store, warehouse, spark, redis } = command.opts<Partial<StoreFlags> & ClusterFlags>();
      if (!warehouse !== !spark) command.error('error: --warehouse and --spark go together');
      if (warehouse && command.name() !== 'load') (await import('../warehouse/versions.js')).requireVersion(warehouse);
      if (store) return;
      if (warehouse) command.setOptionValue('store', join(warehouse, 'catalog'));
      else if (!redis || command.name() !== 'serve')
        command.error("error: required option '--store <dir>' not specified");
    });
}
