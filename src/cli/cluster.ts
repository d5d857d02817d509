// --redis and --kafka. Their values are checked where they are used, since commander repeats a value that it refuses,
// and these may hold passwords.
import { Option } from 'commander';
import type { Pool } from '../pool/pool.js';
import type { Publisher } from '../redis/publisher.js';
import { warn } from './output.js';

export interface ClusterFlags {
  redis?: string;
  kafka?: string;
}

export function redisOption(purpose: string): Option {
  return new Option('--redis <url>', `${purpose}; redis://host:port`).env('SPARQLP_REDIS');
}

export function kafkaOption(purpose: string): Option {
  return new Option('--kafka <url>', `${purpose}; kafka://host:port`).env('SPARQLP_KAFKA');
}

/** Runs `serve` while the store's indexes are built by workers, or published, or both, as the flags say. */
export async function withCluster(
  pool: Pool,
  { redis, kafka }: ClusterFlags,
  serve: () => Promise<void>,
): Promise<void> {
  if (!redis && !kafka) return serve();
  const indexes = (await import('../patterns/serve/indexes.js')).Indexes.of(pool);
  let publisher: Publisher | undefined;
  try {
    if (redis) publisher = await (await import('../redis/publisher.js')).Publisher.start(pool, redis, warn);
    indexes.redis = publisher;
    if (!kafka) return await serve();
    const [{ Broker }, { Dispatcher }, { Tickets }, { DistributedBuilds }] = await Promise.all([
      import('../kafka/broker.js'),
      import('../kafka/dispatcher.js'),
      import('../kafka/tickets.js'),
      import('../kafka/builds.js'),
    ]);
    const broker = await Broker.open(kafka, warn);
    const dispatcher = new Dispatcher(broker, new Tickets(pool.settings.warehouse?.folder ?? pool.folder));
    try {
      await dispatcher.start();
      indexes.builder = new DistributedBuilds(pool, dispatcher, publisher?.values);
      await serve();
    } finally {
      dispatcher.close();
      await broker.close();
    }
  } finally {
    publisher?.close();
  }
}
