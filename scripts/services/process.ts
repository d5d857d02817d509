/** Starts, awaits and stops outside programs. Only processes started here are ever signalled, each by its id. */
import { type ChildProcess, spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, connect, createServer } from 'node:net';
import { basename } from 'node:path';
import { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';

export const LOOPBACK = '127.0.0.1';
const KEPT_OUTPUT = 4000;

export interface ProcessOptions {
  cwd?: string;
  /** Added to this process's environment. */
  env?: Record<string, string | undefined>;
  /** Streamed to standard input. */
  input?: Iterable<string | Uint8Array>;
  /** A file descriptor that takes standard output. */
  stdout?: number;
}

const running = new Set<ChildProcess>();
process.on('exit', () => {
  for (const child of running) child.kill('SIGKILL');
});

/** A child process that ends with this one at the latest. */
export class Service {
  /** The last few thousand characters it printed. */
  output = '';
  /** Resolves with the exit code, or -1 after a signal or a failure to start. */
  readonly ended: Promise<number>;
  readonly #child: ChildProcess;
  readonly #name: string;
  #peakMemory = 0;

  constructor(command: string, args: string[], options: ProcessOptions = {}) {
    const child = spawn(command, args, {
      cwd: options.cwd,
      env: { ...process.env, ...options.env },
      stdio: [options.input ? 'pipe' : 'ignore', options.stdout ?? 'pipe', 'pipe'],
    });
    this.#child = child;
    this.#name = basename(command);
    running.add(child);
    const keep = (text: unknown): void => {
      this.output = `${this.output}${text}`.slice(-KEPT_OUTPUT);
    };
    child.stdout?.on('data', keep);
    child.stderr?.on('data', keep);
    child.on('error', keep);
    if (options.input && child.stdin) pipeline(Readable.from(options.input), child.stdin).catch(keep);
    this.ended = new Promise((resolve) => {
      child.on('close', (code) => {
        running.delete(child);
        resolve(code ?? -1);
      });
    });
  }

  get alive(): boolean {
    return running.has(this.#child);
  }

  /** Peak resident bytes as of the last call while it was alive; 0 where there is no /proc. */
  peakMemory(): number {
    try {
      const kibibytes = /VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${this.#child.pid}/status`, 'utf8'))?.[1];
      this.#peakMemory = Math.max(this.#peakMemory, Number(kibibytes ?? 0) * 1024);
    } catch {
      // It has ended: the earlier reading stands.
    }
    return this.#peakMemory;
  }

  /** Repeats `probe` until it resolves. Fails, with the program's output, if it ends or the time runs out first. */
  async waitUntilUp(probe: () => Promise<unknown>, timeoutMs = 120_000): Promise<void> {
    const deadline = Date.now() + timeoutMs;
    for (;;) {
      try {
        await probe();
        return;
      } catch (cause) {
        if (!this.alive || Date.now() > deadline) {
          await this.stop();
          throw new Error(`${this.#name} did not come up (${cause}):\n${this.output}`);
        }
      }
      await sleep(20);
    }
  }

  signal(signal: NodeJS.Signals): void {
    this.#child.kill(signal);
  }

  async stop(graceMs = 10_000): Promise<void> {
    this.peakMemory();
    this.#child.kill('SIGTERM');
    const force = setTimeout(() => this.#child.kill('SIGKILL'), graceMs);
    await this.ended;
    clearTimeout(force);
  }
}

/** Runs a program to its end, and fails with its output unless the exit code is 0. */
export async function run(command: string, args: string[], options: ProcessOptions = {}): Promise<Service> {
  const service = new Service(command, args, options);
  const sampler = setInterval(() => service.peakMemory(), 50);
  const code = await service.ended;
  clearInterval(sampler);
  if (code !== 0) throw new Error(`${basename(command)} ended with code ${code}:\n${service.output}`);
  return service;
}

export async function freePort(): Promise<number> {
  const server = createServer().listen(0, LOOPBACK);
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

/** No two are the same. */
export async function freePorts(count: number): Promise<number[]> {
  const ports = new Set<number>();
  while (ports.size < count) ports.add(await freePort());
  return [...ports];
}

/** A probe for `waitUntilUp`: resolves if the loopback port accepts a connection. */
export async function portAccepts(port: number): Promise<void> {
  const socket = connect(port, LOOPBACK);
  await once(socket, 'connect');
  socket.destroy();
}
