import { type Command, InvalidArgumentError, Option } from 'commander';
import type { Settings } from '../../engine/task.js';
import { SparqlpError } from '../../errors.js';
import type { Pool } from '../../pool/pool.js';
import { DEFAULT_HEADER_TIMEOUT, DEFAULT_PORT, SERVER_DEFAULTS } from '../../server/options.js';
import type { RunningServer, ServerOptions } from '../../server/server.js';
import { type ClusterFlags, kafkaOption, redisOption, withCluster } from '../cluster.js';
import {
  allowRemoteOption,
  examples,
  indexRewriteOption,
  maxIndexSizeOption,
  parseSeconds,
  parseSize,
  queryMemoryOption,
  type StoreFlags,
  settingsOf,
  sourceSelectionOption,
  storeOption,
  timeoutOption,
  unionDefaultGraphOption,
  wholeNumber,
} from '../options.js';
import { countText, elapsedText, tell } from '../output.js';
import { ProgressBar } from '../progress-bar.js';
import { stopSignal } from '../signals.js';
import { readVariables } from '../variables.js';

interface ServeFlags extends StoreFlags, ClusterFlags, ServerOptions {
  executor: Settings['executor'];
  workers?: number;
  queue?: number;
  cacheSize?: number;
  remoteTimeout?: number;
  maxRemote?: number;
}

function serveOptions(): Option[] {
  const size = (flags: string, text: string): Option => new Option(flags, text).argParser(parseSize);
  const seconds = (flags: string, text: string): Option => new Option(flags, text).argParser(parseSeconds);
  const list = (flags: string, text: string): Option =>
    new Option(flags, `${text}; repeatable`).argParser((value, earlier: string[] = []) => [...earlier, value]);
  return [
    storeOption(),
    new Option('--host <address>', 'the address to listen on').argParser(parseHost).default(SERVER_DEFAULTS.host),
    new Option('--port <number>', '0 takes a free one').argParser(wholeNumber(0, 65_535)).default(DEFAULT_PORT),
    unionDefaultGraphOption(),
    allowRemoteOption(),
    sourceSelectionOption(),
    indexRewriteOption(),
    new Option('--executor <name>', "comunica runs queries on Comunica's stock operators, slowly")
      .choices(['columns', 'comunica'])
      .default('columns'),

    redisOption('publish the indexes here, or without a store answer GET from here'),
    kafkaOption('leave builds to "sparqlp worker" processes'),

    new Option('--token <secret>', 'writes need it, as a bearer token or as the Basic password'),
    new Option('--read-token <secret>', 'reads need it, or --token'),
    new Option('--read-only', 'refuse every write'),
    new Option('--public', 'without a token, serve only the defined patterns'),
    list('--cors <origin>', "let this origin's pages read and write; * lets every page read"),
    list('--allow-host <name>', 'on loopback, answer to this host name too, as behind a proxy'),

    timeoutOption().default(SERVER_DEFAULTS.timeout),
    queryMemoryOption(),
    maxIndexSizeOption(),
    size('--max-request <size>', 'the largest query or update (default: 64MB)'),
    size('--max-upload <size>', 'the largest upload to /store (default: 16GB)'),
    size('--min-rate <size>', 'bytes a second that a body must average, after --timeout (default: 500)'),
    seconds('--header-timeout <seconds>', "how long a request's headers may take").default(DEFAULT_HEADER_TIMEOUT),
    new Option('--max-connections <count>', 'past this many, the quietest are closed (default: up to 10000)').argParser(
      wholeNumber(1, 1e7),
    ),
    size('--max-remote <size>', 'the largest reply to a SERVICE or LOAD request (default: 256MB)'),
    seconds('--remote-timeout <seconds>', 'how long a SERVICE or LOAD request may take (default: 60)'),
    new Option('--workers <count>', 'the most queries at one time (default: 8 to 16)').argParser(wholeNumber(1, 1024)),
    new Option('--queue <count>', 'the most requests that wait (default: 1000)').argParser(wholeNumber(1, 1e7)),
    size('--cache-size <size>', 'memory for decoded blocks (default: a quarter of the memory, up to 4GB)'),

    new Option('--no-compression', 'never gzip replies'),
    new Option('--log <what>', 'notable is slow requests, cut replies and failures of the server')
      .choices(['none', 'notable', 'requests'])
      .default(SERVER_DEFAULTS.log),
    seconds('--slow-query <seconds>', 'log requests that take this long').default(SERVER_DEFAULTS.slowQuery),
  ];
}

