import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Command } from 'commander';
import { type ClusterFlags, kafkaOption, redisOption } from '../cluster.js';
import {
  allowRemoteOption,
  examples,
  queryMemoryOption,
  type StoreFlags,
  settingsOf,
  storeOption,
} from '../options.js';
import { tell, warn } from '../output.js';
import { stopSignal } from '../signals.js';

type WorkerFlags = StoreFlags & ClusterFlags & { kafka: string };

export function register(program: Command): void {
  program
    .command('worker')
    .summary('build indexes for servers that have --kafka')
    .description('Build indexes for the servers that have the same --kafka, and the same --store or --warehouse.')
    .addOption(storeOption())
    .addOption(kafkaOption('take tasks from here').makeOptionMandatory())
    .addOption(redisOption("load a warehouse's shards here, if the server has --redis"))
    .addOption(queryMemoryOption())
    .addOption(allowRemoteOption())
    .addHelpText(
      'after',
      examples(
        'sparqlp worker --store db --kafka kafka://localhost:9092',
        'sparqlp worker --warehouse /shared/wh --spark sc://spark:15002 --kafka kafka://kafka --redis redis://redis',
      ),
    )
    .action(work);
}

async function work(flags: WorkerFlags): Promise<void> {
  const [{ Broker }, { Worker }] = await Promise.all([
    import('../../kafka/broker.js'),
    import('../../kafka/worker.js'),
  ]);
  const { warehouse, redis, kafka } = flags;
  if (!warehouse) new (await import('../../storage/database.js')).Database(flags.store, false).close();
  else if (redis) (await (await import('../../redis/connection.js')).RedisConnection.open(redis)).close();
  const broker = await Broker.open(kafka, warn);
  // The catalog is the server's, and perhaps on another machine.
  const scratch = warehouse && (await mkdtemp(join(tmpdir(), 'sparqlp-worker-')));
  const store = scratch || flags.store;
  const worker = new Worker(broker, { store, settings: settingsOf(flags), redis, tell });
  try {
    const stopped = stopSignal();
    const started = worker
      .start()
      .then(() => tell(`Working on ${warehouse ?? store} for Kafka at ${broker.address.label}`));
    await Promise.race([stopped, started.then(() => stopped)]);
  } finally {
    await worker.stop();
    if (scratch) await rm(scratch, { recursive: true, force: true });
  }
}
