/** Debian's Redis, alone or as a Cluster, with every port on loopback and nothing kept on disk. */
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { aptProgram, cachePath, findProgram } from './install.js';
import { freePorts, LOOPBACK, run, Service } from './process.js';

const SLOTS = 16_384;

export interface RedisOptions {
  folder: string;
  /** More than one make a Cluster, without replicas. */
  nodes: number;
  password?: string;
}

export interface RunningRedis {
  /** For `--redis`. */
  url: string;
  /** Runs `redis-cli` on one node, and returns what it prints. */
  command(node: number, ...args: string[]): Promise<string>;
  /** In bytes, of all nodes. */
  usedMemory(): Promise<number>;
  kill(node: number): Promise<void>;
  /** It comes back in its place, and empty. */
  restart(node: number): Promise<void>;
  stop(): Promise<void>;
}

/**
 * Debian's `redis-server` package would start a system service. All else that it has is a link to a program in
 * `redis-tools`, which is the server when it is called by that name.
 */
async function installRedis(): Promise<string> {
  const link = cachePath('redis', 'redis-server');
  const found = findProgram('redis-server') ?? (existsSync(link) ? link : undefined);
  if (found) return found;
  const program = await aptProgram('redis-check-rdb', 'redis-tools');
  mkdirSync(cachePath('redis'), { recursive: true });
  await run('ln', ['-sf', program, link]);
  return link;
}

export async function startRedis({ folder, nodes, password }: RedisOptions): Promise<RunningRedis> {
  const program = await installRedis();
  const ports: { client: number; bus: number }[] = [];
  const services: Service[] = [];
  const command = async (node: number, ...args: string[]): Promise<string> => {
    const address = ['-e', '-h', LOOPBACK, '-p', `${ports[node].client}`];
    return (await run('redis-cli', [...address, ...args], { env: { REDISCLI_AUTH: password } })).output.trim();
  };
  const start = async (node: number): Promise<void> => {
    const cwd = join(folder, `node-${node}`);
    mkdirSync(cwd, { recursive: true });
    const settings = {
      bind: LOOPBACK,
      port: ports[node].client,
      save: '',
      ...(password && { requirepass: password }),
      ...(nodes > 1 && {
        'cluster-enabled': 'yes',
        'cluster-port': ports[node].bus,
        'cluster-require-full-coverage': 'no',
      }),
    };
    const args = Object.entries(settings).flatMap(([name, value]) => [`--${name}`, `${value}`]);
    services[node] = new Service(program, args, { cwd });
    await services[node].waitUntilUp(() => command(node, 'ping'));
  };
  const formed = async (): Promise<void> => {
    for (let node = 0; nodes > 1 && node < nodes; node++) {
      await services[node].waitUntilUp(async () => {
        const info = await command(node, 'cluster', 'info');
        if (!info.includes('cluster_state:ok') || !info.includes(`cluster_slots_ok:${SLOTS}`)) throw new Error(info);
      });
    }
  };
  const stop = async (): Promise<void> => {
    await Promise.all(services.map((service) => service.stop()));
  };
  try {
    for (let node = 0; node < nodes; node++) {
      const [client, bus] = await freePorts(2);
      ports.push({ client, bus });
      await start(node);
      if (nodes === 1) break;
      const [from, to] = [node, node + 1].map((it) => Math.floor((it * SLOTS) / nodes));
      await command(node, 'cluster', 'addslotsrange', `${from}`, `${to - 1}`);
      for (const other of ports.slice(0, -1))
        await command(node, 'cluster', 'meet', LOOPBACK, `${other.client}`, `${other.bus}`);
    }
    await formed();
  } catch (error) {
    await stop();
    throw error;
  }
  const credentials = password ? `:${encodeURIComponent(password)}@` : '';
  return {
    url: `redis://${credentials}${ports.map(({ client }) => `${LOOPBACK}:${client}`).join(',')}`,
    command,
    async usedMemory() {
      const reports = await Promise.all(ports.map((_, node) => command(node, 'info', 'memory')));
      return reports.reduce((sum, report) => sum + Number(/used_memory:(\d+)/.exec(report)?.[1]), 0);
    },
    async kill(node) {
      services[node].signal('SIGKILL');
      await services[node].ended;
    },
    restart: (node) => start(node).then(formed),
    stop,
  };
}
