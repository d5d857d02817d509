// An order is a file in the folder that server and workers share, and is valid while the server keeps it fresh. So a
// task that Kafka delivers after its job has ended, or after its server has died, does nothing.
import { randomUUID } from 'node:crypto';
import { mkdir, readdir, readFile, rm, stat, utimes, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { Order } from './messages.js';

/** Allows for clocks that differ, and for a network file system's caching. */
const LAPSE_MS = 120_000;

export class Tickets {
  private readonly folder: string;

  constructor(readonly shared: string) {
    this.folder = join(shared, 'jobs');
  }

  async issue(order: Order): Promise<string> {
    await mkdir(this.folder, { recursive: true });
    for (const ticket of await readdir(this.folder)) if (!(await this.isValid(ticket))) await this.withdraw(ticket);
    const ticket = randomUUID();
    await writeFile(join(this.folder, ticket), JSON.stringify(order));
    return ticket;
  }

  renew(ticket: string): Promise<void> {
    return utimes(join(this.folder, ticket), new Date(), new Date());
  }

  withdraw(ticket: string): Promise<void> {
    return rm(join(this.folder, ticket), { force: true });
  }

  async isValid(ticket: string): Promise<boolean> {
    const status = await stat(join(this.folder, ticket)).catch(unlessMissing);
    return status !== undefined && Date.now() - status.mtimeMs < LAPSE_MS;
  }

  async read(ticket: string): Promise<Order | undefined> {
    if (!(await this.isValid(ticket))) return undefined;
    return readFile(join(this.folder, ticket), 'utf8').then(JSON.parse, unlessMissing);
  }
}

function unlessMissing(error: NodeJS.ErrnoException): undefined {
  if (error.code !== 'ENOENT') throw error;
}
