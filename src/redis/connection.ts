import { Cluster, Redis } from 'ioredis';
import { messageOf, SparqlpError } from '../errors.js';
import { type ClusterUrl, parseClusterUrl } from '../remote/cluster-url.js';

const TIMEOUT_MS = 15_000;
const RECONNECT_MS = 250;

type Client = Redis | Cluster;

/** To one server or to a Cluster, whichever answers. While Redis is away, commands fail instead of waiting. */
export class RedisConnection {
  private constructor(
    private readonly client: Client,
    readonly address: ClusterUrl,
  ) {}

  static async open(url: string): Promise<RedisConnection> {
    const address = parseClusterUrl(url, 'redis', 6379);
    if (!/^\d*$/.test(address.path))
      throw new SparqlpError('bad-request', '--redis takes a database number as its path');
    let failure: unknown;
    for (const host of address.hosts) {
      try {
        return new RedisConnection(await connect(host, address), address);
      } catch (error) {
        failure = error;
      }
    }
    throw new SparqlpError('remote', `cannot connect to Redis at ${address.label}: ${messageOf(failure)}`);
  }

  static async during<Result>(url: string, work: (redis: RedisConnection) => Promise<Result>): Promise<Result> {
    const redis = await RedisConnection.open(url);
    try {
      return await work(redis);
    } finally {
      redis.close();
    }
  }

  key(name: string): string {
    return `${this.address.prefix}:${name}`;
  }

  /** Only the message of a failure is passed on: the client's errors carry their command's arguments. */
  async run<Result>(command: (client: Client) => Promise<Result>): Promise<Result> {
    try {
      return await command(this.client);
    } catch (error) {
      const cause = messageOf(error).replace(/^.*enableOfflineQueue.*$/, 'it cannot be reached');
      throw new SparqlpError('remote', `Redis at ${this.address.label} failed: ${cause}`);
    }
  }

  script<Result>(lua: string, key: string, args: (string | number | Buffer)[] = []): Promise<Result> {
    return this.run((client) => client.call('eval', [lua, 1, key, ...args]) as Promise<Result>);
  }

  close(): void {
    this.client.disconnect();
  }
}

async function connect(host: ClusterUrl['hosts'][number], address: ClusterUrl): Promise<Client> {
  const { hosts, username, password, tls, path } = address;
  const common = { username, password, tls, connectTimeout: TIMEOUT_MS, commandTimeout: TIMEOUT_MS };
  const eager = { lazyConnect: true, enableOfflineQueue: false };
  const retry = (): number => RECONNECT_MS;
  const single = new Redis({
    ...host,
    ...common,
    ...eager,
    db: Number(path),
    maxRetriesPerRequest: 0,
    retryStrategy: retry,
  });
  const info = await whenReady(single, () => single.info('cluster'));
  if (!info.includes('cluster_enabled:1')) return single;
  single.disconnect();
  const cluster = new Cluster(hosts, {
    ...eager,
    redisOptions: common,
    // It would wait for ever for a Cluster that is down. Commands report that.
    enableReadyCheck: false,
    maxRedirections: 5,
    slotsRefreshTimeout: TIMEOUT_MS,
    clusterRetryStrategy: retry,
    // A certificate names the host, not its address.
    dnsLookup: (name, found) => found(null, name),
  });
  return whenReady(cluster, async () => cluster);
}

/** The cause of a failure to connect comes as an event, and so does a refused database number. */
async function whenReady<Result>(client: Client, then: () => Promise<Result>): Promise<Result> {
  let cause: unknown;
  client.on('error', (error) => {
    cause ??= error;
  });
  try {
    await client.connect();
    if (cause) throw cause;
    return await then();
  } catch (error) {
    client.disconnect();
    throw cause ?? error;
  }
}
