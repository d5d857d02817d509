// Kills sparqlp in the middle of writes, again and again on one store, and holds the store against a model each time.
import { ok } from 'node:assert';
import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { Random } from '../bench/data/random.js';
import type { Service } from '../scripts/services/process.js';
import { STRATEGIES } from '../src/partition/options.js';
import { BUILD_LOCK_FILE } from '../src/patterns/build/build-lock.js';
import { DATABASE_FILE } from '../src/storage/database.js';
import { batchOf, definition, INDEXES, insertion, lineOf, type Quad, removal } from './data.js';
import { Inspection } from './inspection.js';
import { isLocked } from './lock-probe.js';
import { RefusedError, Server, startCommand } from './server.js';

const OPERATIONS = ['load', 'update', 'define', 'partition'] as const;
type Operation = (typeof OPERATIONS)[number];
type Batches = Map<number, Quad[]>;

const LOADED_ITEMS = 600;
const INSERTED_ITEMS = 20;
const MAX_QUADS = 12_000;
const PROBE_MS = 2;
const UPDATE_WINDOW_MS = 400;
/** A small store never checkpoints, reuses pages or splits blocks unless it lives for a while. */
const KILLS_PER_STORE = 50;

export interface Tally {
  kills: number;
  /** Kills of a process that held the store's write lock, or for DEFINE the build lock. */
  inside: number;
  /** Kills after which the store had the unacknowledged load or update. */
  applied: number;
  acknowledged: number;
}

export async function killRepeatedly(scratch: string, kills: number, seed: number): Promise<Record<Operation, Tally>> {
  const run = new KillRun(scratch, new Random(seed));
  for (let kill = 0; kill < kills; kill++) {
    const operation = OPERATIONS[kill % OPERATIONS.length];
    try {
      if (kill % KILLS_PER_STORE === 0) await run.startAfresh();
      const tally = run.tallies[operation];
      for (const before = tally.kills; tally.kills === before; ) await run.attempt(operation);
    } catch (cause) {
      throw new Error(`kill ${kill + 1} of seed ${seed}, during ${operation}; the store is in ${scratch}`, { cause });
    }
  }
  return run.tallies;
}

class KillRun {
  readonly tallies = Object.fromEntries(
    OPERATIONS.map((name) => [name, { kills: 0, inside: 0, applied: 0, acknowledged: 0 }]),
  ) as Record<Operation, Tally>;
  private readonly folder: string;
  /** What has been acknowledged, and what the store holds if the write under way has committed too. */
  private acknowledged: Batches = new Map();
  private pending: Batches | undefined;
  private serial = 0;
  /** How long each command is thought to work once it has its lock. */
  private readonly spans = { load: 200, define: 100, partition: 200 };

  constructor(
    private readonly scratch: string,
    private readonly random: Random,
  ) {
    this.folder = join(scratch, 'store');
  }

  /** The next load is then a first load, which takes another path: it lays the store out. */
  async startAfresh(): Promise<void> {
    rmSync(this.folder, { recursive: true, force: true });
    this.acknowledged = new Map();
    await Inspection.of(this.folder, async (store) => {
      for (const index of INDEXES) await store.run('define', { text: definition(index) });
    });
  }

  /** A command may finish before its kill. */
  async attempt(operation: Operation): Promise<void> {
    const { random } = this;
    if (operation === 'update') await this.killServer();
    else if (operation === 'load') await this.killCommand(operation, ['load', this.nextFile()]);
    else if (operation === 'define') {
      await this.killCommand(operation, ['query', definition(random.pick(INDEXES), ++this.serial)]);
    } else {
      const layout = ['--strategy', random.pick(STRATEGIES), '--partitions', `${random.between(2, 6)}`];
      await this.killCommand(operation, ['partition', ...layout]);
    }
    await Inspection.of(this.folder, async (store) => {
      await this.compare(store, this.tallies[operation]);
      await store.verify();
      await this.keepSize(store);
    });
  }

  private nextFile(): string {
    const path = join(this.scratch, 'batch.nq');
    const quads = batchOf(++this.serial, LOADED_ITEMS, this.random);
    writeFileSync(path, quads.map(lineOf).join('\n'));
    this.pending = new Map(this.acknowledged).set(this.serial, quads);
    return path;
  }