export function register(program: Command): void {
  const command = program
    .command('serve')
    .summary('serve a store over HTTP')
    .description('Serve a store over HTTP. The store is created if need be.')
    .argument('[paths...]', 'files and folders to load first, unless an earlier start has loaded them');
  for (const option of serveOptions()) command.addOption(option);
  command
    .addHelpText(
      'after',
      '\nEvery flag is also a variable: SPARQLP_PORT=8080, SPARQLP_READ_ONLY=true, SPARQLP_CORS="origin,origin".',
    )
    .addHelpText(
      'after',
      examples(
        'sparqlp serve --store db data.ttl',
        'SPARQLP_TOKEN=secret sparqlp serve --store db --host 0.0.0.0 --cors https://app.example.org',
      ),
    )
    .hook('preAction', () => readVariables(command))
    .action(serve);
}

async function serve(paths: string[], flags: ServeFlags): Promise<void> {
  if (!flags.store && flags.redis) return serveFromRedis(paths, flags, flags.redis);
  const { Pool } = await import('../../pool/pool.js');
  // The first worker starts while this thread loads the server.
  const pool = new Pool(flags.store, {
    create: true,
    workers: flags.workers,
    queueLength: flags.queue,
    settings: {
      ...settingsOf(flags),
      executor: flags.executor,
      cacheBytes: flags.cacheSize,
      remoteMaxBytes: flags.maxRemote,
      remoteTimeoutMs: flags.remoteTimeout === undefined ? undefined : flags.remoteTimeout * 1000 || 2 ** 31 - 1,
    },
  });
  try {
    if (paths.length > 0) await loadFirst(pool, paths);
    const { startServer } = await import('../../server/server.js');
    await withCluster(pool, flags, async () =>
      serveUntilSignal(await startServer(pool, flags), flags.warehouse ?? flags.store, noteOnGraphs(pool)),
    );
  } finally {
    await pool.close();
  }
}

async function serveFromRedis(paths: string[], flags: ServeFlags, url: string): Promise<void> {
  if (paths.length > 0 || flags.kafka) {
    throw new SparqlpError('bad-request', `${flags.kafka ? '--kafka' : 'loading files'} needs --store or --warehouse`);
  }
  const { RedisConnection } = await import('../../redis/connection.js');
  const { startGetNode } = await import('../../server/get-node.js');
  await RedisConnection.during(url, async (redis) =>
    serveUntilSignal(await startGetNode(redis, flags), `GET from Redis at ${redis.address.label}`),
  );
}

async function loadFirst(pool: Pool, paths: string[]): Promise<void> {
  const bar = new ProgressBar();
  const input = paths.includes('-') ? process.stdin : undefined;
  // A background thread ends when it is idle, and gives the load's memory back.
  const { read, added, known } = await pool
    .run('loadOnce', { paths }, { lane: 'background', input, onProgress: (progress) => bar.show(progress) })
    .finally(() => bar.clear());
  if (known > 0) tell(`Skipped ${countText(known, 'file')} that the store has already loaded`);
  if (read > 0) tell(`Read ${countText(read, 'statement')}, ${countText(added)} new, in ${elapsedText()}`);
}

/** Many other servers query the union by default, and their users would find this store empty. */
function noteOnGraphs({ store, settings }: Pool): string | undefined {
  const { quads } = store;
  if (settings.unionDefaultGraph || store.readNow(() => quads.countIn('default') > 0 || quads.count === 0)) return;
  return 'all data is in named graphs, so a query needs GRAPH or FROM, or the server --union-default-graph';
}

/** The first signal lets the requests under way finish. A second one ends the process at once. */
async function serveUntilSignal(server: RunningServer, served: string, note?: string): Promise<void> {
  const signalled = stopSignal();
  const { whyReadOnly } = server.site.rules;
  tell(`Serving ${served} at ${server.url}/sparql`);
  for (const text of [whyReadOnly, note]) if (text) tell(`Note: ${text}`);
  await signalled;
  tell('Stopping once the requests under way have finished');
  await server.close();
}

/** To Node an empty host means every address. */
function parseHost(text: string): string {
  if (text.trim() === '') throw new InvalidArgumentError('The address is empty.');
  return text.replace(/^\[(.*)\]$/, '$1');
}