  private acknowledge(): void {
    this.acknowledged = this.pending ?? this.acknowledged;
    this.pending = undefined;
  }

  private async killCommand(operation: keyof KillRun['spans'], args: string[]): Promise<void> {
    const lock = operation === 'define' ? BUILD_LOCK_FILE : DATABASE_FILE;
    const command = startCommand([...args, '--store', this.folder]);
    while (command.alive && !isLocked(this.folder, lock)) await sleep(PROBE_MS);
    const began = performance.now();
    await Promise.race([command.ended, sleep(this.random.fraction() * this.spans[operation])]);
    const wasInside = await this.kill(command, lock);
    const code = await command.ended;
    ok(code <= 0, command.output);
    // The span creeps up until kills come too late, so that they cover the commit and what follows it.
    this.spans[operation] = wasInside ? this.spans[operation] * 1.1 : performance.now() - began;
    if (code === 0) {
      this.acknowledge();
      this.tallies[operation].acknowledged++;
    } else this.count(operation, wasInside);
  }

  private async killServer(): Promise<void> {
    const { random } = this;
    const server = await Server.start(this.folder);
    const [delay, rebuilds] = [random.fraction() * UPDATE_WINDOW_MS, random.chance(0.25)];
    // A sequence of its own, since the number of updates before the kill varies.
    const updates = new Random(random.below(2 ** 30));
    if (rebuilds) await server.ask('update', 'REFRESH weight');
    await this.update(server, updates);
    const repeat = async (request: () => Promise<unknown>): Promise<void> => {
      try {
        for (;;) await request();
      } catch (error) {
        if (error instanceof RefusedError) throw error;
      }
    };
    const [wasInside] = await Promise.all([
      sleep(delay).then(() => this.kill(server.process, DATABASE_FILE)),
      repeat(() => this.update(server, updates)),
      rebuilds && repeat(() => server.ask('update', 'REFRESH shelved')),
    ]);
    this.count('update', wasInside);
  }

  private async update(server: Server, random: Random): Promise<void> {
    const quads = batchOf(++this.serial, INSERTED_ITEMS, random);
    const small = [...this.acknowledged].filter(([, { length }]) => length === quads.length);
    const [dropped] = small.length > 3 ? random.pick(small) : [-1];
    this.pending = new Map(this.acknowledged).set(this.serial, quads);
    this.pending.delete(dropped);
    await server.ask('update', `${insertion(quads)} ; ${removal(dropped)}`);
    this.acknowledge();
    this.tallies.update.acknowledged++;
  }

  /** The process is frozen first, to see whether it dies with the lock in its hands. */
  private async kill(victim: Service, lock: string): Promise<boolean> {
    victim.signal('SIGSTOP');
    await sleep(PROBE_MS);
    const wasInside = isLocked(this.folder, lock);
    victim.signal('SIGKILL');
    await victim.ended;
    return wasInside;
  }

  private count(operation: Operation, wasInside: boolean): void {
    this.tallies[operation].kills++;
    if (wasInside) this.tallies[operation].inside++;
  }

  private async compare(store: Inspection, tally: Tally): Promise<void> {
    const found = await store.lines('dump', { format: 'nquads' });
    const holds = (batches: Batches): boolean =>
      isDeepStrictEqual(found, [...batches.values()].flat().map(lineOf).sort());
    if (this.pending && holds(this.pending)) {
      tally.applied++;
      this.acknowledge();
      return;
    }
    this.pending = undefined;
    ok(
      holds(this.acknowledged),
      `the ${found.length} quads are neither those acknowledged nor those and the next write`,
    );
  }

  private async keepSize(store: Inspection): Promise<void> {
    const count = (): number => [...this.acknowledged.values()].flat().length;
    if (count() < MAX_QUADS / 4) {
      await store.run('load', { paths: [this.nextFile()] });
      this.acknowledge();
    }
    for (const batch of this.acknowledged.keys()) {
      if (count() <= MAX_QUADS) break;
      await store.run('update', { text: removal(batch) });
      this.acknowledged.delete(batch);
    }
  }
}
